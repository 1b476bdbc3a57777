"""The findings of Okumura's method: forward, backward, and refitted."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.lab.methods import swelling
from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues, at_rest
from clayfem.lab.methods.compression import LN10, interpret_compression
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.disturbance import BREAKS, HONMOKU, RECOVERED, Constants, Refit, Sample
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.restoration import LEAST_SCATTER, RATIOS, Restoration
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, guide, points
from clayfem.postprocess.charts.chart import INK, Axis, Band, Chart, Line, Mark, Rule
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.page import HtmlTable

CONSTANTS = "constants.csv"
_STRESS, _VOID_RATIO = Axis("Vertical effective stress", "kPa", scale="log"), Axis("Void ratio")
_POOR_FIT = 0.004  # r.m.s., as a share of the fall in void ratio


def forward_findings(sample: Sample, index: float | None, at: Sequence[float] | None) -> Findings:
    """By default the table runs from RCR 0 to 2, in tenths."""
    index, past = index or sample.compression_index, np.array([sample.preconsolidation])
    stress = np.array(at) if at else sample.residual * sample.ratio ** (np.arange(21) / 10)
    table = _table(sample, stress, index)
    if not (table["void_ratio"] > 0).all():
        raise LabError("the void ratio falls below zero. Check e0 and the stresses.")
    summary = _summary(sample, index) | {
        "at_preconsolidation": {key: float(v[0]) for key, v in _table(sample, past, index).items()}
    }
    there, fine = summary["at_preconsolidation"], np.geomspace(sample.residual, stress.max(), 200)
    findings = Findings(
        summary,
        answers(
            ("Disturbance ratio", sample.ratio, "", ""),
            ("Void ratio lost", sample.e0 - there["void_ratio"], "", "on reloading to s0"),
            ("mv", there["mv_per_kPa"], "1/kPa", "at s0, disturbed"),
            ("mv", there["undisturbed_mv_per_kPa"], "1/kPa", "at s0, undisturbed"),
            ("Recovered at", sample.recovery_stress, "kPa", "RCR = 2"),
        ),
        [
            _curve_chart(sample, index, fine, [Line("disturbed", fine, sample.void_ratio(fine))]),
            _mv_chart(sample, index, fine, []),
            Chart(
                "Void decrease ratio",
                Axis("RCR"),
                Axis("VDR"),
                [Line("", sample.rcr(fine), sample.vdr(fine, index))],
            ),
        ],
        table,
    )
    if stress.max() > 1.001 * sample.recovery_stress:
        findings.warnings.append(
            f"Above {sample.recovery_stress:.4g} kPa (RCR = 2) eq. 17 is extrapolated. "
            "There, a real sample follows its undisturbed line."
        )
    return findings


def backward_findings(
    found: Restoration, curve: CompressionCurve, is_own_clay: bool, known: SourcedValues
) -> Findings:
    sample, rows = found.sample, curve.envelope
    index, stress, e = sample.compression_index, curve.stress[rows], curve.void_ratio[rows]
    mv = float(sample.undisturbed_mv(np.array(sample.preconsolidation), index))
    summary = _summary(sample, index) | {
        "mv_per_kPa": mv,
        "ranges": {
            "preconsolidation_kPa": list(found.preconsolidation_range),
            "disturbance_ratio": list(found.ratio_range),
            "compression_index": list(found.index_range),
            "mv_per_kPa": list(found.mv_range),
        },
        "determined_between_kPa": [sample.preconsolidation, float(stress[-1])],
        "reached_rcr": found.reached_rcr,
        "scale": found.scale,
        "misfit": found.misfit,
        "as_sampled": _as_sampled(curve),
    }
    fine = np.geomspace(min(stress[0], sample.residual), stress[-1], 200)
    marks: list[Mark] = [
        Band("range of s0", found.preconsolidation_range, e.min(), sample.e0, 1),
        points("readings", stress, e, INK),
        Line("disturbed, fitted", fine, found.void_ratio(fine), colour=0),
    ]
    middle, chords = (
        np.sqrt(stress[1:] * stress[:-1]),
        -np.diff(np.log1p(e)) / np.diff(np.log(stress)),
    )
    within = fine[fine <= sample.recovery_stress]
    findings = Findings(
        summary,
        answers(
            (
                "Preconsolidation stress",
                sample.preconsolidation,
                "kPa",
                _span(found.preconsolidation_range),
            ),
            ("Cc", index, "", f"{_span(found.index_range)}; lambda = {index / LN10:.3g}"),
            ("mv at that stress", mv, "1/kPa", _span(found.mv_range)),
            ("Disturbance ratio", sample.ratio, "", _span(found.ratio_range)),
        ),
        [
            _curve_chart(sample, index, fine, marks),
            _mv_chart(sample, index, within, [points("readings", middle, chords / middle, INK)]),
        ],
        _table(sample, stress, index) | {"void_ratio": e, "fitted_e": found.void_ratio(stress)},
        warnings=_warnings(found, float(np.ptp(e)), is_own_clay),
    )
    findings.material = _material(sample, curve, known)
    return findings


def refit_findings(found: Refit, samples: dict[str, tuple[Sample, CompressionCurve]]) -> Findings:
    constants = found.constants
    table = {"rcr_from": BREAKS, "beta": constants.betas, "slope": constants.slopes}
    rcr = np.linspace(0, RECOVERED, 101)
    curves: list[Mark] = []
    for colour, (name, (one, curve)) in enumerate(samples.items()):
        fitted = Sample(one.preconsolidation, one.residual, one.e0, constants)
        fine = np.geomspace(curve.stress.min(), curve.stress.max(), 100)
        curves += [
            points(name, curve.stress[curve.envelope], curve.void_ratio[curve.envelope], colour),
            Line("", fine, fitted.rejoined_void_ratio(fine), colour=colour),
        ]
    branches = [
        Line("refitted", rcr, constants.mv_stress(rcr)),
        guide("Honmoku clay (Table 3)", rcr, HONMOKU.mv_stress(rcr)),
    ]
    rows = list(zip(*table.values(), HONMOKU.betas, HONMOKU.slopes, strict=True))
    header = ["From RCR", "beta", "log(alpha/beta)", "Table 3's beta", "Table 3's log(alpha/beta)"]
    return Findings(
        {"constants": _constants(constants), "misfit": found.misfit},
        answers(
            ("mv s at RCR = 1", float(constants.mv_stress(np.array(1.0))), "", "Table 3: 0.0572"),
            ("Misfit", found.misfit, "", "r.m.s., in void ratio"),
        ),
        [
            Chart("The refitted curves", _STRESS, _VOID_RATIO, curves),
            Chart(
                "The three branches", Axis("RCR"), Axis("mv times stress", scale="log"), branches
            ),
        ],
        table,
        [HtmlTable("Constants", header, rows)],
        [
            f"No reading lies on the branch from RCR {BREAKS[branch]:g}: its slope is Table 3's."
            for branch in found.borrowed
        ],
        files={CONSTANTS: columns_as_csv(table)},
    )


def _constants(constants: Constants) -> dict[str, list[float]]:
    return {"rcr_from": list(BREAKS), "beta": [*constants.betas], "slope": [*constants.slopes]}


def _summary(sample: Sample, index: float) -> dict[str, Any]:
    return {
        "preconsolidation_kPa": sample.preconsolidation,
        "residual_kPa": sample.residual,
        "disturbance_ratio": sample.ratio,
        "e0": sample.e0,
        "compression_index": index,
        "lambda": index / LN10,
        "recovery_stress_kPa": sample.recovery_stress,
        "constants": _constants(sample.constants),
    }


def _table(sample: Sample, stress: Floats, index: float) -> dict[str, Floats]:
    rcr = sample.rcr(stress)
    return {
        "sigma_v_eff_kPa": stress,
        "void_ratio": sample.void_ratio(stress),
        "rcr": rcr,
        "vdr": sample.vdr(stress, index),
        "mv_per_kPa": np.where(rcr > -1e-9, sample.mv(stress), np.nan),
        "undisturbed_void_ratio": sample.undisturbed_void_ratio(stress, index),
        "undisturbed_mv_per_kPa": sample.undisturbed_mv(stress, index),
    }


def _as_sampled(curve: CompressionCurve) -> dict[str, float | None] | None:
    """What the usual reading of this curve gives."""
    try:
        usual = interpret_compression(curve)
    except LabError:
        return None
    return {"lambda": usual.lambda_, "preconsolidation_kPa": usual.preconsolidation}


def _span(ends: tuple[float, float]) -> str:
    return f"{ends[0]:.3g} to {ends[1]:.3g}" if ends[1] < 999 else f"{ends[0]:.0f} to {ends[1]:.0f}"


def _warnings(found: Restoration, fall: float, is_own_clay: bool) -> list[str]:
    texts = []
    if not is_own_clay:
        scaled = "" if found.scale == 1 else f", with mv scaled by {found.scale:.3g} to fit"
        other = "shape" if found.allows_scale else "shape or steepness"
        texts.append(
            f"The constants are Honmoku clay's{scaled}. The ranges do not cover a clay whose curve "
            f"has another {other}: refit the constants if you can."
        )
    if found.misfit > max(_POOR_FIT * fall, 2 * LEAST_SCATTER):
        texts.append(
            f"The method fits this curve poorly (r.m.s. {found.misfit:.2g} in void ratio), so the "
            "restored values are doubtful. A curve that yields sharply needs no restoring."
        )
    if not 0.5 < found.scale < 2:
        texts.append("This clay is so unlike Honmoku clay that the restored values are doubtful.")
    if found.reached_rcr < BREAKS[-1]:
        texts.append(
            f"The test reaches only RCR {found.reached_rcr:.2g}, so the undisturbed line rests on "
            f"the constants. Load the sample to {found.sample.recovery_stress:.4g} kPa."
        )
    if not 1.01 * RATIOS[0] < found.sample.ratio < 0.99 * RATIOS[1]:
        texts.append(
            f"The disturbance ratio is at an end of the range {RATIOS[0]:g} to {RATIOS[1]:g} that "
            "the method covers, so the restored values are doubtful."
        )
    return texts


def _material(sample: Sample, curve: CompressionCurve, known: SourcedValues) -> MaterialDraft:
    rest, past = at_rest(known), sample.preconsolidation
    lambda_ = sample.compression_index / LN10
    mean = swelling.mean_stress(curve, past, rest["k0_nc"][0], rest["poisson"][0])
    slope = curve.swelling_slope(mean)
    kappa = (
        (slope, swelling.SWELLING_ORIGIN) if slope else (lambda_ / 10, f"{ASSUMED}: lambda / 10")
    )
    parameters = {
        "lambda": (lambda_, "the restored virgin line"),
        "kappa": known.get("kappa", kappa),
        "e0": (sample.e0, "the sample before it was reloaded"),
    }
    remark = (
        f"The restored preconsolidation stress is {past:.4g} kPa. It belongs to the [[layer]]: "
        "pop = that less the in-situ stress."
    )
    return MaterialDraft.of("sekiguchi-ohta", parameters | rest, remark)


def _curve_chart(sample: Sample, index: float, stress: Floats, marks: list[Mark]) -> Chart:
    ends = np.array([stress[0], sample.preconsolidation, max(stress[-1], sample.preconsolidation)])
    line = Line("undisturbed", ends, sample.undisturbed_void_ratio(ends, index), colour=1)
    residual = Rule("residual stress", x=sample.residual)
    return Chart("Compression curves", _STRESS, _VOID_RATIO, [*marks, line, residual])


def _mv_chart(sample: Sample, index: float, stress: Floats, marks: list[Mark]) -> Chart:
    stress = stress[stress >= sample.residual]
    past = sample.preconsolidation
    virgin = np.geomspace(past, max(stress.max(initial=0), math.sqrt(2) * past), 30)
    lines = [
        Line("disturbed", stress, sample.mv(stress), colour=0),
        Line("undisturbed", virgin, sample.undisturbed_mv(virgin, index), colour=1),
    ]
    return Chart("Compressibility", _STRESS, Axis("mv", "1/kPa", scale="log"), [*marks, *lines])
