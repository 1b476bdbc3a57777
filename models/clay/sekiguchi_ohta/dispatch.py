"""The two Sekiguchi-Ohta returns under one name. The kind of constants tells which is meant."""

from collections.abc import Callable

from clayfem.core.compilation import by_first_argument
from clayfem.models.clay.invariants import Vector
from clayfem.models.clay.parameters import ClayConstants
from clayfem.models.clay.sekiguchi_ohta import nested_return as nested
from clayfem.models.clay.sekiguchi_ohta import stress_return as plain

AnyClay = ClayConstants | nested.NestedClay
AnyEnd = plain.ReturnEnd | nested.NestedEnd
AnyRates = plain.Rates | nested.NestedRates

integrate: Callable[[AnyClay, plain.ReturnStart, Vector], AnyEnd] = by_first_argument(
    {ClayConstants: plain.integrate, nested.NestedClay: nested.integrate}
)
rates: Callable[[AnyClay, plain.ReturnStart, AnyEnd, Vector], AnyRates] = by_first_argument(
    {ClayConstants: plain.rates, nested.NestedClay: nested.rates}
)
