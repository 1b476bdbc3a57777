"""The findings of undrained triaxial strengths at several OCRs."""

import math

import numpy as np

from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues, at_rest
from clayfem.lab.methods.compression import LN10
from clayfem.lab.methods.triaxial import ShansepFit, UndrainedStrengths
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, points
from clayfem.postprocess.charts.chart import INK, Axis, Chart, Line

_POOR_FIT = 0.1


def triaxial_findings(
    tests: UndrainedStrengths, fit: ShansepFit, ratio: float, k0: float, index: float | None
) -> Findings:
    angle = math.degrees(math.asin(3 * ratio / (6 + ratio)))
    ends, measured = np.array([1, tests.ocr.max()]), tests.su / tests.stress
    marks = [
        points("tests", tests.ocr, measured, INK),
        Line(f"{fit.ratio:.3g} OCR^{fit.exponent:.3g}", ends, fit.at(ends), colour=0),
    ]
    x, y = Axis("OCR", scale="log"), Axis("su over the consolidation stress", scale="log")
    consolidation = "isotropic consolidation" if k0 == 1 else f"consolidation at K0 = {k0:g}"
    findings = Findings(
        {
            "M": ratio,
            "friction_angle_deg": angle,
            "strength_exponent": fit.exponent,
            "strength_ratio": fit.ratio,
            "scatter": fit.scatter,
            "k0": k0,
            "tests": len(measured),
        },
        answers(
            ("M", ratio, "", f"after {consolidation}"),
            ("Friction angle", angle, "deg", ""),
            ("Strength exponent", fit.exponent, "", "1 - kappa / lambda"),
            ("Strength ratio", fit.ratio, "", "at OCR 1"),
        ),
        [Chart("Undrained strength", x, y, marks)],
        {
            "ocr": tests.ocr,
            "sigma_v_eff_kPa": tests.stress,
            "su_kPa": tests.su,
            "fitted_su_kPa": fit.at(tests.ocr) * tests.stress,
        },
    )
    if fit.scatter > _POOR_FIT:
        findings.warnings.append(
            f"The strengths scatter by {100 * fit.scatter:.0f} % about the line."
        )
    lambda_ = (index / LN10, "the given Cc / 2.303") if index else (0.2, ASSUMED)
    known: SourcedValues = {
        "M": (ratio, f"su / s = {fit.ratio:.3g} at OCR 1, after {consolidation}")
    }
    if k0 != 1:
        known["k0_nc"] = k0, "that of the tests"
    rule = "lambda (1 - the strength exponent)"
    parameters = {
        "lambda": lambda_,
        "kappa": (lambda_[0] * (1 - fit.exponent), rule if index else f"{ASSUMED}: {rule}"),
        "e0": (tests.e0, "given, or that of the tests") if tests.e0 else (1.2, ASSUMED),
    }
    findings.material = MaterialDraft.of("sekiguchi-ohta", parameters | at_rest(known))
    return findings
