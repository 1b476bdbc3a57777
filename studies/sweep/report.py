"""The report of a sweep."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import Axis, Bars, Chart, Line, Rule
from clayfem.postprocess.page import Answer, Block, HtmlTable, Listing, Page, Section, Tabs
from clayfem.studies.display import Display, on_log_time, percent, range_text
from clayfem.studies.sweep.results import OutputQuantity
from clayfem.studies.sweep.study import Sweep

MOST_ROWS, MOST_POINTS, MOST_ANSWERS = 200, 2000, 8
_METHODS = {"latin-hypercube": "Latin-hypercube sample", "sobol": "Sobol sample"}


class SweepReport:
    def __init__(
        self, sweep: Sweep, rows: dict[str, Any], bands: dict[str, Floats], summary: dict[str, Any]
    ) -> None:
        self._sweep, self._rows, self._bands, self._summary = sweep, rows, bands, summary
        self._display = Display(sweep.case, bands)
        self._figures = summary["results"]
        self._results = [one for one in sweep.results if self._figures[one.name]["runs"]]

    def page(self) -> Page:
        summary, table = self._summary, self._sweep.table
        method = _METHODS.get(table.method, table.method)
        views = {one.name: list(self._influence(one)) for one in self._results}
        return Page(
            summary["title"] or "Sweep",
            subtitle=f"A {method} of {summary['runs']:,} runs",
            stopped=summary["reason"],
            answers=self.answers()[:MOST_ANSWERS],
            warnings=summary["warnings"],
            sections=[
                Section("Results", [self._spread_table()] if views else []),
                Section("Sensitivity", [Tabs(views)] if views else []),
                Section("Bands", [self._band_charts()] if views and self._sweep.banded else []),
                Section("Runs", list(self._runs())),
                Section("Input", [Listing("The input file", self._sweep.case.document.text)]),
            ],
        )

    def answers(self) -> list[Answer]:
        """Each limit's probability of exceedance, and then each result's median."""
        limits, medians = [], []
        for result in self._results:
            figures, scale = self._figures[result.name], self._display.scale(result.of)
            note = f"median; 90 % from {range_text(figures['low'], figures['high'], scale)}"
            medians.append(Answer(result.name, scale.text(figures["median"]), note))
            if over := figures.get("exceedance"):
                note = f"{over['runs_over']} of {self._summary['runs']} runs"
                if over["runs_unknown"]:
                    note += f", and {over['runs_unknown']} without a result"
                if interval := over["interval"]:
                    note += (
                        f"; a probability of {percent(interval[0])[:-2]} to {percent(interval[1])}"
                    )
                side = "under" if result.is_safety else "over"
                label = f"{result.name} {side} {scale.text(over['limit'])}".strip()
                limits.append(Answer(label, percent(over["probability"]), note))
        return limits + medians

    def _spread_table(self) -> HtmlTable:
        keys, rows = ("min", "low", "median", "high", "max", "mean", "sd"), []
        for result in self._results:
            figures, scale = self._figures[result.name], self._display.scale(result.of)
            rows.append([result.name, scale.unit, *(figures[key] / scale.size for key in keys)])
        header = ["Result", "Unit", "Least", "5 %", "Median", "95 %", "Greatest", "Mean", "SD"]
        caption = "Each run counts once. The shares are probabilities only in a sample."
        return HtmlTable("", header, rows, caption="" if self._sweep.table.is_sample else caption)

    def _influence(self, result: OutputQuantity) -> Iterator[Block]:
        scale, found = self._display.scale(result.of), self._figures[result.name]["sensitivity"]
        values = self._rows[result.column] / scale.size
        limit = None if result.limit is None else result.limit / scale.size
        axis = Axis(result.name, scale.unit)
        if found:
            ranking = found["ranking"]
            yield Chart(
                "What the result depends on",
                Axis("Share of the variance", "%", limits=(0, 100)),
                Axis("", categories=[one["key"] for one in ranking], reversed=True),
                [Bars("", [100 * one["share"] for one in ranking])],
                caption=f"Acting singly, the inputs explain {percent(found['explained'])}. "
                "The rest comes from their acting together, or from sharp bends.",
            )
        else:
            yield "No ranking: the result does not vary, or the runs cannot tell the inputs apart."
        known = np.sort(values[~np.isnan(values)])
        over, every = (
            100 * (1 - np.arange(len(known) + 1) / len(known)),
            1 + len(known) // MOST_POINTS,
        )
        yield Chart(
            "Runs in which a value is exceeded",
            axis,
            Axis("Share of the completed runs", "%", limits=(0, 100)),
            [
                Line("", np.repeat(known[::every], 2), _stairs(over[::every], len(known[::every]))),
                *([] if limit is None else [Rule("limit", x=limit)]),
            ],
        )
        for variable in self._sweep.design.variables:
            column, across = self._rows[variable.column], Axis(variable.key, variable.unit or "")
            if column.dtype.kind == "U":
                names, column = np.unique(column, return_inverse=True)
                across = replace(across, categories=names.tolist())
            elif _suits_log(column):
                across = replace(across, scale="log")
            # A stride could fall in step with a grid.
            shown = np.random.default_rng(0).permutation(len(values))[:MOST_POINTS]
            notes = [f"run {run + 1}" for run in shown]
            dots = Line(
                "runs", column[shown], values[shown], style="none", marker="circle", notes=notes
            )
            rules = [] if limit is None else [Rule("limit", y=limit)]
            yield Chart(f"Against {variable.key}", across, axis, [dots, *rules], height=0.55)

    def _band_charts(self) -> Block:
        bands, end = self._bands, float(self._bands["time_s"].max(initial=0.0))
        if not end:
            return "The stages take no time, so there is no band to draw."
        charts = [
            self._display.band_chart(column, ("median", bands[f"{column}.median"]), end)
            for column in self._sweep.banded
        ]
        first = max(bands["time_s"][1], 1e-4 * end) / self._display.time(end).size
        return Tabs(
            {"Log time": [on_log_time(one, first) for one in charts], "Linear time": charts}
        )

    def _runs(self) -> Iterator[Block]:
        rows = self._rows
        failed = np.flatnonzero(rows["status"] != "completed")
        if len(failed):
            counts = Counter(rows["status"][failed].tolist())
            yield HtmlTable(
                "Runs without a result",
                ["Run", "Status", "Reason"],
                [[str(run + 1), rows["status"][run], rows["reason"][run]] for run in failed[:20]],
                caption=", ".join(f"{count} {status}" for status, count in counts.items()) + ".",
            )
        names = [name for name in rows if name not in ("status", "reason", "warnings", "wall_s")]
        cells = zip(*(rows[name][:MOST_ROWS].tolist() for name in names), strict=True)
        yield HtmlTable(
            "The runs" if len(rows["run"]) <= MOST_ROWS else f"The first {MOST_ROWS} runs",
            names,
            [[None if cell != cell else cell for cell in row] for row in cells],
            caption="runs.csv has every row.",
        )


def _suits_log(values: Floats) -> bool:
    """Whether a logarithmic axis has the median nearer to its middle."""
    low, median, high = np.percentile(values, [0, 50, 100])
    return bool(high > 4 * low > 0 and median < (np.sqrt(low * high) + (low + high) / 2) / 2)


def _stairs(levels: Floats, count: int) -> Floats:
    """The level before and after each of `count` steps down."""
    return np.repeat(np.r_[levels[:count], 0.0], 2)[1:-1]
