"""Factors of safety in a report: their course in time, the mechanisms, and the gain in strength."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from clayfem.fem.safety.reduction import Finding
from clayfem.postprocess.charts.chart import GREY, INK, Area, Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.charts.colours import time_colours
from clayfem.postprocess.files.record import Mechanism, SafetyCheck
from clayfem.postprocess.page import Answer, Block, HtmlTable, Tabs
from clayfem.postprocess.quantities.safety import factor_text, mechanism_text
from clayfem.postprocess.report.drawing import ground_marks, polylines
from clayfem.postprocess.report.stages import fill_heights
from clayfem.postprocess.report.time_charts import time_axis, time_charts
from clayfem.postprocess.report.view import RunView

_SHADES = ("#f3b8a0", "#e8805f", "#cf3f33", "#8c0d25")
_BOUNDS = (0.0, 0.12, 0.3, 0.6, np.inf)
_MOST_PROFILES = 6
_METHOD = (
    "The factor is the number by which every soil's strength can be divided before the ground "
    "fails, with no time to drain. Clay has the undrained strength in simple shear that it has "
    "gained by then."
)


def safety_answers(run: RunView) -> Iterator[Answer]:
    if checks := run.record.safety:
        least = min(checks, key=lambda check: check.factor)
        note = "; ".join(filter(None, [_when(least), mechanism_text(least)]))
        yield Answer("Least factor of safety", factor_text(least), note)


def safety_blocks(run: RunView) -> list[Block]:
    if not (checks := run.record.safety):
        return []
    rows = [
        [
            one.stage,
            one.moment,
            run.units.time_text(one.time_s),
            factor_text(one),
            mechanism_text(one),
        ]
        for one in checks
    ]
    header = ["Stage", "Moment", "Time", "Factor", "Mechanism"]
    blocks: list[Block] = [HtmlTable("", header, rows, caption=_METHOD), *_in_time(run).values()]
    drawn = sorted((one for one in checks if one.mechanism), key=lambda one: one.factor)
    if views := {_when(one): [_mechanism_chart(run, one)] for one in drawn}:
        blocks.append(Tabs(views, prints_all=True))
    return [*blocks, *_strength_charts(run).values()]


def safety_charts(run: RunView) -> dict[str, Chart]:
    mechanisms = {
        f"mechanism-{number}": _mechanism_chart(run, check)
        for number, check in enumerate(run.record.safety, 1)
        if check.mechanism
    }
    return _in_time(run) | mechanisms | _strength_charts(run)


def _when(check: SafetyCheck) -> str:
    return check.moment if check.stage == "initial" else f"{check.stage}, {check.moment}"


def _in_time(run: RunView) -> dict[str, Chart]:
    checks = [one for one in run.record.safety if one.finding != Finding.NO_FAILURE.value]
    if len(checks) < 2 or not run.times[-1]:
        return {}
    times = np.array([check.time_s for check in checks])
    # Decades of service would squeeze the works into a corner.
    is_long = times[-1] > 8 * times[-2] and times[0] > 0
    axis = time_axis([run], "log" if is_long else "linear")
    if is_long and axis.limits:
        axis = replace(axis, limits=(times[0] / 10 / run.units.time.size, axis.limits[1]))
    x, notes = times / run.units.time.size, [_when(check) for check in checks]
    factors, skins = np.array([(one.factor, one.skin_factor) for one in checks], float).T
    marks: list[Mark] = [
        Line("deep mechanism", x, factors, style="dotted", marker="circle", notes=notes),
        Rule("failure", y=1.0, colour=INK),
    ]
    if np.isfinite(skins).any():
        marks.append(Line("skin slide", x, skins, style="none", marker="ring", notes=notes))
    caption = "It is found at the marked times alone, and the line only joins them."
    charts = {"safety": Chart("Factor of safety", axis, Axis("Factor"), marks, caption=caption)}
    if (heights := fill_heights(run)).any():
        line = Line("", run.times / run.units.time.size, heights / run.units.length.size, colour=4)
        y = Axis("Height, as drawn", run.units.length.unit, includes_zero=True)
        charts["fill-height"] = Chart("Height of fill", axis, y, [line])
    elif load := time_charts(run, axis.scale).get("load"):
        charts["safety-load"] = replace(load, x=axis, wide=False, height=0.68)
    return charts


def _mechanism_chart(run: RunView, check: SafetyCheck) -> Chart:
    assert check.mechanism
    drawn, size = check.mechanism, run.units.length.size
    pieces, shear = np.array(drawn.pieces) / size, np.array(drawn.shear)
    bands = [
        Area("shear band" * (high == np.inf), *polylines(pieces[own]), colour=shade)
        for (low, high), shade in zip(pairwise(_BOUNDS), _SHADES, strict=True)
        if (own := (low < shear) & (shear <= high)).any()
    ]
    outlines = {name: [np.array(x) / size for x in own] for name, own in drawn.layers.items()}
    areas, lines = ground_marks(run, outlines)
    arrows = _arrows(drawn, size)
    ground = np.vstack([loop for own in outlines.values() for loop in own])
    shown = np.vstack([pieces.reshape(-1, 2), arrows.reshape(-1, 2)])
    room = np.ptp(shown, axis=0).max() * np.array([0.3, 0.12])
    low = np.maximum(shown.min(axis=0) - room, ground.min(axis=0) - room / 8)
    high = np.minimum(shown.max(axis=0) + room, ground.max(axis=0) + room / [8, 2])
    return Chart(
        f"Mechanism: {_when(check)}, at a factor of {factor_text(check)}",
        run.r_axis((low[0], high[0])),
        run.z_axis((low[1], high[1])),
        [*areas, *bands, *lines, Line("movement", *polylines(arrows), colour=INK, width=0.9)],
        caption="Darker ground shears faster. The arrows show how the ground would move, and not "
        "how far.",
        wide=True,
        to_scale=True,
        height=0.9,
    )


def _arrows(drawn: Mechanism, size: float) -> np.ndarray:
    tails, moves = np.array(drawn.arrows).swapaxes(0, 1) / size
    tips, across = tails + moves, moves[:, ::-1] * [0.12, -0.12]
    left, right = tips - 0.3 * moves + across, tips - 0.3 * moves - across
    return np.stack([tails, tips, left, tips, right], axis=1)


def _strength_charts(run: RunView) -> dict[str, Chart]:
    units, charts = run.units, {}
    # Loading itself gains no strength, so the ends of stages tell it all.
    ends: Sequence[SafetyCheck] = [*{one.stage: one for one in run.record.safety}.values()]
    picks = np.unique(np.linspace(0, len(ends) - 1, _MOST_PROFILES).round().astype(int))
    for place, at_rest in run.record.strengths_at_rest.items():
        shown = [ends[index] for index in picks if place in ends[index].strengths]
        profiles = [("at rest", at_rest, GREY)] + [
            (f"{one.stage}: {units.time_text(one.time_s)}", one.strengths[place], colour)
            for one, colour in zip(shown, time_colours(len(shown)), strict=True)
        ]
        lines = [
            Line(name, *(np.array(own) / [units.stress.size, units.length.size]).T, colour=colour)
            for name, own, colour in profiles
        ]
        r = units.length.text(getattr(run.ground, place))
        x = Axis("Undrained strength in simple shear", units.stress.unit, includes_zero=True)
        charts[f"strength-{place}"] = Chart(f"Gain in strength at r = {r}", x, run.z_axis(), lines)
    return charts
