"""A gauge's columns, brought to the units of the history."""

from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.parameters import ParameterError
from clayfem.fem.problem import Problem
from clayfem.inputs.schema.measured import MeasuredTable
from clayfem.inputs.text.units import convert, is_known_unit

if TYPE_CHECKING:
    from clayfem.inputs.tabular.column import DataColumn
    from clayfem.inputs.tabular.table import DataTable


class Reading(NamedTuple):
    """How a quantity is read."""

    quantity: str
    unit: str
    scale: float = 1.0  # from that unit to the history's
    head: float | None = None  # the weight of water, where the gauge may give a head of it

    @property
    def heading(self) -> str:
        """The end of its column's name in the history."""
        return "pressure_kPa" if self.quantity == "force" else f"{self.quantity}_{self.unit}"

    def values(self, column: "DataColumn", unit: str | None) -> Floats:
        column.check_saved()
        if self.head and is_known_unit(unit or column.unit or "", like="m"):
            return self.head * column.values("m", unit)
        if unit and not is_known_unit(unit, like=self.unit):
            raise ParameterError(
                "unit",
                f'"{unit}" is not a unit of {self.quantity}. Give one such as "{self.unit}".',
            )
        if not unit and not column.states_unit(self.unit):
            raise ParameterError(
                "unit",
                f'missing, and "{column.label}" states none. Add one, as in unit = "{self.unit}".',
            )
        return self.scale * column.values(self.unit, unit)

    def amount(self, key: str, given: float | str) -> float:
        return self.scale * amount_of(key, given, self.unit, self.head)

    def from_zero(self, values: Floats, zero: float | str, sign: int) -> Floats:
        datum = values[0] if zero in ("first", "last") else self.amount("zero", zero)
        return np.asarray(sign * (values - datum) + 0.0)


def force_reading(entry: MeasuredTable, problem: Problem, load: str, unit: str | None) -> Reading:
    """A force is compared as the mean pressure that it makes."""
    is_per_metre = not problem.axisymmetric and is_known_unit(unit or "", like="kN/m")
    if entry.area and is_per_metre:
        raise ParameterError("area", "a force per metre acts on the load's width. Remove it.")
    if not (entry.area or problem.axisymmetric or is_per_metre):
        raise ParameterError(
            "area",
            "missing, and plane strain gives the footing no length. Add the area of the whole "
            'footing, as in area = "0.05 m2".',
        )
    area = entry.area or next(one.area for one in problem.loads if one.name == load)
    if not area:
        raise ParameterError(
            "area", f'missing, and "{load}" does not lie all on ground that faces up. Add it.'
        )
    return Reading("force", "kN/m" if is_per_metre else "kN", 1 / area)


def rows_read(column: "DataColumn", values: Floats, beside: Floats, what: str) -> Ints:
    """The rows that have a reading. Each must have `what` beside it."""
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        raise column.fault("it has no readings. Name another column.")
    if np.isnan(beside[rows]).any():
        row = int(rows[np.isnan(beside[rows]).argmax()])
        raise column.fault(
            f"has no {what} beside it. Fill the {what} in, or remove the reading.", row
        )
    return rows


def amount_of(key: str, amount: float | str, wanted: str, head: float | None = None) -> float:
    """Every other bare number of the file is in m, s or kPa, yet here it would be read in the
    gauge's unit just as naturally. So only zero may stand bare."""
    if not isinstance(amount, str) or not amount.strip(" +-.0123456789eE"):
        if amount in (0, "0"):
            return 0.0
        raise ParameterError(key, f'{amount} has no unit. Write it as in "{amount} {wanted}".')
    try:
        return convert(amount, wanted)
    except ValueError as error:
        fault = ParameterError(key, str(error))
    if head is None:
        raise fault
    try:
        return head * convert(amount, "m")
    except ValueError:
        raise fault from None


def clocks_of(entry: MeasuredTable, table: "DataTable", wants_dates: bool) -> list["DataColumn"]:
    """The columns that may hold the times."""
    if entry.time:
        return [table.column(entry.time)]
    clocks = [column for column in table.columns if column.is_dates]
    elapsed = [column for column in table.columns if is_known_unit(column.unit or "", like="s")]
    clocks = (clocks or elapsed) if wants_dates else (elapsed or clocks)
    return clocks or table.matching(r"time|elapsed|時間|経過")


def times_of(
    entry: MeasuredTable, table: "DataTable", readings: "DataColumn", start: object
) -> Floats:
    clocks = clocks_of(entry, table, isinstance(start, datetime))
    if len(clocks) != 1:
        for column in table.columns:
            column.check_saved()
        labels = ", ".join(f'"{column.label}"' for column in table.columns[:20])
        raise ParameterError(
            "time",
            f"missing. Name the column of times, among {labels}; or, for a loading test, give "
            "against.",
        )
    if (clock := clocks[0]) is readings:
        raise ParameterError(
            "column", f'"{clock.label}" holds the times. Name the gauge\'s column.'
        )
    clock.check_filled()
    if clock.is_dates:
        if not isinstance(start, datetime):
            raise ParameterError(
                "start",
                f'"{clock.label}" holds dates. Give the date at which the first stage begins, as '
                "in start = 2024-04-01.",
            )
        return clock.seconds(start=start, order=entry.date_order)
    if isinstance(entry.start, datetime):
        raise ParameterError(
            "start",
            f'it is a date, but "{clock.label}" holds elapsed time. Give a time, or remove it.',
        )
    if entry.time_unit and not is_known_unit(entry.time_unit, like="s"):
        raise ParameterError(
            "time_unit", f'"{entry.time_unit}" is not one. Give one such as "days".'
        )
    if not entry.time_unit and not clock.states_unit("s"):
        raise ParameterError(
            "time_unit",
            f'missing, and "{clock.label}" states none. Add it, as in time_unit = "days".',
        )
    return clock.seconds(entry.time_unit) - amount_of("start", entry.start or 0.0, "s")
