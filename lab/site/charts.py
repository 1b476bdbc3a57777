"""The site's tests against depth, under the design lines of one hole."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from clayfem.lab.reports.findings import log_guide, points, readings
from clayfem.lab.site.design import STRENGTH_RATIO, DepthProfile, DesignLayer, ReducedSite
from clayfem.lab.site.ground import GroundAtRest
from clayfem.lab.site.investigation import Measurement
from clayfem.lab.site.oedometers import ReducedTest
from clayfem.postprocess.charts.chart import (
    GREY,
    INK,
    Area,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Marker,
    Rule,
)

_MOST_POINTS = 600  # of the other holes, in one series
_HEIGHT, _WATER = 1.0, "#2591bf"
_MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle")
_FILLS = {"clay": "#b9cfe0", "silt": "#cfe0c3", "peat": "#b89b82", "sand": "#f3e3a1"}
_FILLS |= {"gravel": "#e8c48f", "rock": "#c9b8d4"}


class DepthCharts:
    def __init__(self, site: ReducedSite, ground: GroundAtRest, layers: list[DesignLayer]) -> None:
        self._ground, self._layers, self._hole = ground, layers, ground.hole.name
        self._base = layers[-1].stratum.base
        self._depth = Axis("Depth", "m", reversed=True, limits=(0, self._base))
        self._shown = [one for one in site.measurements if one.sample.depth <= self._base]

    def all(self) -> list[Chart]:
        depths = sorted({z for one in self._layers for z in self._ground.breaks(one.stratum)})
        rest = Line("at rest", [*map(self._ground.stress, depths)], depths, colour=_WATER)
        past = [one.yield_stress for one in self._layers]
        strength = [[(z, STRENGTH_RATIO * value) for z, value in one] for one in past]
        return [
            self._log(),
            self._chart(
                "Water content and limits",
                Axis("Water content", "%", scale="log"),
                {"water_content": "w", "liquid_limit": "LL", "plastic_limit": "PL"},
            ),
            self._chart(
                "Density",
                Axis("Bulk unit weight", "kN/m³"),
                {"unit_weight": "tests"},
                self._steps("design", lambda values: values["unit_weight"]),
            ),
            self._chart(
                "Undrained strength",
                Axis("su", "kPa", scale="log"),
                {"su": "tests"},
                _line(f"{STRENGTH_RATIO} of the design yield stress", strength),
            ),
            self._chart(
                "Yield stress and the stress at rest",
                Axis("Vertical effective stress", "kPa", includes_zero=True),
                {"yield_stress": "oedometers"},
                rest,
                _line("design yield stress", past),
            ),
            self._chart(
                "Compressibility",
                Axis("Index over 1 + e0", scale="log"),
                {"compression_ratio": "Cc", "recompression_ratio": "Cr"},
                self._steps("design Cc", lambda values: values["Cc"] / (1 + values["e0"])),
                self._steps("design Cr", lambda values: values["Cr"] / (1 + values["e0"]), True),
            ),
            self._chart(
                "Coefficient of consolidation",
                Axis("cv", "m²/year", scale="log"),
                {"cv": "oedometers"},
                self._steps("design", lambda values: values["cv"]),
            ),
            self._chart("Penetration tests", Axis("SPT N", includes_zero=True), {"blows": "tests"}),
        ]

    def _log(self) -> Chart:
        marks: list[Mark] = []
        for layer in self._layers:
            one = layer.stratum
            sides = [one.top, one.top, one.base, one.base]
            marks.append(Area("", [-0.5, 0.5, 0.5, -0.5], sides, _FILLS.get(one.soil, "#d9d9d9")))
            if one.base - one.top > self._base / 28:
                text = layer.name.replace("-", " ") + (f" ({one.unit[:30]})" if one.unit else "")
                marks.append(Label(text, -0.48, one.middle + self._base / 40))
        marks += self._boundaries()
        if self._ground.water.value <= self._base:
            water = [self._ground.water.value] * 2
            marks.append(Line("water table", [-0.5, 0.5], water, colour=_WATER, style="dashed"))
        x = Axis("", categories=[""])
        return Chart(f"Strata of {self._hole}", x, self._depth, marks, height=_HEIGHT)

    def _boundaries(self) -> list[Mark]:
        return [Rule("", y=one.stratum.top, colour="#aab3bc") for one in self._layers[1:]]

    def _chart(self, title: str, x: Axis, kinds: dict[str, str], *lines: Line) -> Chart:
        others, own = [], []
        for index, (kind, name) in enumerate(kinds.items()):
            found = [one for one in self._shown if one.kind == kind]
            rest = [one for one in found if one.sample.hole != self._hole]
            mine = [one for one in found if one.sample.hole == self._hole]
            rest = rest[:: len(rest) // _MOST_POINTS + 1]
            others.append(_markers(f"{name}, other holes", rest, "#c3cad1", _MARKERS[index]))
            own.append(_markers(f"{name}, {self._hole}", mine, index + 1, _MARKERS[index]))
        drawn = [one for one in (*others, *lines, *own) if np.size(one.x)]
        marks = [*self._boundaries(), *drawn] if drawn else []
        return Chart(title, x, self._depth, marks, height=_HEIGHT)

    def _steps(
        self, name: str, value: Callable[[dict[str, float]], float], is_dashed: bool = False
    ) -> Line:
        pieces = []
        for layer in self._layers:
            try:
                found = value({key: one.value for key, one in layer.values.items()})
            except KeyError:
                continue
            pieces.append([(layer.stratum.top, found), (layer.stratum.base, found)])
        return _line(name, pieces, is_dashed)


def _line(name: str, pieces: Iterable[DepthProfile], is_dashed: bool = False) -> Line:
    joined = [point for piece in pieces if piece for point in (*piece, (math.nan, math.nan))]
    x, y = [value for _, value in joined], [depth for depth, _ in joined]
    return Line(name, x, y, colour=INK, style="dashed" if is_dashed else "solid")


def _markers(name: str, found: Sequence[Measurement], colour: int | str, marker: Marker) -> Line:
    x, y = [one.value for one in found], [one.sample.depth for one in found]
    notes = [f"{one.sample}, {one.test}" for one in found]
    return Line(name, x, y, colour=colour, style="none", marker=marker, notes=notes)


def oedometer_chart(test: ReducedTest) -> Chart:
    marks: list[Mark] = [readings(test.stress, test.void_ratio)]
    low, high = min(test.stress), max(test.stress)
    if test.seating:
        marks.append(points("start, assumed stress", test.seating, test.values["e0"], 2))
    if test.virgin:
        marks.append(log_guide("virgin line", test.virgin, low / 4, 2 * high, 0))
    for name, stress, colour in (
        ("yield", test.values.get("yield_stress"), 1),
        ("at rest", test.at_rest, GREY),
    ):
        if stress:
            ends = [min(test.void_ratio), max(test.void_ratio)]
            marks.append(Line(f"{name}, {stress:.0f} kPa", [stress] * 2, ends, colour=colour))
    x = Axis("Vertical effective stress", "kPa", scale="log")
    return Chart(str(test.sample), x, Axis("Void ratio"), marks, caption="; ".join(test.remarks))
