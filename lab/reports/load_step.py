"""The findings of load steps that were read in time."""

import math

import numpy as np

from clayfem.lab.methods.assumptions import ASSUMED
from clayfem.lab.methods.load_step import Consolidation, LoadStep, LogTime, Primary
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, guide, points, readings
from clayfem.postprocess.charts.chart import Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.page import HtmlTable
from clayfem.postprocess.scales import YEAR

_SETTLEMENT = Axis("Settlement", "mm", reversed=True)
_POISSON = 1 / 3


def step_findings(found: Consolidation) -> Findings:
    step, root, log = found.step, found.root.primary, found.log.primary if found.log else None
    cv, permeability = root.cv(step), root.permeability(step)
    summary = {
        "loads_kPa": step.loads and list(step.loads),
        "cv_m2_s": cv,
        "permeability_m_s": permeability,
        "root_time": _summary(root, step, "t90_s"),
        "log_time": log and _summary(log, step, "t50_s"),
        "creep_alpha": found.creep,
        "secondary_compression_index": found.secondary_index,
    }
    where = _span(step)
    findings = Findings(
        summary,
        answers(
            ("cv", cv * YEAR, "m²/year", f"by root time{where}"),
            ("cv", log.cv(step) * YEAR if log else None, "m²/year", "by log time"),
            ("Permeability", permeability, "m/s", "by root time"),
            ("Creep coefficient alpha", found.creep, "", "strain for a unit of ln t"),
            ("C alpha", found.secondary_index, "", "void ratio for a tenfold time"),
        ),
        [_root_chart(found), _log_chart(found)],
        {"time_s": step.time, "settlement_m": step.settlement},
    )
    if log is None:
        findings.warnings.append(
            "The readings show no secondary compression after the primary, so there is no cv by "
            "log time and no creep coefficient. Hold the load for longer."
        )
    elif abs(math.log(log.cv(step) / cv)) > math.log(2):
        findings.warnings.append("The two values of cv differ over twofold. Check the drawings.")
    if (mv := root.mv(step)) and permeability:
        young = (1 + _POISSON) * (1 - 2 * _POISSON) / (1 - _POISSON) / mv
        parameters = {
            "young": (young, "from mv of primary consolidation, and poisson"),
            "poisson": (_POISSON, ASSUMED),
            "permeability": (permeability, f"cv by root time, and mv{where}"),
        }
        findings.material = MaterialDraft.of(
            "elastic", parameters, "It holds for these stresses alone."
        )
        findings.material.e0 = step.void_ratio
    else:
        findings.warnings.append("The permeability needs the step's stresses. Give --loads.")
    return findings


def steps_table(steps: list[Consolidation]) -> HtmlTable:
    rows = [
        [
            *(one.step.loads or (None, None)),
            one.root.primary.cv(one.step) * YEAR,
            one.log.primary.cv(one.step) * YEAR if one.log else None,
            one.root.primary.permeability(one.step),
            one.secondary_index,
        ]
        for one in steps
    ]
    header = ["From (kPa)", "To (kPa)", "cv, root time (m²/year)", "cv, log time (m²/year)"]
    return HtmlTable("Load steps", [*header, "Permeability (m/s)", "C alpha"], rows)


def steps_chart(steps: list[Consolidation]) -> Chart:
    _, stress, root, log, *_ = np.array(steps_table(steps).rows, dtype=float).T
    marks = [readings(stress, root, "root time", 0), readings(stress, log, "log time", 1)]
    x, y = Axis("Stress of the step", "kPa", scale="log"), Axis("cv", "m²/year", scale="log")
    return Chart("Coefficient of consolidation", x, y, marks)


def _span(step: LoadStep) -> str:
    return f", from {step.loads[0]:.4g} to {step.loads[1]:.4g} kPa" if step.loads else ""


def _summary(primary: Primary, step: LoadStep, time: str) -> dict[str, float | None]:
    return {
        time: primary.time,
        "cv_m2_s": primary.cv(step),
        "mv_per_kPa": primary.mv(step),
        "permeability_m_s": primary.permeability(step),
    }


def _root_chart(found: Consolidation) -> Chart:
    step, root = found.step, found.root
    t90 = root.primary.time
    shown, ends = step.time <= 6 * t90, np.array([0, 1.3 * t90])
    time = np.linspace(0, math.sqrt(step.time[shown].max()), 100) ** 2
    marks = [
        readings(step.time[shown] / 60, 1e3 * step.settlement[shown]),
        guide("straight start", ends / 60, 1e3 * root.line.at(np.sqrt(ends)), 0),
        guide("1.15 times as long", ends / 60, 1e3 * root.flatter.at(np.sqrt(ends)), 2),
        Line("Terzaghi's curve", time / 60, 1e3 * root.primary.terzaghi(time), colour=4, width=1),
        points(f"t90 = {t90 / 60:.3g} min", t90 / 60, 1e3 * root.flatter.at(math.sqrt(t90)), 1),
    ]
    return Chart(f"Root time{_span(step)}", Axis("Time", "min", scale="root"), _SETTLEMENT, marks)


def _log_chart(found: Consolidation) -> Chart:
    later = found.step.time > 0
    time = found.step.time[later]
    marks: list[Mark] = [readings(time / 60, 1e3 * found.step.settlement[later])]
    if found.log:
        marks += _log_construction(found.log, time[[0, -1]])
    return Chart(
        f"Log time{_span(found.step)}", Axis("Time", "min", scale="log"), _SETTLEMENT, marks
    )


def _log_construction(log: LogTime, ends: np.ndarray) -> list[Mark]:
    start, end, t50 = log.primary.start, log.primary.end, log.primary.time
    return [
        guide("steepest tangent", ends / 60, 1e3 * log.tangent.at(np.log(ends)), 0),
        guide("secondary compression", ends / 60, 1e3 * log.secondary.at(np.log(ends)), 2),
        Rule("0 and 100 %", y=1e3 * start),
        Rule("", y=1e3 * end),
        points(f"t50 = {t50 / 60:.3g} min", t50 / 60, 1e3 * (start + end) / 2, 1),
    ]
