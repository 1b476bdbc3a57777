"""Contours at one moment, as a matplotlib figure."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from clayfem.postprocess.charts.chart import INK
from clayfem.postprocess.charts.figure import chart_figure
from clayfem.postprocess.report.drawing import polylines
from clayfem.postprocess.report.profiles import NamedSnapshot
from clayfem.postprocess.report.shading.contours import Contours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def contour_figure(contours: Contours, quantity: str, moment: NamedSnapshot) -> "Figure":
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import BoundaryNorm, ListedColormap
    from matplotlib.tri import Triangulation

    shading, snapshot = contours.shadings[quantity], moment.snapshot
    magnified = f", displacements \N{MULTIPLICATION SIGN} {contours.magnification:g}"
    magnified *= contours.magnification > 1
    chart = contours.frame(f"{moment.name[:1].upper()}{moment.name[1:]}{magnified}")
    figure = chart_figure(replace(chart, wide=chart.to_scale, height=0.9))
    axes, nodes, values = figure.axes[0], contours.deformed(snapshot), shading.values(snapshot)
    triangles, owners = snapshot.patch.triangles()
    colours, norm = (
        ListedColormap(shading.colours),
        BoundaryNorm(shading.levels, len(shading.colours)),
    )
    r, z = nodes.T
    if shading.is_named:
        axes.tripcolor(
            r, z, triangles, facecolors=values[owners], cmap=colours, norm=norm, edgecolors="face"
        )
    else:
        reach = np.abs(values).max() + np.abs(shading.levels).max()
        levels = [-reach, *shading.cuts, reach]
        axes.tricontourf(
            Triangulation(r, z, triangles), values, levels=levels, colors=shading.colours
        )
    axes.plot(*polylines(nodes[snapshot.patch.rim]), color=INK, linewidth=0.7)
    axes.grid(visible=False)
    bar = figure.colorbar(ScalarMappable(norm, colours), ax=axes)
    bar.set_label(shading.heading, parse_math=False)
    bar.set_ticks(
        range(len(shading.labels)) if shading.is_named else shading.levels, labels=shading.labels
    )
    bar.minorticks_off()
    return figure
