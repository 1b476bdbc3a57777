"""The report of a fit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.inputs.build.case import Case
from clayfem.postprocess.charts.chart import INK, Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.page import Answer, Block, HtmlTable, Listing, Page, Section, Tabs
from clayfem.postprocess.report.record_charts import Overlay
from clayfem.postprocess.scales import day_text, moment_text, rounded
from clayfem.studies.display import Display, on_log_time, percent, range_text
from clayfem.studies.fit.gauges import Gauge
from clayfem.studies.fit.observational import ObservationalFit
from clayfem.studies.fit.study import Fitted

NAMES = {"asaoka": "Asaoka", "hyperbolic": "Hyperbolic"}
MOST_POINTS = 1000
_COLOURS = {"asaoka": 2, "hyperbolic": 3}


class FitReport:
    def __init__(self, case: Case, fitted: Fitted, bands: dict[str, Floats]) -> None:
        self._fitted, self._summary, self._bands = fitted, fitted.summary, bands
        self._display = Display(case, bands)
        self._figures = fitted.summary["forecast"]
        self._scale = self._display.scale(fitted.forecast.column)
        self._constructions = {name: one for name, one in fitted.constructions.items() if one}

    def page(self, input_text: str) -> Page:
        summary = self._summary
        count = sum(one["fitted"] for one in summary["measured"].values())
        gauges = [self._gauge_chart(gauge) for gauge in self._fitted.gauges]
        return Page(
            summary["title"] or "Fit",
            subtitle=f"A fit to {count:,} readings. Ranges and bands are at 90 %.",
            stopped=summary["reason"],
            answers=self.answers(),
            warnings=summary["warnings"],
            sections=[
                Section("Forecast", list(self._forecast()) if self._figures else []),
                Section("Parameters", [self.parameter_table(), *self._correlations()]),
                Section("Readings", [self._gauge_table(), *gauges]),
                Section("Classical estimates", list(self._construction_charts())),
                Section("Input", [Listing("The fitted input file", input_text)]),
            ],
        )

    def answers(self) -> list[Answer]:
        if not (figures := self._figures):
            return []
        place, now = figures["of"].rpartition(".")[0], figures["last_reading_time_s"]
        settlements = {
            f"Final settlement of {place}": figures["final_settlement_m"],
            f"Still to come after {self._time(now)}": figures["remaining_settlement_m"],
        }
        return [
            *(
                Answer(
                    label,
                    self._scale.text(one["value"]),
                    range_text(one["low"], one["high"], self._scale),
                )
                for label, one in settlements.items()
            ),
            *(
                Answer(f"Time to {self._goal(target)}", *self._times(target["time_s"]))
                for target in figures["targets"]
            ),
            *(
                Answer(f'End of stage "{name}"', *self._times(times))
                for name, times in figures["stage_end_times_s"].items()
            ),
        ]

    def parameter_table(self) -> HtmlTable:
        rows = [
            [
                key,
                row["unit"],
                rounded(row["start"], 4),
                rounded(row["value"], 4),
                "" if row["sd"] is None else rounded(row["sd"], 2),
                f"{rounded(row['low'])} to {rounded(row['high'])}",
                "not determined"
                if not row["determined"]
                else "at a bound"
                if row["at_bound"]
                else "determined",
            ]
            for key, row in self._summary["parameters"].items()
        ]
        return HtmlTable(
            "", ["Parameter", "Unit", "First guess", "Fitted", "SD", "90 % range", ""], rows
        )

    def comparison_table(self) -> HtmlTable:
        figures = self._figures
        finals = [figures["final_settlement_m"]["value"], *(figures[f"{n}_final_m"] for n in NAMES)]
        rows = [["Final settlement", *("-" if s is None else self._scale.text(s) for s in finals)]]
        for target in figures["targets"]:
            times = [target["time_s"]["value"], *(target[f"{name}_time_s"] for name in NAMES)]
            clock = self._display.time(next(filter(None, times), 0.0))
            cells = ("-" if time is None else clock.text(time) for time in times)
            rows.append([f"Time to {self._goal(target)}", *cells])
        return HtmlTable(
            "Beside the classical estimates",
            ["", "Fitted model", *NAMES.values()],
            rows,
            caption="The classical methods use one settlement gauge, from the end of loading. "
            "They need six readings of a settlement that is slowing down; a dash is no answer.",
        )

    def _time(self, time: float) -> str:
        return moment_text(time, self._display.start, self._display.time(time).text(time))

    def _goal(self, target: dict[str, Any]) -> str:
        if target["degree"] is None:
            return self._scale.text(target["settlement_m"])
        return f"{100 * target['degree']:g} % consolidation"

    def _times(self, times: dict[str, Any]) -> tuple[str, str]:
        value, low, high = times["value"], times["low"], times["high"]
        end = self._time(self._figures["end_time_s"])
        if value is None:
            return "not reached", f"by {end}" + (
                f"; {self._time(low)} at the soonest" if low else ""
            )
        clock = self._display.time(value)
        note = (
            f"from {clock.text(low)}; perhaps not by {end}"
            if high is None
            else range_text(low, high, clock)
        )
        first, day, last = (
            day_text(one, self._display.start) if one else "" for one in (low, value, high)
        )
        if day:
            note += f"; on {day}" + f", or from {first} to {last}" * bool(first and last)
        return clock.text(value), note

    def _forecast(self) -> Iterator[Block]:
        column, figures, times = self._fitted.forecast.column, self._figures, self._bands["time_s"]
        timed = (gauge for gauge in self._fitted.gauges if not gauge.readings.place)
        gauges = [gauge for gauge in timed if gauge.readings.column == column]
        # The chart ends soon after the curve has levelled off.
        curve = self._bands[column]
        moving = times[np.abs(curve - curve[-1]) > 0.01 * np.abs(curve).max()]
        wanted = [one["time_s"]["value"] or 0.0 for one in figures["targets"]]
        ends = [*moving[-1:], *wanted, *(self._last_time(gauge) for gauge in self._fitted.gauges)]
        end = min(1.25 * max(ends), times[-1])
        clock, size = self._display.time(end), self._scale.size
        marks = self._reading_marks(gauges, end)
        for name, one in self._constructions.items():
            shown = times[: np.searchsorted(times, end) + 1]
            x, y = shown / clock.size, one.settlement(shown) / size
            marks.append(Line(NAMES[name], x, y, colour=_COLOURS[name], style="dashed", width=1.4))
        goals = [one["settlement_m"] for one in figures["targets"] if one["degree"] is None]
        marks += [Rule(f"target {self._scale.text(goal)}", y=goal / size) for goal in goals]
        chart = self._display.band_chart(column, ("forecast", curve), end, marks)
        reached = figures["degree_reached"]
        caption = (
            f"At the last fitted reading, {percent(reached['value'])} of the final settlement had "
            f"taken place ({percent(reached['low'])[:-2]} to {percent(reached['high'])}). The band "
            "covers the fitted parameters' uncertainty"
            + (", and the model's own error." if self._summary["model_error"] else " alone.")
        )
        chart = replace(chart, wide=True, height=0.85, caption=caption)
        first = min(
            one.readings.times[one.readings.times > 0].min(initial=end / 10)
            for one in self._fitted.gauges
        )
        yield Tabs(
            {"Linear time": [chart], "Log time": [on_log_time(chart, first / 2 / clock.size)]}
        )
        yield self.comparison_table()

    def _last_time(self, gauge: Gauge) -> float:
        return float(gauge.readings.times[gauge.fitted | gauge.kept_back].max(initial=0.0))

    def _reading_marks(self, gauges: list[Gauge], end: float) -> list[Mark]:
        clock, marks = self._display.time(end), list[Mark]()
        for gauge in gauges:
            readings, size = gauge.readings, self._display.scale(gauge.readings.column).size
            x = readings.times / clock.size
            y = (readings.values + gauge.datum(self._fitted.forecast.best)) / size
            fitted, later = (_thinned(np.flatnonzero(m)) for m in (gauge.fitted, gauge.kept_back))
            marks.append(
                Line(readings.name, x[fitted], y[fitted], colour=INK, style="none", marker="circle")
            )
            if len(later):
                name = f"{readings.name}, kept back"
                marks.append(Line(name, x[later], y[later], colour=1, style="none", marker="ring"))
        if (cutoff := self._summary["cutoff_s"]) is not None and cutoff < end:
            marks.append(Rule("cutoff", x=cutoff / clock.size))
        return marks

    def _gauge_chart(self, gauge: Gauge) -> Chart:
        readings, best = gauge.readings, self._fitted.forecast.best
        if readings.place:
            values, match = readings.values + gauge.datum(best), best.matches[readings.name]
            return Overlay(
                readings.name, readings.place, values, match, self._display.scale
            ).chart()
        column, last = gauge.readings.column, float(self._bands["time_s"][-1])
        end = min(1.05 * self._last_time(gauge), last) or last
        marks = self._reading_marks([gauge], end)
        return self._display.band_chart(column, ("fitted", self._bands[column]), end, marks)

    def _gauge_table(self) -> HtmlTable:
        rows: list[list[str | float | None]] = []
        for name, one in self._summary["measured"].items():
            scale = self._display.scale(one["column"])
            error, accuracy, later = (
                "" if one[key] is None else scale.text(one[key])
                for key in ("rms_error", "accuracy_used", "kept_back_rms_error")
            )
            inside = f"{one['kept_back_in_band']} of {one['kept_back']}" if one["kept_back"] else ""
            rows.append([name, str(one["fitted"]), error, accuracy, later, inside])
        header = ["Gauge", "Readings fitted", "RMS error", "Accuracy used"]
        return HtmlTable(
            "",
            [*header, "Kept back: RMS error", "Kept back: in the band"],
            rows,
            caption="A kept-back reading is held against the band widened by its own accuracy.",
        )

    def _correlations(self) -> Iterator[HtmlTable]:
        keys = list(self._summary["parameters"])
        if len(keys) > 1:
            pairs = zip(keys, self._summary["correlation"], strict=True)
            rows = [[key, *(f"{round(one, 2) + 0:.2f}" for one in row)] for key, row in pairs]
            caption = "Near 1 or -1, a change in one parameter can be made good by the other."
            yield HtmlTable("Correlations", ["", *keys], rows, caption=caption)

    def _construction_charts(self) -> Iterator[Chart]:
        unit, size = self._scale
        if one := self._constructions.get("asaoka"):
            ends = np.array([one.x[0], one.final])
            yield Chart(
                "Asaoka's construction",
                Axis("Mean settlement in one interval", unit),
                Axis("In the next", unit),
                [
                    *_line_marks(one, ends, size, size),
                    Line("no change", ends / size, ends / size, style="dotted"),
                ],
                caption=f"The lines meet at {self._scale.text(one.final)}.",
            )
        if one := self._constructions.get("hyperbolic"):
            clock = self._display.time(one.x[-1])
            yield Chart(
                "The hyperbolic construction",
                Axis("Time under constant load", clock.unit),
                Axis("Time over added settlement", f"{clock.unit}/{unit}"),
                _line_marks(one, np.array([0.0, one.x[-1]]), clock.size, clock.size / size),
                caption=f"The slope gives a final settlement of {self._scale.text(one.final)}.",
            )


def _line_marks(one: ObservationalFit, ends: Floats, x_size: float, y_size: float) -> list[Mark]:
    x, y = _thinned(one.x) / x_size, _thinned(one.y) / y_size
    return [
        Line("readings", x, y, colour=INK, style="none", marker="circle"),
        Line("fitted line", ends / x_size, (one.intercept + one.slope * ends) / y_size),
    ]


def _thinned(values: Any) -> Any:
    return values[:: 1 + len(values) // MOST_POINTS]
