"""The figures of the verification page."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib as mpl
import numpy as np

from clayfem.postprocess.charts.chart import INK, Axis, Chart, Line
from clayfem.postprocess.charts.figure import chart_figure

from .checks import Check, Curve
from .patches import patch
from .rates import Sample

MOST_MARKERS = 30


def save(charts: Sequence[Chart], path: Path) -> None:
    """As an SVG that is small, and the same from one run to the next."""
    figure = chart_figure(*charts, columns=len(charts))
    figure.set_size_inches(4.6 * len(charts), 3.3)
    path.parent.mkdir(parents=True, exist_ok=True)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": path.name}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def comparisons(check: Check, curves: Sequence[Curve]) -> list[Chart]:
    """One chart for each quantity: the expected curves as lines, and clayfem's as rings."""
    x, charts = Axis(check.axis, scale="log" if check.is_logarithmic else "linear"), []
    for quantity in dict.fromkeys(curve.quantity for curve in curves):
        lines = []
        for colour, curve in enumerate(one for one in curves if one.quantity == quantity):
            shown = np.unique(np.linspace(0, len(curve.along) - 1, MOST_MARKERS).astype(int))
            rings = curve.along[shown], curve.computed[shown]
            lines += [
                Line(curve.label, curve.along, curve.expected, colour=colour),
                Line("", *rings, colour=colour, style="none", marker="ring"),
            ]
        charts.append(Chart("", x, Axis(quantity, reversed="settlement" in quantity), lines))
    return charts


def errors(title: str, counted: str, samples: Mapping[str, list[Sample]]) -> Chart:
    lines = [Line(name, *np.transpose(own), marker="circle") for name, own in samples.items()]
    return Chart(title, Axis(counted, scale="log"), Axis("relative error", scale="log"), lines)


def outline(kind: str) -> Chart:
    mesh, gap = patch(kind), np.full((1, 3), np.nan)
    loops = [mesh.points[[*cell, cell[0]]] for block in mesh.cells for cell in block.data]
    r, z, _ = np.vstack([part for loop in loops for part in (loop, gap)]).T
    edges = Line("", r, z, colour=INK, width=1.0)
    return Chart(kind, Axis("r", "m"), Axis("z", "m"), [edges], to_scale=True)
