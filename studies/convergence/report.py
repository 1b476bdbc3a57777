"""A convergence study as a table of text, and as a report."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from clayfem.postprocess.charts.chart import Axis, Chart, Line
from clayfem.postprocess.charts.time_axis import elapsed_axis
from clayfem.postprocess.page import Answer, HtmlTable, Page, Section, Tabs
from clayfem.postprocess.scales import (
    Scale,
    length_scale,
    moment_text,
    rounded,
    time_scale,
)
from clayfem.studies.convergence.estimate import ErrorEstimate
from clayfem.studies.convergence.study import Convergence, LevelRun, QuantityEstimate
from clayfem.studies.convergence.values import TrackedQuantity

HEADER = ("", "as given", "mesh error", "time error")
_METHOD = (
    "An error is the change to the finest run, plus the changes still to come if they go on "
    "shrinking. It says how well the equations are solved, not how well they describe the ground."
)


def rows(findings: Sequence[QuantityEstimate]) -> list[list[str]]:
    """Under HEADER."""
    return [
        [one.value.label, _given(one), _error(one, one.mesh), _error(one, one.time)]
        for one in findings
    ]


def page(study: Convergence) -> Page:
    values = {
        one.value.subject: one.value for one in study.findings if one.value.unit not in ("s", "")
    }
    views = {
        subject: [
            _chart("On each mesh", value, study.meshes, study.start),
            _chart("With each time step", value, study.times, study.start),
        ]
        for subject, value in values.items()
    }
    by_run = [
        [one.value.label, *(_value(one, one.value.read(run.results), 5) for run in study.runs)]
        for one in study.findings
    ]
    costs = [
        [run.level.label, *(run.results.summary[key] for key in ("unknowns", "steps", "status"))]
        for run in study.runs
    ]
    has_time = study.given.results.history["time_s"][-1] > 0
    return Page(
        study.title or "Convergence",
        subtitle="Estimated errors from the mesh and from the time steps",
        stopped=study.given.reason,
        answers=list(_answers(study.findings)) if study.findings else [],
        warnings=study.warnings(),
        sections=[
            Section("Errors", [HtmlTable("", HEADER, rows(study.findings), caption=_METHOD)]),
            Section("Histories", [Tabs(views)] if has_time and views else []),
            Section(
                "Runs",
                [
                    HtmlTable("Values", ["", *(run.level.label for run in study.runs)], by_run),
                    HtmlTable("Sizes", ("run", "unknowns", "steps", "status"), costs, wide=False),
                ],
            ),
        ],
    )


def _answers(findings: Sequence[QuantityEstimate]) -> Iterator[Answer]:
    for part in ("mesh", "time"):
        estimates: list[tuple[QuantityEstimate, ErrorEstimate]] = [
            (one, getattr(one, part)) for one in findings
        ]
        finding, worst = max(estimates, key=lambda pair: _badness(*pair))
        text = _error(finding, worst) if worst.error is None else _share(worst.error, finding.scale)
        yield Answer(f"Largest {part} error", text, finding.value.label)


def _badness(finding: QuantityEstimate, estimate: ErrorEstimate) -> tuple[bool, float]:
    return estimate.converges is False, (estimate.error or 0.0) / finding.scale


def _scale(unit: str, size: float) -> Scale:
    return {"m": length_scale(size), "s": time_scale(size)}.get(unit, Scale(unit, 1.0))


def _given(finding: QuantityEstimate) -> str:
    text, value = _value(finding, finding.given), finding.value
    if value.unit != "s" or finding.given is None:
        return text
    return moment_text(finding.given, value.start, text)


def _value(finding: QuantityEstimate, number: float | None, digits: int = 4) -> str:
    if number is None:
        return "not reached"
    scale = _scale(finding.value.unit, finding.scale)
    shown = number if abs(number) > 1e-6 * finding.scale else 0.0
    return f"{rounded(shown / scale.size, digits)} {scale.unit}".strip()


def _error(finding: QuantityEstimate, estimate: ErrorEstimate) -> str:
    if estimate.error is None:
        return "does not converge" if estimate.converges is False else "unknown"
    text = _value(finding, estimate.error, 2)
    if finding.given and estimate.error < 1e-4 * abs(finding.given):
        return _share(estimate.error, abs(finding.given))
    if not finding.given or abs(finding.given) < 1e-3 * finding.scale:
        return text
    return f"{text} ({_share(estimate.error, abs(finding.given))})"


def _share(error: float, size: float) -> str:
    return f"{100 * error / size:.2f} %" if error >= 1e-4 * size else "under 0.01 %"


def _chart(
    title: str, value: TrackedQuantity, runs: Sequence[LevelRun], start: datetime | None
) -> Chart:
    histories = [run.results.history for run in runs]
    column, unit = value.column, value.unit
    scale = _scale(unit, max(float(np.nanmax(np.abs(history[column]))) for history in histories))
    end = max(float(history["time_s"][-1]) for history in histories)
    clock = time_scale(end)
    lines = [
        Line(run.level.label, history["time_s"] / clock.size, history[column] / scale.size)
        for run, history in zip(runs, histories, strict=True)
    ]
    y = Axis(value.quantity, scale.unit, reversed=unit == "m", includes_zero=True)
    x = elapsed_axis(clock, start, 0.0, end) if start else Axis("time", clock.unit, scale="log")
    return Chart(title, x, y, lines)
