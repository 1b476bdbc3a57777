"""The two Sekiguchi-Ohta returns under one name. The kind of constants tells which is meant."""

from collections.abc import Callable

from clayfem.core.compilation import by_first_argument
from clayfem.models.clay.critical_state import Clay
from clayfem.models.clay.invariants import Vector
from clayfem.models.clay.sekiguchi_ohta import nested_return as nested
from clayfem.models.clay.sekiguchi_ohta import stress_return as plain

AnyClay = Clay | nested.NestedClay
AnyEnd = plain.End | nested.NestedEnd
AnyRates = plain.Rates | nested.NestedRates

integrate: Callable[[AnyClay, plain.Start, Vector], AnyEnd] = by_first_argument(
    {Clay: plain.integrate, nested.NestedClay: nested.integrate}
)
rates: Callable[[AnyClay, plain.Start, AnyEnd, Vector], AnyRates] = by_first_argument(
    {Clay: plain.rates, nested.NestedClay: nested.rates}
)
