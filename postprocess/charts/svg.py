"""A chart as SVG inside a page. It prints as it stands; page.js adds reading by pointing."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import Area, Band, Bars, Chart, Label, Line, Mark, Rule
from clayfem.postprocess.charts.layout import BAND_OPACITY, DASHES, AxisScale, outline, rulers
from clayfem.postprocess.markup import Markup, data_tag, joined, tag

HALF_WIDTH, FULL_WIDTH = 500, 1024
_TOP, _BOTTOM, _RIGHT, _LETTER, _TALLEST = 10, 44, 16, 6.8, 560
# Each is drawn from the point that it marks.
_MARKERS = {
    "circle": "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "ring": "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "square": "m-3-3h6v6h-6z",
    "triangle": "m0-4.2l4 7h-8z",
}


@dataclass(frozen=True)
class _Plot:
    """The rectangle inside the axes, in the picture's own units."""

    x: AxisScale
    y: AxisScale
    left: float
    width: float
    height: float

    def place(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self.x.share(x) * self.width, (1 - self.y.share(y)) * self.height


def chart_html(chart: Chart) -> Markup:
    page_width = FULL_WIDTH if chart.wide else HALF_WIDTH
    plot, marks = _plot(chart, page_width), chart.coloured()
    # An inner svg element clips what it holds. The margin lets a marker sit on an axis.
    box = {"x": -5, "y": -5, "width": f"{plot.width + 10:.1f}", "height": f"{plot.height + 10:.1f}"}
    drawn = tag(
        "svg",
        *(_drawn(mark, colour, plot) for mark, colour in marks),
        viewBox=" ".join(map(str, box.values())),
        class_="marks",
        **box,
    )
    picture = tag(
        "svg",
        tag("g", _axes(plot), drawn, class_="plot", transform=f"translate({plot.left:.1f} {_TOP})"),
        viewBox=f"0 0 {page_width} {plot.height + _TOP + _BOTTOM:.0f}",
        role="img",
        aria_label=chart.title,
    )
    readings = [reading for pair in marks for reading in _readings(*pair, plot)]
    axes = [[axis.label, axis.unit, list(axis.categories)] for axis in (chart.x, chart.y)]
    return tag(
        "figure",
        tag("h3", chart.title),
        picture,
        _legend(marks),
        tag("figcaption", chart.caption) if chart.caption else "",
        data_tag({"axes": axes, "series": readings}),
        class_="chart wide" if chart.wide else "chart",
    )


def _plot(chart: Chart, page_width: float) -> _Plot:
    x, y = rulers(chart)
    longest = max(map(_letters, y.ticks.values()), default=0)
    left = min(max(30 + _LETTER * longest, 58), 0.5 * page_width)
    width, height = page_width - left - _RIGHT, chart.height * HALF_WIDTH - _TOP - _BOTTOM
    if chart.y.categories:
        height = 26.0 * len(chart.y.categories) + 10
    if chart.to_scale:
        aspect = (y.high - y.low) / (x.high - x.low)
        height = min(width * aspect, _TALLEST)
        left, width = left + (width - height / aspect) / 2, height / aspect
    return _Plot(x, y, left, width, height)


def _letters(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _axes(plot: _Plot) -> Markup:
    grid, texts = [], []
    across, up = plot.place(np.array(list(plot.x.ticks)), np.array(list(plot.y.ticks)))
    taken = -np.inf
    for at, text in zip(across, plot.x.ticks.values(), strict=True):
        grid.append(f"M{at:.1f} 0V{plot.height:.1f}")
        if abs(at - taken) > _LETTER * (_letters(text) + 1):
            texts.append(_text(text, at, plot.height + 17, "middle"))
            taken = at
    taken = -np.inf
    for at, text in zip(up, plot.y.ticks.values(), strict=True):
        grid.append(f"M0 {at:.1f}H{plot.width:.1f}")
        if abs(at - taken) > 13:
            texts.append(_text(text, -7, at + 4, "end"))
            taken = at
    beside = -min(
        plot.left - 14, 22 + _LETTER * max(map(_letters, plot.y.ticks.values()), default=0)
    )
    return joined(
        tag("path", d="".join(grid), class_="grid"),
        tag("rect", width=f"{plot.width:.1f}", height=f"{plot.height:.1f}", class_="frame"),
        *texts,
        _text(plot.x.axis.title, plot.width / 2, plot.height + 37, "middle", class_="axis"),
        _text(
            plot.y.axis.title,
            -plot.height / 2,
            beside,
            "middle",
            class_="axis",
            transform="rotate(-90)",
        ),
    )


def _text(text: str, x: float, y: float, anchor: str, **attributes: object) -> Markup:
    return tag("text", text, x=f"{x:.1f}", y=f"{y:.1f}", text_anchor=anchor, **attributes)


def _drawn(mark: Mark, colour: str, plot: _Plot) -> Markup:
    x, y = plot.place(*outline(mark))
    if isinstance(mark, Label):
        anchor, shift = {"left": ("start", 6), "center": ("middle", 0), "right": ("end", -6)}[
            mark.align
        ]
        return _text(
            mark.text, x[0] + shift, y[0] - 6, anchor, class_="label", style=f"fill:{colour}"
        )
    if isinstance(mark, Rule):
        x = np.array([0, plot.width]) if mark.x is None else x.repeat(2)
        y = np.array([0, plot.height]) if mark.y is None else y.repeat(2)
    return _shape(mark, colour, x, y)


def _shape(mark: Mark, colour: str, x: Floats, y: Floats) -> Markup:
    shown = np.isfinite(x + y)
    points = [f"{a:.1f} {b:.1f}" for a, b in zip(x[shown].tolist(), y[shown].tolist(), strict=True)]
    starts = ~np.r_[False, shown[:-1]][: len(shown)][shown]
    path = "".join(
        ("M" if start else "L") + point
        for start, point in zip(starts.tolist(), points, strict=True)
    )
    if isinstance(mark, Band | Bars | Area):
        opacity = BAND_OPACITY if isinstance(mark, Band) else getattr(mark, "opacity", 1)
        return tag("path", d=path, fill=colour, fill_opacity=opacity)
    line = mark if isinstance(mark, Line) else Line("", x, y, style="dashed", width=1.0)
    parts = []
    if line.style != "none":
        dashes = " ".join(map(str, DASHES[line.style])) or None
        parts.append(
            tag(
                "path",
                d=path,
                fill="none",
                stroke=colour,
                stroke_width=line.width,
                stroke_dasharray=dashes,
            )
        )
    if line.marker:
        markers = "".join(f"M{point}{_MARKERS[line.marker]}" for point in points)
        fill = "#fff" if line.marker == "ring" else colour
        parts.append(tag("path", d=markers, fill=fill, stroke=colour, stroke_width=1.2))
    return joined(*parts)


def _legend(marks: list[tuple[Mark, str]]) -> Markup:
    entries: dict[str, Markup] = {}
    for mark, colour in marks:
        if isinstance(mark, Label) or not mark.name or mark.name in entries:
            continue
        x, y = [1.0, 23, 23, 1], [1.0, 1, 11, 11]
        if isinstance(mark, Line | Rule):
            x = [12.0] if isinstance(mark, Line) and mark.style == "none" else [-9.0, 12, 33]
            y = [6.0] * len(x)
        sample = tag("svg", _shape(mark, colour, np.array(x), np.array(y)), viewBox="0 0 24 12")
        entries[mark.name] = tag("li", sample, mark.name)
    return tag("ul", *entries.values(), class_="legend")


def _readings(mark: Mark, colour: str, plot: _Plot) -> list[dict[str, object]]:
    """For each point that can be pointed at: its place in the picture, and its two values."""
    if not isinstance(mark, Line | Band | Bars) or not (mark.name or isinstance(mark, Bars)):
        return []
    x, y = outline(mark)
    if isinstance(mark, Bars):
        x, y = x[1::5], np.arange(len(x) / 5)
    across, up = plot.place(x, y)
    inside = (np.abs(plot.x.share(x) - 0.5) < 0.501) & (np.abs(plot.y.share(y) - 0.5) < 0.501)
    shown = np.flatnonzero(inside).tolist()
    points = [
        [round(a, 1), round(b, 1), float(f"{c:.6g}"), float(f"{d:.6g}")]
        for a, b, c, d in np.column_stack([across, up, x, y])[shown].tolist()
    ]
    notes = [mark.notes[i] for i in shown] if isinstance(mark, Line) and len(mark.notes) else []
    return [{"name": mark.name, "colour": colour, "points": points, "notes": notes}]
