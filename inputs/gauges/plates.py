"""The table of `clayfem forecast`: times, settlements and thicknesses of fill, plate by plate."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import get_args

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.dates import seconds_since
from clayfem.core.errors import InputError
from clayfem.inputs.gauges.plate_columns import PlateColumns
from clayfem.inputs.limits import MAX_PLATE_ROWS, MAX_PLATES
from clayfem.inputs.tabular.column import DataColumn
from clayfem.inputs.tabular.dates import DateOrder, as_date
from clayfem.inputs.tabular.table import read_table
from clayfem.inputs.text.units import convert

Moment = str | float | date
MOST_SETTLEMENT, MOST_FILL = 50.0, 200.0  # m
LONGEST = 1000 * 365.25 * 86400


@dataclass(frozen=True)
class PlateRows:
    """One plate's rows in the order of time. NaN is an empty cell."""

    name: str
    rows: Ints  # of the table, from 0
    lines: Ints
    times: Floats
    settlements: Floats  # positive downward, and NaN after the cutoff
    thicknesses: Floats
    kept_back: Floats  # the settlements after the cutoff, which are only ever drawn
    fault: str = ""  # why it cannot be read


@dataclass(frozen=True)
class PlateTable:
    source: str
    plates: list[PlateRows]
    names: list[str] | None  # of each row
    times: Floats  # of each row
    start: datetime | None  # the date of time 0
    cutoff: float | None
    columns: dict[str, str]  # the heading that was taken for each role
    warnings: list[str]


def read_plates(
    path: str | os.PathLike[str],
    cutoff: Moment | None,
    headings: Mapping[str, str | int],
    units: Mapping[str, str],
    order: DateOrder | None,
) -> PlateTable:
    table = read_table(path)
    if len(table) > MAX_PLATE_ROWS:
        raise InputError(
            f"{table.source}: it has {len(table):,} rows, and the limit is {MAX_PLATE_ROWS:,}. "
            "Divide it, or keep one reading a day."
        )
    if order not in (None, *get_args(DateOrder)):
        raise InputError(f'--date-order: "{order}" is none of {", ".join(get_args(DateOrder))}.')
    columns = PlateColumns(table, headings, units)
    times, start = _times(columns, order)
    limit = None if cutoff is None else time_given("--cutoff", cutoff, start, whole_day=True)
    is_late = times > (np.inf if limit is None else limit + 1e-9 * abs(limit))
    if limit is not None and not ((times > times.min()) & ~is_late).any():
        raise InputError(
            f"--cutoff: {cutoff} is before the second time in {table.source}. Give a later date, "
            'or a time with its unit, as in "200 days".'
        )
    names = _names(columns.plate)
    groups: dict[str, list[int]] = {}
    for row in np.argsort(times, kind="stable").tolist():
        groups.setdefault(names[row] if names else "", []).append(row)
    if len(groups) > MAX_PLATES:
        raise InputError(
            f"{table.source}: it names {len(groups):,} plates, and the limit is {MAX_PLATES:,}. "
            "Divide it."
        )
    if times[0] > times[-1]:  # newest first, so that rows at one time are too
        groups = {name: sorted(own, key=lambda r: (times[r], -r)) for name, own in groups.items()}
    plates = [
        _plate(name, np.array(groups[name]), times, is_late, columns)
        for name in dict.fromkeys(names or [""])
    ]
    if all(one.fault for one in plates):
        raise InputError(plates[0].fault)
    warnings = [f"line {line} holds no numbers, and is passed over." for line in table.skipped[:5]]
    for plate in plates:
        steps = np.diff(times[np.sort(plate.rows)])
        if (steps > 0).any() and (steps < 0).any():
            row = np.sort(plate.rows)[1 + np.argmax(steps * (np.sign(steps).sum() or 1) < 0)]
            hint = " If there are several plates, give --column plate=HEADING." * (not names)
            line = columns.time.lines[row]
            warnings.append(f"line {line} is out of the order of time. Check its date.{hint}")
    if sum(np.sign(_trend(one.settlements)) for one in plates) < 0:
        plates = [
            replace(one, settlements=-one.settlements, kept_back=-one.kept_back) for one in plates
        ]
        warnings.append(
            f'"{columns.settlement.label}" falls with time, so its sign is reversed. In the '
            "results, settlement is positive downward."
        )
    return PlateTable(table.source, plates, names, times, start, limit, columns.labels, warnings)


def time_given(flag: str, given: Moment, start: datetime | None, whole_day: bool = False) -> float:
    """On the table's clock. With `whole_day`, a date without a time of day stands for its end."""
    try:
        if not (day := as_date(given)):
            seconds = convert(given, "s") if isinstance(given, str) else float(str(given))
        elif start is None:
            raise ValueError('it is a date, and the table has none. Give a time, as in "200 days".')
        else:
            rest = 86399.0 * (whole_day and day.time() == time() and ":" not in str(given))
            seconds = seconds_since(start, [day])[0] + rest
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    if not abs(seconds) <= LONGEST:
        raise InputError(f"{flag}: {given} is not within 1,000 years. Give a nearer time.")
    return seconds


def _times(columns: PlateColumns, order: DateOrder | None) -> tuple[Floats, datetime | None]:
    clock, start = columns.time, None
    if clock.is_dates:
        try:
            dates = clock.dates(order)
        except InputError as error:
            is_unsure = "may have its" in str(error)
            raise InputError(f"{error}{' Or give --date-order.' * is_unsure}") from None
        start = min(filter(None, dates))
        times = np.array(seconds_since(start, dates))
    else:
        times = clock.values("s", columns.unit("time"))
    if np.isnan(times).any():
        raise clock.fault(
            "is no time. Fill it in, or remove the row.", int(np.isnan(times).argmax())
        )
    if np.abs(times).max() > LONGEST:
        raise clock.fault("is over 1,000 years on. Mend it.", int(np.abs(times).argmax()))
    return times, start


def _names(column: DataColumn | None) -> list[str] | None:
    if column is None:
        return None
    if "" in column.cells:
        raise column.fault("names no plate. Write the name in every row.", column.cells.index(""))
    return list(column.cells)


def _plate(name: str, rows: Ints, times: Floats, is_late: Mask, columns: PlateColumns) -> PlateRows:
    def part(column: DataColumn, shown: Mask) -> DataColumn:
        cells = (column.cells[row] * bool(own) for row, own in zip(rows, shown, strict=True))
        return replace(column, cells=tuple(cells), lines=tuple(lines.tolist()))

    lines, late = np.array([columns.time.lines[row] for row in rows]), is_late[rows]
    empty = np.full(len(rows), np.nan)
    plate = PlateRows(name, rows, lines, times[rows], empty, empty, empty)
    readings, fill = part(columns.settlement, ~late), part(columns.fill, np.ones_like(late))
    try:
        plate = replace(
            plate,
            settlements=readings.values("m", columns.unit("settlement")),
            thicknesses=columns.thicknesses(fill),
        )
        _check(plate, readings, fill)
    except InputError as error:
        return replace(plate, settlements=empty, fault=str(error))
    with suppress(InputError):
        later = part(columns.settlement, late).values("m", columns.unit("settlement"))
        plate = replace(plate, kept_back=later)
    return plate


def _check(plate: PlateRows, readings: DataColumn, fill: DataColumn) -> None:
    read = np.flatnonzero(np.isfinite(plate.settlements))
    values, thicknesses = plate.settlements[read], np.nan_to_num(plate.thicknesses)
    if len(read) and np.median(np.abs(values - np.median(values))) > MOST_SETTLEMENT / 10:
        row = int(read[np.abs(values).argmax()])
        raise readings.fault("is too much for a settlement. Check the column's unit.", row)
    if thicknesses.max() > MOST_FILL:
        row = int(thicknesses.argmax())
        raise fill.fault(f"is over {MOST_FILL:.0f} m of fill. Check the column's unit.", row)
    if thicknesses.min() < -max(0.1 * thicknesses.max(), 0.05):
        row = int(thicknesses.argmin())
        raise fill.fault("is below zero. Give the thickness of the fill, not its level.", row)
    # Two plates with no names, or with one name, would be averaged.
    repeats = read[1:][(np.diff(plate.times[read]) == 0) & (np.abs(np.diff(values)) > 0.01)]
    if len(repeats) > max(2, len(read) / 4):
        raise readings.fault(
            "is one of many second readings at one time. Give each plate a name of its own, and "
            "name that column, as in --column plate=1.",
            int(repeats[0]),
        )


def _trend(values: Floats) -> float:
    """The net movement, without what a few jumps add to it."""
    values = values[np.isfinite(values)]
    changes = np.diff(values[:: len(values) // 30 + 1])
    if not changes.any():
        return 0.0
    most = np.quantile(np.abs(changes[changes != 0]), 0.75, method="lower")
    return float(np.clip(changes, -most, most).sum())
