"""A chart as a matplotlib figure, and a figure as a file."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from clayfem.postprocess.charts.chart import INK, Band, Chart, Label, Line, Mark, Rule
from clayfem.postprocess.charts.layout import BAND_OPACITY, DASHES, outline, rulers

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = {None: "", "circle": "o", "ring": "o", "square": "s", "triangle": "^"}
_INCHES, _POINTS_PER_UNIT = 6.0, 0.8


def chart_figure(*charts: Chart, columns: int = 1) -> "Figure":
    """One chart, or several as panels."""
    from matplotlib.figure import Figure

    rows = -(-len(charts) // columns)
    width = _INCHES * (1.5 if any(chart.wide for chart in charts) else 1)
    size = (width * columns, _INCHES * max(chart.height for chart in charts) * rows)
    figure = Figure(figsize=size, layout="compressed" if charts[0].to_scale else "constrained")
    for index, chart in enumerate(charts):
        draw_chart(chart, figure.add_subplot(rows, columns, index + 1))
    return figure


def draw_chart(chart: Chart, axes: "Axes") -> None:
    handles: dict[str, Artist] = {}
    for order, (mark, colour) in enumerate(chart.coloured()):
        artist = _drawn(mark, colour, axes)
        artist.set_zorder(2 + order / len(chart.marks))
        if not isinstance(mark, Label) and mark.name:
            artist.set_label(mark.name)
            handles.setdefault(mark.name, artist)
    x, y = rulers(chart)
    for ruler, axis, set_scale, set_limits in (
        (x, axes.xaxis, axes.set_xscale, axes.set_xlim),
        (y, axes.yaxis, axes.set_yscale, axes.set_ylim),
    ):
        if ruler.axis.scale == "log":
            set_scale("log", nonpositive="mask")
        elif ruler.axis.scale == "root":
            set_scale("function", functions=(lambda v: np.sign(v) * np.sqrt(np.abs(v)), np.square))
        axis.set_ticks(list(ruler.ticks), list(ruler.ticks.values()), parse_math=False)
        axis.set_ticks([], minor=True)
        set_limits((ruler.high, ruler.low) if ruler.axis.reversed else (ruler.low, ruler.high))
        axis.set_label_text(ruler.axis.title, parse_math=False)
    if chart.to_scale:
        axes.set_aspect("equal")
    axes.set_title(chart.title, parse_math=False, loc="left", fontsize=11, color=INK)
    axes.grid(color="#e3e7eb", linewidth=0.7)
    axes.set_axisbelow(True)
    if handles:
        is_outside = chart.to_scale or len(handles) > 6
        legend = axes.legend(
            list(handles.values()),
            [" "] * len(handles),
            fontsize=8,
            frameon=not is_outside,
            loc="upper left" if is_outside else "best",
            bbox_to_anchor=(1, 1) if is_outside else None,
        )
        # Set afterwards, as matplotlib would drop a name that begins with an underscore.
        for text, name in zip(legend.get_texts(), handles, strict=True):
            text.set(text=name, parse_math=False)


def save_figure(
    figure: "Figure", path: Path | BinaryIO, kind: str | None = None, dpi: int = 150
) -> list[str]:
    """`kind` is png, svg or pdf; by default, the path's ending. Returns warnings for the user."""
    from clayfem.postprocess.charts.fonts import add_fallback_fonts

    cautions = add_fallback_fonts(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        # Axes that are drawn to scale do not fill the figure.
        is_to_scale = any(axes.get_aspect() == 1 for axes in figure.axes)
        figure.savefig(path, format=kind, dpi=dpi, bbox_inches="tight" if is_to_scale else None)
    return cautions


def _drawn(mark: Mark, colour: str, axes: "Axes") -> "Artist":
    from matplotlib.collections import PolyCollection

    x, y = outline(mark)
    if isinstance(mark, Line):
        dashes = tuple(length / mark.width for length in DASHES[mark.style])
        return axes.plot(
            x,
            y,
            color=colour,
            linewidth=_POINTS_PER_UNIT * mark.width,
            linestyle="none" if mark.style == "none" else (0, dashes) if dashes else "solid",
            marker=_MARKERS[mark.marker],
            markersize=4.5,
            markerfacecolor="white" if mark.marker == "ring" else colour,
        )[0]
    if isinstance(mark, Rule):
        rule, at = (axes.axhline, y[0]) if mark.x is None else (axes.axvline, x[0])
        return rule(at, color=colour, linewidth=0.8, linestyle="dashed")
    if isinstance(mark, Label):
        return axes.annotate(
            mark.text,
            (x[0], y[0]),
            ({"left": 4, "center": 0, "right": -4}[mark.align], 4),
            textcoords="offset points",
            horizontalalignment=mark.align,
            color=colour,
            fontsize=9,
            parse_math=False,
        )
    pieces = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x + y)))
    polygons = [piece[np.isfinite(piece).all(axis=1)] for piece in pieces]
    opacity = BAND_OPACITY if isinstance(mark, Band) else getattr(mark, "opacity", 1.0)
    filled = PolyCollection(
        [p for p in polygons if len(p)], facecolor=colour, linewidth=0, alpha=opacity
    )
    return axes.add_collection(filled)
