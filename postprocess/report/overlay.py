"""Several runs laid over each other. Each run has one colour, and each place its own chart."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from clayfem.postprocess.charts.chart import Chart, Line, Mark
from clayfem.postprocess.page import Block, HtmlTable, Page, Section, Tabs
from clayfem.postprocess.report import findings
from clayfem.postprocess.report import time_charts as in_time
from clayfem.postprocess.report.profiles import moments, profile_charts
from clayfem.postprocess.report.record_charts import COMPUTED, record_charts
from clayfem.postprocess.report.run_page import SCALE_NAMES
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.view import RunView

Runs = Mapping[str, RunView]


def overlay_page(runs: Runs) -> Page:
    scales = in_time.time_scales([*runs.values()])
    views = {SCALE_NAMES[scale]: [*overlaid_in_time(runs, scale).values()] for scale in scales}
    gauges = [[name, *row] for name, run in runs.items() for row in findings.gauge_rows(run)]
    measured: list[Block] = [
        HtmlTable("", ["Run", *findings.GAUGE_HEADER], gauges, caption=findings.GAUGE_CAPTION)
    ]
    return Page(
        f"{len(runs)} runs compared",
        subtitle=", ".join(runs),
        warnings=[
            f"{name}: {text}"
            for name, run in runs.items()
            for text in filter(None, [_stop(run), *run.summary["warnings"]])
        ],
        sections=[
            Section("Answers", [_answers(runs), *_differences(runs)]),
            Section("In time", [Tabs(views)]),
            Section(
                "Measurements", [*measured, *overlaid_records(runs).values()] if gauges else []
            ),
            Section("Profiles", [*overlaid_profiles(runs).values()]),
            Section("Stress paths", [*overlaid_paths(runs).values()]),
        ],
    )


def overlaid_in_time(runs: Runs, scale: in_time.TimeScale) -> dict[str, Chart]:
    axis = in_time.time_axis([*runs.values()], scale)
    lines: dict[tuple[str, str], list[Mark]] = {}
    gauges: dict[tuple[str, str], dict[str, Mark]] = {}
    for colour, (name, run) in enumerate(runs.items()):
        for quantity in in_time.quantities_of(run):
            for place, values in in_time.curves(run, quantity).items():
                line = in_time.time_line(run, name, values, quantity, axis)
                lines.setdefault((quantity, place), []).append(replace(line, colour=colour))
        for readings in run.record.setup.measured if axis.unit else ():
            place, _, quantity = readings.column.rpartition(".")
            marks = in_time.gauge_marks(run, readings)
            gauges.setdefault((quantity, place), {}).setdefault(readings.name, marks)
    charts, first, order = {}, next(iter(runs.values())), list(in_time.QUANTITIES)
    for quantity, place in sorted(lines, key=lambda key: order.index(key[0])):
        shown = [*lines[quantity, place], *gauges.get((quantity, place), {}).values()]
        if not any(isinstance(line, Line) and np.any(line.y) for line in shown):
            continue  # as the pore pressure on a drain
        chart = in_time.time_chart(first, quantity, axis, shown)
        title = f"{chart.title}: {in_time.place_name(first, place, quantity)}"
        name = f"{in_time.QUANTITIES[quantity][0]}-{place}"
        charts[name] = replace(chart, title=title, wide=False, height=0.68)
    return charts


def overlaid_profiles(runs: Runs, times: Sequence[float] = ()) -> dict[str, Chart]:
    def charts_of(run: RunView) -> dict[str, Chart]:
        charts = profile_charts(run, moments(run, times, count=1))
        # At the end of a run the water has stopped, and isochrones would show only round-off.
        kept = {name: own for name, own in charts.items() if times or "isochrones" not in name}
        return kept | in_time.load_settlement(run)

    return _merged(runs, charts_of, lambda line: line.name != "at rest")


def overlaid_records(runs: Runs) -> dict[str, Chart]:
    """With the readings of the first run that has them."""
    charts = _merged(runs, record_charts, lambda line: line.name == COMPUTED)
    own = {key: one for run in [*runs.values()][::-1] for key, one in record_charts(run).items()}
    return {
        key: replace(one, marks=[*own[key].marks[1:], *one.marks]) for key, one in charts.items()
    }


def overlaid_paths(runs: Runs) -> dict[str, Chart]:
    return _merged(runs, stress_path_charts, lambda line: line.name in ("effective", "total"))


def _merged(
    runs: Runs, charts_of: Callable[[RunView], dict[str, Chart]], keeps: Callable[[Line], bool]
) -> dict[str, Chart]:
    merged: dict[str, Chart] = {}
    for colour, (name, run) in enumerate(runs.items()):
        for key, chart in charts_of(run).items():
            own = [mark for mark in chart.marks if isinstance(mark, Line) and keeps(mark)]
            first = merged.setdefault(key, replace(chart, marks=[], caption=""))
            # Runs with different loads or probes are sampled in different places.
            is_elsewhere = chart.title != first.title
            lines = [
                replace(
                    line,
                    name=f"{name}: {line.name}" + f" ({chart.title})" * is_elsewhere,
                    colour=colour,
                    style=("solid", "dashed", "dotted")[(len(own) - 1 - index) % 3],
                    width=1.8,
                )
                for index, line in enumerate(own)
            ]
            merged[key] = replace(first, marks=[*first.marks, *lines])
    return merged


def _answers(runs: Runs) -> HtmlTable:
    header = [
        "Run",
        "Settlement",
        "Differential",
        "Time to 50\N{NO-BREAK SPACE}%",
        "Time to 90\N{NO-BREAK SPACE}%",
        "Peak excess pore pressure",
        "",
    ]
    rows = []
    for name, run in runs.items():
        found = findings.answers(run)
        values = [answer.value for answer in found] or [""] * 5
        rows.append([name, *values, f"{found[0].label.lower()} {found[0].note}" if found else ""])
    return HtmlTable("", header, rows)


def _differences(runs: Runs) -> list[Block]:
    """The rows of the input's tables in which the runs differ."""
    described = [dict(_facts(run)) for run in runs.values()]
    rows = [
        [key, *(own.get(key, "none") for own in described)]
        for key in dict.fromkeys(key for own in described for key in own)
        if len({own.get(key) for own in described}) > 1
    ]
    return [HtmlTable("Where the models differ", ["", *runs], rows)] if rows else []


def _facts(run: RunView) -> Iterator[tuple[str, str]]:
    for table in run.record.setup.tables:
        for name, *cells in table.rows:
            if table.is_keyed:
                yield f"{table.title}, {name}", " ".join(cells[:2]).strip()
            elif any(table.header):
                yield from zip((f"{name}, {key}" for key in table.header[1:]), cells, strict=True)
            else:
                yield f"{table.title}, {name}", "; ".join(filter(None, cells))


def _stop(run: RunView) -> str | None:
    return run.summary["reason"] and f"stopped early: {run.summary['reason']}"
