"""`along`: the points of an inclinometer or a line of markers, and when they were read."""

from contextlib import suppress
from datetime import date, datetime
from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.dates import exact_text
from clayfem.core.gauges import RunMoment, SurveyLine
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.fem.problem import Problem, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.gauges.columns import Reading, rows_read, times_of
from clayfem.inputs.limits import MAX_SURVEY_POINTS
from clayfem.inputs.schema.measured import AlongTable, MeasuredTable
from clayfem.inputs.schema.times import time_in
from clayfem.inputs.text.units import convert

if TYPE_CHECKING:
    from clayfem.inputs.tabular.table import DataTable

_DAY = 86400.0


def survey_line(
    entry: MeasuredTable, table: "DataTable", readings: Floats, problem: Problem
) -> tuple[Ints, SurveyLine, list[str]]:
    """The rows that are used, with the reference of the others first; the line; and warnings."""
    assert entry.along is not None
    assert entry.at is not None
    column, start = (
        table.column(entry.column),
        problem.start if entry.start is None else entry.start,
    )
    at, since = _moment("at", entry.at, problem, start), 0.0
    moments = at, since if entry.since is None else _moment("since", entry.since, problem, start)
    _check_order(*moments, problem)
    if entry.time:
        times = times_of(entry, table, column, start)
        readings = np.where(_rows_at(at, times, start), readings, np.nan)
    points = _points(entry.along, table, problem)
    rows = rows_read(column, readings, points.sum(axis=1), "position")
    _, firsts = np.unique(points[rows], axis=0, return_index=True)
    if len(firsts) < len(rows):
        raise column.fault(
            "is a second reading at one point. Name the column of positions in along; and if the "
            "table holds several surveys, its column of times in time.",
            int(np.delete(rows, firsts)[0]),
        )
    if len(rows) > MAX_SURVEY_POINTS:
        raise column.fault(
            f"it has {len(rows):,} points, and the limit is {MAX_SURVEY_POINTS:,}. Use fewer."
        )
    is_inside = np.array([len(problem.mesh.locate(point)[0]) > 0 for point in points[rows]])
    warnings = []
    if not is_inside.all():
        text = (
            f"{(~is_inside).sum()} of its {len(rows)} points are outside the mesh, which has "
            f"{reach(problem.mesh.nodes)}. The first is at "
            f"{point_text(points[rows[~is_inside][0]])}."
        )
        if is_inside.sum() <= (entry.zero in ("first", "last")):
            raise ParameterError("along", f"{text} Check their unit; z is up, and depth is down.")
        warnings.append(f"{text} They are left out.")
    rows = rows[is_inside][:: -1 if entry.zero == "last" else 1]
    own = tuple((r, z) for r, z in points[rows].tolist())
    return rows, SurveyLine(f"{entry.quantity}_m", own, *moments), warnings


def _moment(key: str, given: date | float | str, problem: Problem, start: object) -> RunMoment:
    names = [stage.name for stage in problem.stages]
    if (word := known_as(given, [*names, "end"])) in (*names, "end"):
        return str(word) if word in names else names[-1]
    if isinstance(given, str) and not any(map(str.isdigit, given)):
        raise ParameterError(key, f"it is no time and no stage. {suggestion(given, names)}")
    time = time_in(given, start if isinstance(start, datetime) else problem.start, key)
    if time < 0:
        raise ParameterError(key, "it is before the start. Move it.")
    return time


def _check_order(at: RunMoment, since: RunMoment, problem: Problem) -> None:
    """As far as it can be told before the run."""
    names = [stage.name for stage in problem.stages]
    if at == 0:
        raise ParameterError("at", "nothing has moved by time 0. Name a stage, for its end.")
    if (
        names.index(at) <= names.index(since)
        if isinstance(at, str) and isinstance(since, str)
        else isinstance(at, float) and isinstance(since, float) and at <= since
    ):
        raise ParameterError("since", "it is not before at. Give the time of the base reading.")


def _rows_at(at: RunMoment, times: Floats, start: object) -> Floats:
    """In a table of several surveys, the rows of the one at that time, or else on that day."""
    if isinstance(at, str):
        raise ParameterError("at", "it chooses the rows by their time. Give a time or a date.")
    chosen = np.isclose(times, at, rtol=1e-6, atol=0)
    if not chosen.any() and isinstance(start, datetime):
        chosen = (at <= times) & (times < at + _DAY)
    if not chosen.any():
        nearest = times[np.nanargmin(np.abs(times - at))]
        when = exact_text(nearest, start if isinstance(start, datetime) else None)
        raise ParameterError("at", f"no row has this time. The nearest is at {when}.")
    return np.asarray(chosen)


def _points(along: AlongTable, table: "DataTable", problem: Problem) -> Floats:
    def lengths(key: str, given: float | str) -> Floats:
        with suppress(ValueError):
            return np.full(len(table), convert(given, "m") if isinstance(given, str) else given)
        try:
            return Reading(key, "m").values(table.column(str(given)), along.unit)
        except ParameterError as error:
            raise ParameterError(f"along.{error.key}", error.text) from None

    r = lengths("r", along.r)
    if along.z is None:
        top = problem.mesh.envelopes(~problem.is_fill)[1].at(r)
    else:
        top = lengths("z", along.z)
    return np.column_stack([r, top - lengths("depth", along.depth or 0.0)])
