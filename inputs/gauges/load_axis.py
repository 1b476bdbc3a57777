"""`against`: the load's pressure, force or settlement at each reading of a loading test."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.errors import InputError
from clayfem.core.gauges import LoadAxis
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.fem.problem import Problem
from clayfem.inputs.gauges.columns import Reading, clocks_of, force_reading, rows_read
from clayfem.inputs.schema.measured import AgainstTable, MeasuredTable
from clayfem.inputs.text.units import is_known_unit

if TYPE_CHECKING:
    from clayfem.inputs.tabular.column import DataColumn
    from clayfem.inputs.tabular.table import DataTable


def load_axis(
    entry: MeasuredTable, table: "DataTable", gauge: Reading, readings: Floats, problem: Problem
) -> tuple[Ints, LoadAxis]:
    """The rows that are used, in the order of the test, and the load at each."""
    against, heading = entry.against, f"{entry.probe or entry.load}.{gauge.heading}"
    assert against is not None
    load, column = _load(entry, against, problem), table.column(against.column)
    reading = _reading(entry, against, column, problem, load)
    if entry.area and "force" not in (entry.quantity, reading.quantity):
        raise ParameterError("area", "neither column is a force. Remove it.")
    if f"{load}.{reading.heading}" == heading:
        raise ParameterError(
            "against", f'"{column.label}" is what the gauge itself reads. Name the other column.'
        )
    if against.zero == "last":
        raise ParameterError("against.zero", 'a test counts from its start. Use "first".')
    values = reading.values(column, against.unit)
    rows = rows_read(table.column(entry.column), readings, values, reading.quantity)
    if _is_newest_first(entry, table, rows):
        rows = rows[::-1]
    try:
        values = reading.from_zero(values[rows], against.zero, against.sign)
    except ParameterError as error:
        raise ParameterError(f"against.{error.key}", error.text) from None
    if not np.ptp(values):
        raise ParameterError(
            "against", f'"{column.label}" never changes. Compare the readings against time instead.'
        )
    own = gauge.from_zero(readings[rows], entry.zero, entry.sign)
    return rows, LoadAxis(
        f"{load}.{reading.heading}",
        tuple(values.tolist()),
        heading,
        tuple(own.tolist()) if heading == f"{load}.pressure_kPa" else None,
        against.tolerance,
        _stage_before(entry, problem, load),
        problem.stages[-1].name,
    )


def _load(entry: MeasuredTable, against: AgainstTable, problem: Problem) -> str:
    names = [load.name for load in problem.loads]
    name = against.load or entry.load or (names[0] if len(names) == 1 else "")
    if name not in names:
        cause = f'no load is named "{name}"' if name else "missing"
        raise ParameterError("against.load", f"{cause}. {suggestion(name, names)}")
    return name


def _reading(
    entry: MeasuredTable, against: AgainstTable, column: "DataColumn", problem: Problem, load: str
) -> Reading:
    unit = against.unit or column.cell_unit or column.unit or ""
    for reading in (Reading("settlement", "m"), Reading("pressure", "kPa")):
        if is_known_unit(unit, like=reading.unit):
            return reading
    if is_known_unit(unit, like="kN") or (
        is_known_unit(unit, like="kN/m") and not problem.axisymmetric
    ):
        return force_reading(entry, problem, load, unit)
    cause = f'"{unit}" is not one of pressure, force or settlement' if unit else "missing"
    raise ParameterError(
        "against.unit",
        f'{cause}. Give that of "{column.label}", as in against = {{ column = "{against.column}", '
        'unit = "kN" }.',
    )


def _is_newest_first(entry: MeasuredTable, table: "DataTable", rows: Ints) -> bool:
    """The rows are not sorted by time, since a rig's clock may begin again with each load."""
    for clock in clocks_of(entry, table, wants_dates=True)[:1]:
        with suppress(InputError):  # The test needs no times, so they may be of any form.
            steps = np.diff(clock.seconds(default="s", order=entry.date_order)[rows])
            return bool((steps < 0).sum() > (steps > 0).sum())
    return False


def _stage_before(entry: MeasuredTable, problem: Problem, load: str) -> str | None:
    """By default, the test begins with the first stage that applies the load. One that gives it
    zero may have dug its pit."""
    names = [stage.name for stage in problem.stages]
    first = 0
    if entry.since is not None:
        if (name := known_as(entry.since, names)) not in names:
            raise ParameterError(
                "since", f"a test begins when a stage ends. {suggestion(str(name), names)}"
            )
        first = names.index(name) + 1
    targets = [stage.targets.get(load) for stage in problem.stages]
    # After `since`, a stage that only unloads is a test too.
    loading = [
        number
        for number, target in enumerate(targets)
        if target and number >= first and (first or target.value or target.table)
    ]
    if not loading:
        key, after = ("since", " after this one") if first else ("against", "")
        raise ParameterError(key, f'no stage{after} loads "{load}". Add the stages of the test.')
    first = first or loading[0]
    return names[first - 1] if first else None
