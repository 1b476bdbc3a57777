"""The report of a forecast: the plates by rank, and each one's curve and earlier forecasts."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from clayfem.postprocess.charts.chart import GREY, INK, Axis, Band, Bars, Chart, Line, Mark, Rule
from clayfem.postprocess.charts.time_axis import elapsed_axis
from clayfem.postprocess.page import Answer, Block, HtmlTable, Page, Section, Tabs
from clayfem.postprocess.scales import length_scale, time_scale
from clayfem.studies.forecast.plate import PlateForecast
from clayfem.studies.forecast.study import ForecastStudy

MOST_DRAWN, MOST_BARS, MOST_POINTS, MOST_WARNINGS = 120, 20, 200, 8
METHODS = {"asaoka": "Asaoka", "hyperbolic": "Hyperbolic"}
Entry = Mapping[str, Any]


class ForecastReport:
    def __init__(self, study: ForecastStudy, summary: Entry) -> None:
        self._study, self._summary, self._entries = study, summary, summary["plates"]
        self._known = [one for one in self._entries if one["rank"]]
        self._scale = length_scale(max((one["final_m"]["value"] for one in self._known), default=0))
        self._until = study.when(study.horizon)

    def page(self) -> Page:
        study, summary, entries = self._study, self._summary, self._entries
        views = {
            entry["name"] or "": self._plate_blocks(plate, entry)
            for plate, entry in zip(study.plates[:MOST_DRAWN], entries, strict=False)
        }
        is_one, warnings = len(entries) == 1, summary["warnings"]
        drawn: list[Block] = (
            next(iter(views.values())) if is_one else [Tabs(views, prints_all=True)]
        )
        if len(entries) > MOST_DRAWN:
            drawn.insert(0, f"The first {MOST_DRAWN} are drawn. plates.csv has them all.")
        if len(warnings) > MOST_WARNINGS:
            urgent = [text for text in warnings if "speeding up" in text or "to fail" in text]
            general = study.table.warnings[:MOST_WARNINGS]
            warnings = [*urgent, *general, "Some records are amiss. See the findings below."]
        cutoff = study.table.cutoff
        used = "all readings" if cutoff is None else f"the readings up to {study.when(cutoff)}"
        return Page(
            summary["title"],
            subtitle=f"From {used}, to {self._until}. Bands and ranges are 90 %.",
            stopped=summary["reason"],
            answers=list(self.answers()),
            warnings=warnings,
            sections=[
                Section("Ranking", [] if is_one else [*self._bars(), self.ranking()]),
                Section("Forecast" if is_one else "Plates", drawn),
                Section("Findings", [*self._findings()]),
                Section("Table", [self.columns()]),
            ],
        )

    def columns(self) -> str:
        taken = (f'"{label}" as the {role}' for role, label in self._summary["columns"].items())
        return f"Read {', '.join(taken)}."

    def answers(self) -> Iterator[Answer]:
        if not self._known:
            return
        first, length = self._known[0], self._length
        if len(self._entries) > 1:
            yield Answer("Plates with a forecast", f"{len(self._known)} of {len(self._entries)}")
            label = f"Most to come: {first['name']}"
            yield Answer(label, *_ranged(first["to_come_m"], length, self._scale.unit))
            last = max(self._known, key=lambda one: _or_never(one["target_time_s"]["value"]))
            label = f"Last to reach {self._study.target}: {last['name']}"
            yield Answer(label, *self._dates(last))
            return
        unit, now = self._scale.unit, self._study.when(first["last_reading_s"])
        yield Answer("Settled", f"{length(first['settlement_m'])} {unit}", f"by {now}")
        yield Answer(f"To come by {self._until}", *_ranged(first["to_come_m"], length, unit))
        yield Answer("Degree of consolidation", *_ranged(first["degree"], _percent, "%"))
        yield Answer(f"Reaches {self._study.target}", *self._dates(first))

    def ranking(self) -> HtmlTable:
        unit, rows = self._scale.unit, []
        for one in self._entries:
            kinds = Counter(finding["kind"] for finding in one["findings"])
            notes = [one["status"]] * (one["status"] != "forecast")
            notes += [f"{kind} ({count})" if count > 1 else kind for kind, count in kinds.items()]
            cells = [""] * 8
            if one["rank"]:
                cells = [
                    self._length(one["settlement_m"]),
                    *_ranged(one["to_come_m"], self._length),
                    _percent(one["degree"]["value"]),
                    self._dates(one)[0],
                    self._length(one["final_m"]["value"]),
                    *(self._length(one[f"{name}_m"]) for name in METHODS),
                ]
            rows.append([one["name"] or "", *cells, ", ".join(notes)])
        header = ["Plate", f"Settled ({unit})", "To come", "90 % range", "Degree (%)"]
        header += [f"Reaches {self._study.target}", "Final", *METHODS.values(), "Notes"]
        caption = (
            f"Ranked by the settlement to come. It and the final settlement are by {self._until}, "
            "with creep and planned filling. The two classical methods know neither."
        )
        return HtmlTable("", header, rows, caption=caption)

    def comparison(self, entry: Entry) -> HtmlTable:
        unit = self._scale.unit
        rows = [[f"Model, by {self._until}", *_ranged(entry["final_m"], self._length, unit)]]
        for name, label in METHODS.items():
            final = entry[f"{name}_m"]
            rows.append(
                [label, "no estimate" if final is None else f"{self._length(final)} {unit}", ""]
            )
        caption = "The classical methods need six readings that slow down under a steady load."
        caption += (
            " They leave out creep" + " and the planned filling" * entry["has_planned_filling"]
        )
        header = ["Method", "Final settlement", "90 % range"]
        return HtmlTable("", header, rows, caption=f"{caption}.", wide=False)

    def _length(self, value: float | None) -> str:
        digits = 2 if self._scale.unit == "m" else 0
        return (
            "" if value is None else f"{round(value / self._scale.size, digits) + 0.0:.{digits}f}"
        )

    def _dates(self, entry: Entry) -> tuple[str, str]:
        def text(time: float | None) -> str:
            return f"after {self._until}" if time is None else self._study.when(time)

        value, low, high = entry["target_time_s"].values()
        return text(value), "" if low is None else f"{text(low)} to {text(high)}"

    def _bars(self) -> Iterator[Chart]:
        if len(shown := self._known[:MOST_BARS]) < 2:
            return
        best, low, high = (
            np.transpose([[*one["to_come_m"].values()] for one in shown]) / self._scale.size
        )
        yield Chart(
            "Settlement to come" + f": the first {MOST_BARS}" * (len(self._known) > MOST_BARS),
            Axis(f"To come by {self._until}", self._scale.unit, includes_zero=True),
            Axis("", categories=[one["name"] for one in shown], reversed=True),
            [
                Bars("90 % range", high, low, colour=5),
                Line(
                    "forecast", best, range(len(shown)), colour=INK, style="none", marker="circle"
                ),
            ],
            wide=True,
            height=0.2 + 0.035 * len(shown),
        )

    def _findings(self) -> Iterator[HtmlTable]:
        rows = []
        for one in self._entries:
            rows += [[one["name"] or "", one["status"], one["reason"]]] * bool(one["reason"])
            rows += [[one["name"] or "", own["kind"], own["text"]] for own in one["findings"][:30]]
        if rows and len(self._summary["warnings"]) > MOST_WARNINGS:
            yield HtmlTable("", ["Plate", "Kind", "Finding"], rows)

    def _plate_blocks(self, plate: PlateForecast, entry: Entry) -> list[Block]:
        blocks: list[Block] = []
        if len(self._entries) > 1:
            blocks += filter(None, [plate.reason, *(one.text for one in plate.findings[:5])])
        if np.isfinite(plate.rows.settlements).any():
            blocks += self._histories(plate, entry)
        if plate.prediction:
            blocks[-1:-1] = [self._trail(plate)]
            blocks.append(self.comparison(entry))
        return blocks

    def _time_axis(self, first: float, last: float) -> tuple[Axis, float]:
        clock = time_scale(min(last - first, 6e7) if last - first < 2e8 else last - first)
        return elapsed_axis(clock, self._study.table.start, first, max(last, first + 1)), clock.size

    def _histories(self, plate: PlateForecast, entry: Entry) -> list[Chart]:
        rows, found, size = plate.rows, plate.prediction, self._scale.size
        first, end = rows.times[0], rows.times[-1]
        if found:
            record = entry["last_reading_s"] - first
            reached = entry["target_time_s"]["value"] or first
            end = max(end, first + np.clip(1.1 * (reached - first), 1.5 * record, 4 * record))
            end = min(end, found.times[-1])
        axis, clock = self._time_axis(first, end)
        marks: list[Mark] = []
        if found:
            x = np.union1d(found.times[found.times < end], [end])
            best, low, high = found.at(x) / size
            marks += [
                Band("90 % band", x / clock, low, high, 0),
                Line("forecast", x / clock, best, colour=0),
            ]
            if not self._study.target.is_degree:
                marks.append(Rule("target", y=self._study.target.value / size))
        used = plate.mended if len(plate.mended) else rows.settlements
        kinds: Any = (
            (
                "as read",
                np.where(used == rows.settlements, np.nan, rows.settlements),
                1,
                "triangle",
            ),
            ("after the cutoff", rows.kept_back, GREY, "ring"),
            ("readings", used, INK, "circle"),
        )
        for name, values, colour, marker in kinds:
            if len(own := np.flatnonzero(np.isfinite(values))):
                own = own[:: len(own) // MOST_POINTS + 1]
                x, y = rows.times[own] / clock, values[own] / size
                is_sound = name != "as read"
                marks.append(
                    Line(
                        name, x, y, colour=colour, style="none", marker=marker, sets_limits=is_sound
                    )
                )
        filling = plate.fit.record.filling if plate.fit else None
        x = np.union1d(rows.times[:: len(rows.times) // MOST_POINTS + 1], [end])
        x, y = (x, filling.at(x)) if filling else (rows.times, rows.thicknesses)
        title = f": {rows.name}" * bool(rows.name)
        down, up = (
            Axis("Settlement", self._scale.unit, reversed=True),
            Axis("Fill", "m", includes_zero=True),
        )
        return [
            Chart(f"Settlement{title}", axis, down, marks),
            Chart(f"Filling{title}", axis, up, [Line("", x / clock, y, colour=4)], height=0.35),
        ]

    def _trail(self, plate: PlateForecast) -> Chart:
        times = np.array([one.time for one in plate.trail])
        axis, clock = self._time_axis(
            plate.rows.times[0], times[-1] + 0.03 * np.ptp(plate.rows.times)
        )
        best, low, high = np.transpose([one.band for one in plate.trail]) / self._scale.size
        return Chart(
            "How the forecast has moved",
            axis,
            Axis(f"Settlement by {self._until}", self._scale.unit, reversed=True),
            [
                Band("90 % band", times / clock, low, high, 2),
                Line("forecast", times / clock, best, colour=2, marker="circle"),
            ],
            caption="Each point uses the readings up to its time, and the whole of the filling.",
        )


def _ranged(band: Entry, text: Callable[[float], str], unit: str = "") -> tuple[str, str]:
    value, low, high = map(text, band.values())
    return f"{value} {unit}".strip(), f"{low} to {high} {unit}".strip()


def _percent(share: float) -> str:
    return f"{100 * share:.0f}"


def _or_never(time: float | None) -> float:
    return np.inf if time is None else time
