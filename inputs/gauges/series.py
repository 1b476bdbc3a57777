"""Each gauge's readings, with the signs of the history and the places that they belong to."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import entry_key
from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.core.parameters import ParameterError, suggestion
from clayfem.fem.problem import Problem
from clayfem.inputs.gauges.columns import Reading, amount_of, force_reading, rows_read, times_of
from clayfem.inputs.gauges.load_axis import load_axis
from clayfem.inputs.gauges.survey_line import survey_line
from clayfem.inputs.schema.measured import QUANTITIES, MeasuredTable
from clayfem.inputs.text.document import Document

if TYPE_CHECKING:
    from clayfem.inputs.tabular.table import DataTable


@dataclass(frozen=True)
class GaugeSeries:
    """Readings in the order of time, or of a line's table, with the gaps left out."""

    name: str
    column: str  # of the history, whose unit and sign the values have; a line's is not there
    times: Floats  # s from the start of the run; NaN where only a run can tell
    values: Floats
    from_first: bool  # the values are changes since the first reading
    accuracy: float | None
    path: Path  # of its table
    relative_accuracy: float | None = None  # a share of each reading, in place of accuracy
    warnings: tuple[str, ...] = ()
    place: LoadAxis | SurveyLine | None = None  # None for readings against time


def read_measurements(
    entries: list[MeasuredTable], document: Document, problem: Problem
) -> tuple[GaugeSeries, ...]:
    tables: dict[Path, DataTable] = {}
    found: dict[str, GaugeSeries] = {}
    places = {
        "probe": [probe.name for probe in problem.probes],
        "load": [load.name for load in problem.loads],
    }
    for index, entry in enumerate(entries):
        from clayfem.inputs.tabular.table import read_table

        key, path = entry_key("measured", index, entry.name), document.beside(entry.file)
        known = places.get(entry.kind, [])
        if (place := entry.probe or entry.load) and place not in known:
            raise ParameterError(
                f"{key}.{entry.kind}",
                f'no {entry.kind} is named "{place}". {suggestion(place, known)}',
            )
        if path not in tables:
            tables[path] = read_table(path)
        try:
            measurement = _measurement(entry, path, tables[path], problem)
            warnings = [*measurement.warnings]
            others = [one.column for one in entries if document.beside(one.file) == path]
            if lines := _lines_left_out(tables[path], entry.column, others):
                warnings.append(
                    f"rows of {entry.file} with no reading that can be used are left out: "
                    f"{len(lines)}, the first on line {lines[0]}. Fill them in, or remove them."
                )
        except ParameterError as error:
            raise ParameterError(f"{key}.{error.key}", error.text) from None
        measurement = replace(measurement, warnings=tuple(f"{key}: {text}" for text in warnings))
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
    entry: MeasuredTable, path: Path, table: "DataTable", problem: Problem
) -> GaugeSeries:
    column = table.column(entry.column)
    # A piezometer is often read as a head of water.
    head = problem.water.unit_weight if entry.quantity.endswith("pore_pressure") else None
    reading = Reading(entry.quantity, QUANTITIES[entry.kind][entry.quantity], head=head)
    if entry.load and entry.quantity == "force":
        unit = entry.unit or column.cell_unit or column.unit
        reading = force_reading(entry, problem, entry.load, unit)
    elif entry.area and not entry.against:
        raise ParameterError("area", "the gauge reads no force. Remove it.")
    name, values = entry.name or column.name, reading.values(column, entry.unit)
    heading = f"{entry.probe or entry.load or name}.{reading.heading}"

    place: LoadAxis | SurveyLine | None = None
    times, warnings = np.full(len(values), np.nan), list[str]()
    if entry.against:
        rows, place = load_axis(entry, table, reading, values, problem)
    elif entry.along:
        rows, place, warnings = survey_line(entry, table, values, problem)
    else:
        times = times_of(
            entry, table, column, problem.start if entry.start is None else entry.start
        )
        rows = rows_read(column, values, times, "time")
        rows = rows[np.argsort(times[rows], kind="stable")]

    accuracy, is_share = None, str(entry.accuracy).rstrip().endswith(("%", "\uff05"))
    if (given := entry.accuracy) is not None:
        accuracy = (
            amount_of("accuracy", given, "") if is_share else reading.amount("accuracy", given)
        )
        if accuracy <= 0:
            raise ParameterError("accuracy", "it is not above zero. Raise it, or leave it out.")
    return GaugeSeries(
        name,
        heading,
        times[rows],
        reading.from_zero(values[rows], entry.zero, entry.sign),
        entry.zero in ("first", "last"),
        None if is_share else accuracy,
        path,
        accuracy if is_share else None,
        tuple(warnings),
        place,
    )
