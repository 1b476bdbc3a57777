"""Results as a notebook shows them: plain HTML with no script, from the summary and the tables."""

import base64
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.postprocess.charts.chart import Axis, Chart, Line
from clayfem.postprocess.markup import Markup, tag
from clayfem.postprocess.scales import rounded, time_scale

Columns = Mapping[str, NDArray[Any]]
_MOST_VALUES, _MOST_ROWS, _MOST_COLUMNS, _MOST_LINES = 40, 8, 12, 9
_APART = {"format", "version", "title", "status", "reason", "warnings", "headlines"}
# The columns that are drawn against time, where there are any: their label and their unit.
_IN_TIME = {
    "settlement_m": ("Settlement", "m"),
    "excess_pore_pressure_kPa": ("Excess pore pressure", "kPa"),
}


def notebook_html(summary: Mapping[str, Any], tables: Mapping[str, Columns]) -> str:
    parts = [tag("h3", str(summary.get("title") or "clayfem results"))]
    if summary.get("reason"):
        parts.append(tag("p", tag("strong", "Stopped early: "), str(summary["reason"])))
    parts += [tag("p", tag("strong", "Warning: "), text) for text in summary.get("warnings", ())]
    if charts := list(_charts(tables.get("history", {}))):
        parts.append(_picture(charts))
    # The findings are nested, and come before the counts of steps and iterations.
    keys = sorted(summary, key=lambda key: not isinstance(summary[key], Mapping))
    values = [row for key in keys if key not in _APART for row in _values(key, summary[key])]
    parts.append(_table(summary.get("headlines") or values[:_MOST_VALUES]))
    if len(values) > _MOST_VALUES or "headlines" in summary:
        parts.append(tag("p", "There is more in ", tag("code", ".summary"), "."))
    parts += [_preview(name, columns) for name, columns in tables.items() if columns]
    return str(tag("div", *parts, class_="tex2jax_ignore mathjax_ignore"))


def _values(key: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _values(f"{key}.{name}", inner)
    elif value is not None and not (isinstance(value, list | tuple) and not value):
        yield key, value


def _text(value: object) -> str:
    if isinstance(value, list | tuple) and value and all(isinstance(v, Mapping) for v in value):
        names = list(value[0])[:_MOST_COLUMNS]
        rows = [[one.get(name) for name in names] for one in value[:_MOST_VALUES]]
        return tag("details", tag("summary", f"{len(value)} rows"), _table(rows, names))
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(_text, value[:_MOST_COLUMNS])) + ", ..." * (len(value) > _MOST_COLUMNS)
    return rounded(value, 4) if isinstance(value, float) else "" if value is None else str(value)


def _table(rows: Sequence[Sequence[object]], header: Sequence[str] = ()) -> Markup:
    def line(kind: str, cells: Sequence[object]) -> Markup:
        return tag("tr", *(tag(kind, _text(cell), style="text-align: left") for cell in cells))

    return tag("table", line("th", header) if header else "", *(line("td", row) for row in rows))


def _preview(name: str, columns: Columns) -> Markup:
    names, count = list(columns)[:_MOST_COLUMNS], len(next(iter(columns.values())))
    rows = list(zip(*(columns[one][:_MOST_ROWS] for one in names), strict=False))
    title = f"{name}: {count:,} rows of {len(columns)} columns"
    return tag("details", tag("summary", title), _table(rows, names))


def _charts(history: Columns) -> Iterator[Chart]:
    numbers = {name: own for name, own in history.items() if np.asarray(own).dtype.kind == "f"}
    if "strain" in numbers and {"q_kPa", "p_eff_kPa"} <= numbers.keys():
        deviator = Axis("q", "kPa", includes_zero=True)
        for name, axis in (("strain", Axis("Strain")), ("p_eff_kPa", Axis("p'", "kPa"))):
            yield Chart("", axis, deviator, [Line("", numbers[name], numbers["q_kPa"])])
    elif len(times := numbers.get("time_s", np.empty(0))) > 1 and times.max() > 0:
        scale = time_scale(times.max())
        axis = Axis("Time", scale.unit, scale="root")
        for key, (label, unit) in _IN_TIME.items():
            lines = [
                Line(" ".join(filter(None, match.groups())), times / scale.size, own)
                for name, own in numbers.items()
                if (match := re.fullmatch(rf"(.*)\.{key}(?:\.(low|median|high))?", name))
            ]
            if lines:
                y = Axis(label, unit, reversed=key == "settlement_m", includes_zero=True)
                yield Chart("", axis, y, lines[:_MOST_LINES])


def _picture(charts: Sequence[Chart]) -> Markup:
    from clayfem.postprocess.charts.figure import chart_figure, save_figure

    png = io.BytesIO()
    save_figure(chart_figure(*charts, columns=len(charts)), png, "png", dpi=80)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode('ascii')}"
    return tag("img", src=source, alt=", ".join(chart.y.title for chart in charts))
