"""The findings of an oedometer or isotropic compression test."""

import math
from typing import Any

import numpy as np

from clayfem.lab.methods import swelling
from clayfem.lab.methods.compression import LN10, WorkMethod
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.load_step import Consolidation
from clayfem.lab.methods.oedometer import Oedometer
from clayfem.lab.methods.replay import Replay
from clayfem.lab.reports.findings import (
    Findings,
    MaterialDraft,
    answers,
    guide,
    log_guide,
    points,
    readings,
)
from clayfem.lab.reports.load_step import step_findings, steps_chart, steps_table
from clayfem.postprocess.charts.chart import Axis, Chart, Line, Mark, Rule
from clayfem.postprocess.files.fragment import FragmentValue
from clayfem.postprocess.page import Tabs

_VOID_RATIO = Axis("Void ratio")
_AGREEMENT = 1.25  # between the two preconsolidation stresses


def oedometer_findings(
    test: Oedometer, steps: list[Consolidation], in_situ: float | None
) -> Findings:
    compression, found = test.compression, test.recompression
    past, unloadings = compression.preconsolidation, swelling.unloadings(test.curve)
    casagrande = compression.casagrande.stress if compression.casagrande else None
    work = compression.work.stress if compression.work else None
    slope = test.curve.swelling_slope()
    summary: dict[str, Any] = {
        "isotropic": test.is_isotropic,
        "e0": test.curve.initial_void_ratio,
        "lambda": compression.lambda_,
        "kappa": test.kappa,
        "compression_index": compression.lambda_ * LN10,
        "swelling_index": slope and slope * LN10,
        "virgin_range_kPa": list(compression.virgin_range),
        "preconsolidation_kPa": past,
        "casagrande": {"preconsolidation_kPa": casagrande},
        "work": {"preconsolidation_kPa": work},
        "ocr": past / in_situ if past and in_situ else None,
        "variable_kappa": found and {"start": found.start, "end": found.end},
        "unloadings": [
            {
                "from_kPa": float(one.past_stress),
                "swelling_index": one.index,
                "ocr": one.ocr.tolist(),
                "secant_swelling_index": one.secant_indices.tolist(),
            }
            for one in unloadings
        ],
    }
    findings = Findings(
        summary,
        answers(
            ("lambda", summary["lambda"], "", f"Cc = {summary['compression_index']:.3g}"),
            ("kappa", test.kappa, "", f"Cs = {summary['swelling_index'] or 0:.3g}"),
            ("Preconsolidation stress", work, "kPa", "by the work method"),
            ("Preconsolidation stress", casagrande, "kPa", "by Casagrande's construction"),
            ("OCR", summary["ocr"], "", ""),
            ("Variable kappa, start", found.start if found else None, "", ""),
            ("Variable kappa, end", found.end if found else None, "", ""),
        ),
        [_construction(test), *([_work_chart(compression.work)] if compression.work else [])],
        {
            "p_eff_kPa" if test.is_isotropic else "sigma_v_eff_kPa": test.curve.stress,
            "void_ratio": test.curve.void_ratio,
        },
        warnings=_warnings(test, in_situ),
    )
    replays: dict[str, Replay] = {}
    if 0 < test.parameters.get("kappa", (0.0, ""))[0] < compression.lambda_:
        findings.material = _material(test, in_situ)
        try:
            replays = test.replays()
            findings.charts.append(_replay_chart(test, replays))
        except LabError as error:
            findings.warnings.append(f"The test cannot be replayed: {error}")
    summary["replay_misfit"] = {name.replace(" ", "_"): r.misfit for name, r in replays.items()}
    if unloadings:
        findings.charts.append(_swelling_chart(unloadings))
    if steps:
        _add_steps(findings, test, steps)
    return findings


def _warnings(test: Oedometer, in_situ: float | None) -> list[str]:
    compression, texts = test.compression, []
    casagrande, work, past = compression.casagrande, compression.work, compression.preconsolidation
    kappa = test.parameters.get("kappa")
    if kappa is None:
        texts.append(
            "The test has no unloading branch, so it gives no kappa, and no material is written. "
            "Add the unloading readings, or give --kappa."
        )
    elif not 0 < kappa[0] < compression.lambda_:
        texts.append(
            f"kappa ({kappa[0]:.3g}) is not between zero and lambda, so no material is written. "
            "Check the unloading readings, or give --kappa."
        )
    elif test.recompression is None:
        texts.append(
            "There is no variable kappa: it needs a reloading branch that falls through 3 readings."
        )
    if past is None:
        texts.append(
            "The curve shows no yield, so it gives no preconsolidation stress. The clay was "
            "normally consolidated from the first load, or was never loaded past its yield stress; "
            "in the second case lambda is far too low."
        )
    elif (test.curve.first_loading[0] < 0.95 * past).sum() < 3:
        texts.append(
            "Under 3 readings come before yield, so the preconsolidation stress is rough. "
            "Begin with smaller loads."
        )
    elif in_situ and past < in_situ:
        texts.append(
            "The preconsolidation stress is below the in-situ stress. The sample may be disturbed: "
            "try clayfem lab disturbance."
        )
    if (
        casagrande
        and work
        and abs(math.log(casagrande.stress / work.stress)) > math.log(_AGREEMENT)
    ):
        texts.append(
            f"The curve is too rounded to fix the preconsolidation stress well: {work.stress:.4g} "
            f"kPa by the work method, and {casagrande.stress:.4g} kPa by Casagrande's."
        )
    if compression.still_steepening:
        texts.append(
            "The curve is still steepening at the last load, so lambda and the preconsolidation "
            "stress may be too low."
        )
    return texts


def _material(test: Oedometer, in_situ: float | None) -> MaterialDraft:
    material = MaterialDraft.of("sekiguchi-ohta", test.parameters)
    past, found = test.compression.preconsolidation, test.recompression
    if past and not test.is_isotropic:
        pop = f"{max(past - in_situ, 0):.4g}" if in_situ else "that less the in-situ stress"
        material.remarks.append(
            f"The preconsolidation stress is {past:.4g} kPa. It belongs to the [[layer]]: "
            f"pop = {pop}."
        )
    if found and test.has_variable_kappa:
        material.values["variable_kappa"] = FragmentValue(
            {"start": found.start, "end": found.end},
            f"recompression from {found.stresses[0]:.4g} to {found.stresses[1]:.4g} kPa",
        )
    return material


def _add_steps(findings: Findings, test: Oedometer, steps: list[Consolidation]) -> None:
    """The material takes the first step that lies wholly on the virgin line, or else the last."""
    virgin = (one for one in steps if one.step.loads and one.step.loads[0] >= test.yield_stress)
    chosen = next(virgin, steps[-1])
    own = step_findings(chosen)
    findings.summary |= own.summary
    findings.answers += own.answers
    findings.charts += own.charts
    findings.warnings += own.warnings
    if len(steps) > 1:
        each = [step_findings(one) for one in steps]
        findings.summary["load_steps"] = [one.summary for one in each]
        findings.charts.append(steps_chart(steps))
        views = {f"Step {number}": one.charts for number, one in enumerate(each, 1)}
        findings.details += [steps_table(steps), Tabs(views)]
    if findings.material and own.material:
        findings.material.values["permeability"] = own.material.values["permeability"]
    if findings.material and chosen.secondary_index:
        alpha = chosen.secondary_index / LN10 / (1 + test.curve.initial_void_ratio)
        findings.material.values["creep"] = FragmentValue(
            {"alpha": alpha, "rate": alpha / float(chosen.step.time[-1])},
            "at the end of the load step; it cannot be used with variable_kappa",
            is_active=False,
        )


def _stress_axis(test: Oedometer) -> Axis:
    return Axis(
        f"{'Mean' if test.is_isotropic else 'Vertical'} effective stress", "kPa", scale="log"
    )


def _construction(test: Oedometer) -> Chart:
    curve, virgin, found = test.curve, test.compression.virgin, test.compression.casagrande
    low, high = curve.stress.min(), curve.stress.max()
    marks: list[Mark] = [
        readings(curve.stress, curve.void_ratio),
        log_guide("virgin line", virgin, low, 2 * high, 0),
    ]
    if found:
        at, e = math.exp(found.point[0]), found.point[1]
        marks += [
            guide("level and tangent", [at, 5 * at], [e, e]),
            log_guide("", found.tangent, at / 2, 5 * at),
            log_guide("bisector", found.bisector, at, 5 * at, 2),
            points("greatest curvature", at, e, 2),
            points(f"{found.stress:.4g} kPa", found.stress, virgin.at(math.log(found.stress)), 1),
        ]
    return Chart("Casagrande's construction", _stress_axis(test), _VOID_RATIO, marks)


def _work_chart(work: WorkMethod) -> Chart:
    # Later readings would squeeze the crossing into a corner.
    shown = slice(int(np.searchsorted(work.stresses, 3 * work.stress)) + 1)
    stresses = work.stresses[shown]
    ends = np.array([0, stresses[-1]])
    marks = [
        readings(stresses, work.work[shown]),
        guide("before yield", ends, work.before.at(ends), 2),
        guide("after yield", ends, work.after.at(ends), 0),
        points(f"{work.stress:.4g} kPa", work.stress, work.before.at(work.stress), 1),
    ]
    x = Axis("Effective stress", "kPa", includes_zero=True)
    return Chart("The work method", x, Axis("Work done", "kJ/m³"), marks)


def _replay_chart(test: Oedometer, replays: dict[str, Replay]) -> Chart:
    marks: list[Mark] = [readings(test.curve.stress, test.curve.void_ratio)]
    marks += [
        Line(f"{name}: r.m.s. {one.misfit:.2g}", one.stress, one.void_ratio)
        for name, one in replays.items()
    ]
    if test.compression.preconsolidation:
        marks.append(Rule("preconsolidation", x=test.compression.preconsolidation))
    caption = "The law's curves are put through the reading at the greatest stress."
    return Chart("The test replayed", _stress_axis(test), _VOID_RATIO, marks, caption=caption)


def _swelling_chart(unloadings: list[swelling.Unloading]) -> Chart:
    marks = [
        readings(one.ocr, one.secant_indices, f"from {one.past_stress:.4g} kPa", index)
        for index, one in enumerate(unloadings)
    ]
    y = Axis("Secant swelling index", includes_zero=True)
    return Chart("Swelling", Axis("OCR", scale="log"), y, marks)
