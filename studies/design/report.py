"""The report of a design."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from clayfem.postprocess.charts.chart import GREY, INK, Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.page import Answer, HtmlTable, Listing, Page, Section
from clayfem.postprocess.scales import Scale, rounded, unit_suffix
from clayfem.studies.curves import TIME
from clayfem.studies.design.requirements import Requirement
from clayfem.studies.design.study import DesignStudy
from clayfem.studies.display import Display

_VERDICTS = {
    "none": ("no value will do", "within the range"),
    "all": ("any value will do", "within the range"),
    "several": ("no single boundary", "the response is not monotonic"),
}


class DesignReport:
    def __init__(self, study: DesignStudy, rows: dict[str, Any], summary: dict[str, Any]) -> None:
        self._study, self._rows, self._summary = study, rows, summary
        self._values = rows[study.variable.column]

    def page(self, input_text: str) -> Page:
        study, summary = self._study, self._summary
        low, high = map(study.text, study.ends)
        title = "The input file" if summary["value"] is None else "The designed input file"
        charts = [self._chart(one) for one in study.requirements] if summary["runs"] else []
        return Page(
            summary["title"] or "Design",
            subtitle=f"{summary['runs']} runs, with {summary['vary']} from {low} to {high}",
            stopped=summary["reason"],
            answers=list(self.answers()),
            warnings=summary["warnings"],
            sections=[
                Section("Requirements", charts),
                Section("Runs", [self._run_table()]),
                Section("Input", [Listing(title, input_text)]),
            ],
        )

    def answers(self) -> Iterator[Answer]:
        study, summary = self._study, self._summary
        if summary["verdict"] in _VERDICTS:
            yield Answer(summary["vary"], *_VERDICTS[summary["verdict"]])
        elif summary["verdict"]:
            way = "or less" if summary["meets"] == "below" else "or more"
            way *= len(study.search.crossings()) == 1
            beyond = f"{study.text(summary['fails_at'])} fails: {summary['governed_by']}"
            yield Answer(summary["vary"], f"{study.text(summary['value'])} {way}".strip(), beyond)
        if len(study.search.crossings()) > 1:
            for low, high in summary["ranges"]:
                yield Answer("Met only from", f"{study.text(low)} to {study.text(high)}")
        if summary["value"] is not None:
            results = study.attempts[summary["value"]].results
            for one, result in zip(study.requirements, results, strict=True):
                scale = self._scale(one)
                yield Answer(one.name, _text(result, scale), _limit_text(one, scale))

    def _scale(self, one: Requirement) -> Scale:
        if one.is_share:
            return Scale("%", 0.01)
        size = np.array([one.limit])
        return Display(self._study.case, {TIME: size, f"{one.result.of}.high": size}).scale(
            one.result.of
        )

    def _chart(self, one: Requirement) -> Chart:
        study, scale, order = self._study, self._scale(one), self._values.argsort()
        x, y = self._values[order] / study.scale.size, self._rows[one.column][order] / scale.size
        y = np.where(np.isinf(y), np.nan, y)
        meets, stopped = self._rows["meets"][order], self._rows["status"][order] != "completed"
        limit = one.limit / scale.size
        marks: list[Mark] = [Line("", x, y, colour=GREY, width=1.2)]
        marks.append(Rule(_limit_text(one, scale), y=limit, colour=INK))
        if (value := self._summary["value"]) is not None:
            marks.append(Rule(study.text(value), x=value / study.scale.size))
        kinds: Any = (
            ("the run stops", stopped, np.full(len(x), limit), INK, "triangle"),
            ("fails a requirement", ~meets & ~stopped, y, 1, "ring"),
            ("meets them all", meets, y, 2, "circle"),
        )
        marks += [
            Line(name, x[own], levels[own], colour=colour, style="none", marker=marker)
            for name, own, levels, colour, marker in kinds
            if own.any()
        ]
        kind: Any = "log" if study.search.span.is_log else "linear"
        across = Axis(study.variable.key, study.scale.unit, scale=kind)
        label = one.result.of.removesuffix(unit_suffix(one.result.unit))
        label = "Change in " * bool(one.since) + label + ", of its final value" * one.is_share
        return Chart(one.name, across, Axis(label, scale.unit), marks)

    def _run_table(self) -> HtmlTable:
        study, rows = self._study, self._rows
        scales = {one.column: self._scale(one) for one in study.requirements}
        cells = [
            [
                str(rows["run"][run]),
                study.text(self._values[run]),
                *(_text(rows[column][run], scale) for column, scale in scales.items()),
                "yes" if rows["meets"][run] else "no",
                rows["reason"][run] and f"{rows['status'][run]} {rows['reason'][run]}",
            ]
            for run in self._values.argsort()
        ]
        names = [one.name for one in study.requirements]
        return HtmlTable("", ["Run", study.variable.key, *names, "Meets all", ""], cells)


def _text(value: float, scale: Scale) -> str:
    if not np.isfinite(value):
        return "" if np.isnan(value) else "unlimited"
    return f"{rounded(value / scale.size, 4)} {scale.unit}".strip()


def _limit_text(one: Requirement, scale: Scale) -> str:
    return f"{'at least' if one.is_least else 'at most'} {_text(one.limit, scale)}"
