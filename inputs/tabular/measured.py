"""A gauge's column of readings, brought to the units and signs of the history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError, suggestion
from clayfem.inputs.schema.measured import QUANTITIES, MeasuredTable
from clayfem.inputs.text.document import Document
from clayfem.inputs.text.units import convert, is_known_unit

if TYPE_CHECKING:
    from clayfem.inputs.tabular.column import DataColumn
    from clayfem.inputs.tabular.table import DataTable


@dataclass(frozen=True)
class GaugeSeries:
    """Readings in order of time, with the gaps left out."""

    name: str
    column: str  # of the history, whose unit and sign the values have
    times: Floats  # s from the start of the run
    values: Floats
    from_first: bool  # the values are changes since the first reading
    accuracy: float | None
    path: Path  # of its table
    relative_accuracy: float | None = None  # a share of each reading, in place of accuracy
    warnings: tuple[str, ...] = ()


def read_measurements(
    entries: list[MeasuredTable],
    document: Document,
    places: Mapping[str, list[str]],
    water_unit_weight: float,
    start: datetime | None = None,
) -> tuple[GaugeSeries, ...]:
    """`places` holds the names of each "probe" and "load"."""
    tables: dict[Path, DataTable] = {}
    found: dict[str, GaugeSeries] = {}
    for index, entry in enumerate(entries):
        from clayfem.inputs.tabular.table import read_table

        key, path = entry_key("measured", index, entry.name), document.beside(entry.file)
        place, known = entry.probe or entry.load or "", places[entry.kind]
        if place not in known:
            raise ParameterError(
                f"{key}.{entry.kind}",
                f'no {entry.kind} is named "{place}". {suggestion(place, known)}',
            )
        if path not in tables:
            tables[path] = read_table(path)
        try:
            measurement = _measurement(entry, path, tables[path], place, water_unit_weight, start)
            others = [one.column for one in entries if document.beside(one.file) == path]
            if lines := _lines_left_out(tables[path], entry.column, others):
                warning = (
                    f"{key}: rows of {entry.file} with no reading that can be used are left out: "
                    f"{len(lines)}, the first on line {lines[0]}. Fill them in, or remove them."
                )
                measurement = replace(measurement, warnings=(warning,))
        except ParameterError as error:
            raise ParameterError(f"{key}.{error.key}", error.text) from None
        if found.setdefault(measurement.name, measurement) is not measurement:
            raise ParameterError(
                f"{key}.name", f'another gauge is called "{measurement.name}". Give each a name.'
            )
    return tuple(found.values())


def _lines_left_out(table: "DataTable", own: str, gauges: list[str]) -> list[int]:
    """Gauges that share a table may be read on different days, and leave empty cells between."""
    column, columns = table.column(own), [table.column(key) for key in gauges]
    gaps = [
        column.lines[row]
        for row in np.flatnonzero(np.isnan(column.numbers()))
        if column.cells[row] or not any(other.cells[row] for other in columns)
    ]
    return sorted([*gaps, *table.skipped])


def _measurement(
    entry: MeasuredTable,
    path: Path,
    table: "DataTable",
    place: str,
    water_unit_weight: float,
    start: datetime | None,
) -> GaugeSeries:
    wanted, column = QUANTITIES[entry.kind][entry.quantity], table.column(entry.column)
    column.check_saved()
    unit = entry.unit or column.unit
    # A piezometer is often read as a head of water.
    head = water_unit_weight if entry.quantity.endswith("pore_pressure") else None
    is_head = head is not None and is_known_unit(unit or "", like="m")
    if entry.unit and not is_head and not is_known_unit(entry.unit, like=wanted):
        raise ParameterError(
            "unit",
            f'"{entry.unit}" is not a unit of {entry.quantity}. Give one such as "{wanted}".',
        )
    if not entry.unit and not is_head and not column.states_unit(wanted):
        raise ParameterError(
            "unit", f'missing, and "{column.label}" states none. Add one, as in unit = "{wanted}".'
        )
    values = column.values("m" if is_head else wanted, entry.unit)
    values *= water_unit_weight if is_head else 1.0
    times = _times(entry, table, column, start if entry.start is None else entry.start)
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        raise column.fault("it has no readings. Name another column.")
    if np.isnan(times[rows]).any():
        row = int(rows[np.isnan(times[rows]).argmax()])
        raise column.fault("has no time beside it. Fill the time in, or remove the reading.", row)
    rows = rows[np.argsort(times[rows], kind="stable")]

    from_first = entry.zero == "first"
    zero = values[rows[0]] if from_first else _converted("zero", entry.zero, wanted, head)
    accuracy, is_share = None, str(entry.accuracy).rstrip().endswith(("%", "\uff05"))
    if entry.accuracy is not None:
        accuracy = _converted("accuracy", entry.accuracy, "" if is_share else wanted, head)
        if accuracy <= 0:
            raise ParameterError("accuracy", "it is not above zero. Raise it, or leave it out.")
    return GaugeSeries(
        entry.name or column.name,
        f"{place}.{entry.quantity}_{wanted}",
        times[rows],
        entry.sign * (values[rows] - zero) + 0.0,
        from_first,
        None if is_share else accuracy,
        path,
        accuracy if is_share else None,
    )


def _converted(key: str, amount: float | str, wanted: str, head: float | None = None) -> float:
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


def _times(
    entry: MeasuredTable, table: "DataTable", readings: "DataColumn", start: object
) -> Floats:
    if entry.time:
        clock = table.column(entry.time)
    else:
        clocks = [column for column in table.columns if column.is_dates]
        elapsed = [column for column in table.columns if is_known_unit(column.unit or "", like="s")]
        wants_dates = isinstance(start, datetime)
        clocks = (clocks or elapsed) if wants_dates else (elapsed or clocks)
        clocks = clocks or table.matching(r"time|elapsed|時間|経過")
        if len(clocks) != 1:
            for column in table.columns:
                column.check_saved()
            labels = ", ".join(f'"{column.label}"' for column in table.columns[:20])
            raise ParameterError("time", f"missing. Name the column of times, among {labels}.")
        clock = clocks[0]
    if clock is readings:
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
    return clock.seconds(entry.time_unit) - _converted("start", entry.start or 0.0, "s")
