"""Results along lines through the ground, at several times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import GREY, Axis, Chart, Line
from clayfem.postprocess.charts.colours import time_colours
from clayfem.postprocess.frames import Frame
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.report.view import RunView

_TIMES, _POINTS = 7, 121


@dataclass(frozen=True)
class NamedSnapshot:
    name: str
    snapshot: Snapshot
    step: int | None = None  # None between two frames


def moments(run: RunView, times: Sequence[float] = (), count: int = _TIMES) -> list[NamedSnapshot]:
    """The fields at these times, or else at some that show the whole course of the run."""

    def step_at(time: float) -> int | None:
        steps = (f.step for f in run.frames if abs(f.time - time) <= 1e-9 * time)
        return max(steps, default=None)

    def of(frame: Frame) -> NamedSnapshot:
        return NamedSnapshot(run.moment(frame.step), frame.snapshot(), frame.step)

    if not times:
        return [of(frame) for frame in run.spread_frames(count)]
    return [
        NamedSnapshot(run.units.time_text(time), run.snapshot(time), step_at(time))
        for time in sorted(times)
    ]


def profile_charts(run: RunView, shown: Sequence[NamedSnapshot]) -> dict[str, Chart]:
    """A chart that would show nothing, as lateral movement in a column, is left out."""
    if not shown:
        return {}
    profiles = _Profiles(run, shown)
    charts = {
        "isochrones": profiles.isochrones(),
        "isochrones-across": profiles.isochrones_across(),
        "trough": profiles.trough(),
        "lateral-movement": profiles.lateral_movement(),
        "effective-stress": profiles.effective_stress(),
    }
    charts |= {f"contact-{plate}": profiles.contact(plate) for plate in run.record.contacts}
    return {name: chart for name, chart in charts.items() if chart}


class _Profiles:
    def __init__(self, run: RunView, shown: Sequence[NamedSnapshot]) -> None:
        self._run, self._units, self._shown = run, run.units, shown
        self._colours = time_colours(len(shown))
        (inner, bottom), (outer, _) = run.bounds
        ground = run.ground
        # The nodes' own levels follow the mesh's grading toward drained faces.
        r, z = run.patch.nodes.T
        self._r, self._z = _stations(r), _stations(z[z <= ground.surface])
        self._level = (ground.surface + bottom) / 2
        if ground.edge < outer:
            self._level = max(self._level, ground.surface - (ground.edge - inner) / 2)
        if ground.loaded:  # In a section, the ground under the middle of the loading counts.
            top, base = ground.at_rest["z"][0], ground.at_rest["z"][-1]
            self._z = np.union1d(self._z, [top, base])
            self._level = max((top + base) / 2, top - abs(ground.edge - ground.centre) / 2)
        self._edge = ground.edge if ground.edge < outer else (inner + outer) / 2
        self._down = self._along(ground.centre, self._z)
        self._moved = max(np.abs(m.snapshot.point_arrays["displacement"]).max() for m in shown)

    def isochrones(self) -> Chart | None:
        pressures = [line["excess_pore_pressure"] for line in self._down]
        if _largest(pressures) < 1e-6:
            return None
        x = Axis("Excess pore pressure", self._units.stress.unit, includes_zero=True)
        title = f"Isochrones at r = {self._units.length.text(self._run.ground.centre)}"
        return Chart(
            title, x, self._run.z_axis(), self._upright(pressures, self._units.stress.size)
        )

    def isochrones_across(self) -> Chart | None:
        pressures = [line["excess_pore_pressure"] for line in self._along(self._r, self._level)]
        if not _varies(pressures) or _largest(pressures) < 1e-6:
            return None
        units = self._units
        y = Axis("Excess pore pressure", units.stress.unit, includes_zero=True)
        lines = self._lines(
            [(self._r / units.length.size, u / units.stress.size) for u in pressures]
        )
        title = f"Isochrones across, at z = {units.length.text(self._level)}"
        return Chart(title, self._run.r_axis(), y, lines)

    def trough(self) -> Chart | None:
        units, curves = self._units, []
        for moment in self._shown:
            patch, surface = (
                moment.snapshot.patch,
                moment.snapshot.natural_surface(self._run.ground.fills),
            )
            settlement = moment.snapshot.point_arrays["settlement"][surface]
            curves.append(
                (patch.nodes[surface, 0] / units.length.size, settlement / units.settlement.size)
            )
        if not _varies([settlement for _, settlement in curves]):
            return None
        y = Axis("Settlement", units.settlement.unit, reversed=True, includes_zero=True)
        return Chart("Settlement trough", self._run.r_axis(), y, self._lines(curves))

    def lateral_movement(self) -> Chart | None:
        movements = [line["displacement"][:, 0] for line in self._along(self._edge, self._z)]
        if _largest(movements) <= 1e-4 * self._moved + 1e-12:
            return None
        units = self._units
        way = "Outward movement" if self._edge > self._run.ground.centre else "Movement along r"
        x = Axis(
            way if self._run.ground.loaded else "Outward movement",
            units.settlement.unit,
            includes_zero=True,
        )
        title = f"Lateral movement at r = {units.length.text(self._edge)}"
        return Chart(title, x, self._run.z_axis(), self._upright(movements, units.settlement.size))

    def effective_stress(self) -> Chart:
        units, at_rest = self._units, self._run.ground.at_rest
        start = Line(
            "at rest",
            np.array(at_rest["sigma_v_eff"]) / units.stress.size,
            np.array(at_rest["z"]) / units.length.size,
            colour=GREY,
            style="dashed",
        )
        lines = self._upright([line["stress_eff"][:, 1] for line in self._down], units.stress.size)
        x = Axis("Vertical effective stress", units.stress.unit, includes_zero=True)
        title = f"Effective stress at r = {units.length.text(self._run.ground.centre)}"
        return Chart(title, x, self._run.z_axis(), [start, *lines])

    def contact(self, plate: str) -> Chart | None:
        units, contact = self._units, self._run.record.contacts[plate]
        r = np.array(contact.r) / units.length.size
        lines = [
            Line(m.name, r, np.array(contact.pressures[m.step]) / units.stress.size, colour=colour)
            for m, colour in zip(self._shown, self._colours, strict=True)
            if m.step in contact.pressures
        ]
        if not lines:
            return None
        y = Axis("Contact pressure", units.stress.unit, includes_zero=True)
        caption = (
            "Total pressure, from the nodal forces: it sums to the load on the plate. The peak at "
            "a stiff edge depends on the mesh."
        )
        return Chart(
            f"Contact pressure under {plate}", self._run.r_axis(), y, lines, caption=caption
        )

    def _along(self, r: Floats | float, z: Floats | float) -> list[dict[str, Floats]]:
        points, lines = np.column_stack(np.broadcast_arrays(r, z)), []
        for index, moment in enumerate(self._shown):
            patch = moment.snapshot.patch
            if not index or not patch.is_like(self._shown[index - 1].snapshot.patch):
                located = patch.locate(points)
            lines.append(moment.snapshot.at(located))
        return lines

    def _upright(self, values: Sequence[Floats], size: float) -> list[Line]:
        return self._lines([(own / size, self._z / self._units.length.size) for own in values])

    def _lines(self, curves: Sequence[tuple[Floats, Floats]]) -> list[Line]:
        return [
            Line(moment.name, x, y, colour=colour)
            for moment, (x, y), colour in zip(self._shown, curves, self._colours, strict=True)
        ]


def _stations(coordinates: Floats) -> Floats:
    levels = np.unique(coordinates.round(9))
    return np.asarray(np.quantile(levels, np.linspace(0, 1, min(2 * len(levels) - 1, _POINTS))))


def _largest(curves: Sequence[Floats]) -> float:
    return float(np.abs(np.nan_to_num(np.concatenate(curves))).max(initial=0))


def _varies(curves: Sequence[Floats]) -> bool:
    known = [curve[~np.isnan(curve)] for curve in curves]
    return any(len(curve) and np.ptp(curve) > 1e-3 * _largest(curves) + 1e-9 for curve in known)
