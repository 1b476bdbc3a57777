"""Loads, settlement and pore pressure against time, with the gauges' readings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import GREY, INK, Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.charts.time_axis import elapsed_axis
from clayfem.postprocess.files.record import GaugeReadings
from clayfem.postprocess.gauges.comparison import compare
from clayfem.postprocess.report.stages import applied_pressures
from clayfem.postprocess.report.view import RunView, thinned
from clayfem.postprocess.scales import day_text

TimeScale = Literal["linear", "root", "log"]
SETTLEMENT, EXCESS, LOAD = "settlement_m", "excess_pore_pressure_kPa", "pressure_kPa"
WHOLE = "pore_pressure_kPa"
# For each quantity of the history: the figure's name, and the axis's label.
QUANTITIES = {
    LOAD: ("load", "Load"),
    SETTLEMENT: ("settlement", "Settlement"),
    EXCESS: ("pore-pressure", "Excess pore pressure"),
    WHOLE: ("whole-pore-pressure", "Pore pressure"),
    "u_r_m": ("lateral", "Outward movement"),
    "p_eff_kPa": ("p-eff", "Mean effective stress"),
    "p_total_kPa": ("p-total", "Mean total stress"),
    "q_kPa": ("q", "Deviator stress"),
    "sigma_v_eff_kPa": ("sigma-v-eff", "Vertical effective stress"),
    "sigma_h_eff_kPa": ("sigma-h-eff", "Horizontal effective stress"),
    "tension_kN_per_m": ("tension", "Largest tension"),
    "net_pressure_kPa": ("net-pressure", "Net pressure"),
    "differential_m": ("differential", "Centre less edge"),
    "moment_kNm_per_m": ("moment", "Largest moment"),
    "shear_kN_per_m": ("shear", "Largest shear"),
}
_OF_STRUCTURES = "tension_kN_per_m", "differential_m", "moment_kNm_per_m", "shear_kN_per_m"
_SURFACE = "surface, where it settles most"


def time_scales(runs: Sequence[RunView]) -> list[TimeScale]:
    """The scales that serve, with the one that shows most first."""
    longest = max(run.times[-1] for run in runs)
    if longest == 0:
        return ["linear"]
    halfway = runs[0].summary.get("answers", {}).get("t50_s") or longest
    # Only the linear scale shows dates.
    is_long = longest > 12 * halfway and not runs[0].units.start
    return ["log", "root", "linear"] if is_long else ["linear", "root", "log"]


def quantities_of(run: RunView) -> list[str]:
    """The usual three, the whole pore pressure where levels differ, and any that a gauge reads."""
    gauged = [readings.column.rpartition(".")[2] for readings in run.record.setup.measured]
    plans = run.ground.stages
    if any(plan.heads or plan.table != plans[0].table for plan in plans):
        gauged.insert(0, WHOLE)
    shown = dict.fromkeys([LOAD, SETTLEMENT, EXCESS, *gauged, *_OF_STRUCTURES])
    return [key for key in shown if curves(run, key)]


def curves(run: RunView, quantity: str) -> dict[str, Floats]:
    """The quantity's history at each probe and load that has it."""
    places = [
        *run.ground.probes,
        *(load.name for load in run.ground.loads),
        *run.ground.geotextiles,
    ]
    found = {
        place: run.history[f"{place}.{quantity}"].round(12)
        for place in places
        if f"{place}.{quantity}" in run.history
    }
    if quantity == LOAD:
        found |= {f"{name}, net": own for name, own in curves(run, "net_pressure_kPa").items()}
        found |= applied_pressures(run)
    greatest = np.array(run.record.settlement)
    if quantity == SETTLEMENT and len(greatest) == len(run.times):
        near = 0.01 * np.abs(greatest).max()
        if not any(np.abs(curve - greatest).max() <= near for curve in found.values()):
            found[_SURFACE] = greatest
    return found


def time_charts(run: RunView, scale: TimeScale) -> dict[str, Chart]:
    places, axis = list(curves(run, SETTLEMENT) | curves(run, LOAD)), time_axis([run], scale)
    places += run.ground.geotextiles
    charts = {}
    for quantity in quantities_of(run):
        marks = _stage_ends(run)
        for place, values in curves(run, quantity).items():
            colour = GREY if place == _SURFACE else places.index(place)
            name = place_name(run, place, quantity)
            marks.append(replace(time_line(run, name, values, quantity, axis), colour=colour))
            marks += [
                replace(gauge_marks(run, readings), colour=colour)
                for readings in run.record.setup.measured
                if readings.column == f"{place}.{quantity}" and run.times[-1] > 0
            ]
        charts[QUANTITIES[quantity][0]] = time_chart(run, quantity, axis, marks)
    return charts


def time_chart(run: RunView, quantity: str, axis: Axis, marks: Sequence[Mark]) -> Chart:
    label, unit = QUANTITIES[quantity][1], run.units.of_column(quantity).unit
    y = Axis(label, unit, reversed=quantity == SETTLEMENT, includes_zero=True)
    title = "Load history" if quantity == LOAD else label
    return Chart(title, axis, y, marks, wide=True, height=0.36 if quantity == LOAD else 0.62)


def time_axis(runs: Sequence[RunView], scale: TimeScale) -> Axis:
    clock, longest = runs[0].units.time, max(run.times[-1] for run in runs)
    if longest == 0:
        return Axis("Step (no time passes)")
    readings = [t for run in runs for gauge in run.record.setup.measured for t in gauge.times]
    # Readings go on beyond a short run, but a mistyped date must not squeeze the curves.
    last = min(max([longest, *readings]), 2 * longest)
    first = min([*map(_first_change, runs), *(t for t in readings if t > 0), last / 100])
    limits = (first / 1.1, 1.1 * last) if scale == "log" else (0.0, 1.01 * last)
    return replace(elapsed_axis(clock, runs[0].units.start, *limits), scale=scale)


def time_line(run: RunView, name: str, values: Floats, quantity: str, axis: Axis) -> Line:
    steps = np.arange(len(values))
    along = run.times / run.units.time.size if axis.unit else steps
    kept = thinned(steps, along, values)
    notes = [f"Stage: {stage}" for stage in run.history["stage"][kept]]
    if start := run.record.setup.start:
        pairs = zip(run.times[kept], notes, strict=True)
        notes = [f"{day_text(time, start)}. {note}" for time, note in pairs]
    return Line(name, along[kept], values[kept] / run.units.of_column(quantity).size, notes=notes)


def gauge_marks(run: RunView, readings: GaugeReadings) -> Line:
    times = np.array(readings.times) / run.units.time.size
    datum = compare(run.history, readings).datum
    values = (np.array(readings.values) + datum) / run.units.of_column(readings.column).size
    kept = thinned(times, values)
    name = f"{readings.name}, measured"
    start = run.record.setup.start
    notes = [day_text(readings.times[index], start) for index in kept] if start else []
    return Line(
        name, times[kept], values[kept], style="none", marker="ring", colour=INK, notes=notes
    )


def place_name(run: RunView, place: str, quantity: str) -> str:
    is_mean = any(load.name == place and not load.rigid for load in run.ground.loads)
    return f"{place}, mean" if is_mean and quantity == SETTLEMENT else place


def load_settlement(run: RunView) -> dict[str, Chart]:
    units, places, lines = run.units, list(curves(run, SETTLEMENT)), []
    for place, pressure in curves(run, LOAD).items():
        if place not in places or len(np.unique(pressure)) < 3:
            continue
        settlement = run.history[f"{place}.{SETTLEMENT}"]
        kept = thinned(pressure, settlement)
        lines.append(
            Line(
                place_name(run, place, SETTLEMENT),
                pressure[kept] / units.stress.size,
                settlement[kept] / units.settlement.size,
                colour=places.index(place),
                notes=[run.moment(step) for step in kept],
            )
        )
    x = Axis("Load", units.stress.unit, includes_zero=True)
    y = Axis("Settlement", units.settlement.unit, reversed=True)
    return {"load-settlement": Chart("Settlement against load", x, y, lines)} if lines else {}


def _first_change(run: RunView) -> float:
    """The time before which no curve has anything to show on a logarithmic axis."""
    timed = np.flatnonzero(run.times > 0)
    if not len(timed):
        return np.inf
    has_moved = np.arange(len(timed)) == len(timed) - 1
    for quantity in (LOAD, SETTLEMENT, EXCESS):
        found = np.nan_to_num([*curves(run, quantity).values()]).reshape(-1, len(run.times))
        change = np.abs(found[:, timed] - found[:, timed[:1]])
        has_moved |= (change > 0.02 * np.abs(found).max(initial=0) + 1e-9).any(axis=0)
    return float(run.times[timed[max(int(has_moved.argmax()) - 1, 0)]])


def _stage_ends(run: RunView) -> list[Mark]:
    stages = run.history["stage"]
    ends = np.flatnonzero(stages[1:-1] != stages[2:]) + 1
    along = run.times[ends] / run.units.time.size if run.times[-1] > 0 else ends
    return [Rule("end of a stage", x=float(x)) for x in np.unique(along)[:40] if x > 0]
