"""The findings of triaxial peaks, with a Hvorslev cap fitted to them."""

import math

import numpy as np

from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues, at_rest
from clayfem.lab.methods.compression import LN10
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.hvorslev import CapFit, fit_cap
from clayfem.lab.methods.triaxial import UndrainedStrengths
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, points
from clayfem.models.clay.parameters import USUAL_POISSON
from clayfem.postprocess.charts.chart import GREY, INK, Axis, Chart, Line
from clayfem.postprocess.page import HtmlTable

_POOR_FIT, _LOOSE_SLOPE, _NO_EFFECT = 0.05, 0.1, 0.01


def cap_findings(
    tests: UndrainedStrengths, k0: float, index: float | None, known: SourcedValues
) -> Findings:
    """The tests are drained where they have no strains."""
    keys = {
        "lambda": (index / LN10, "the given Cc / 2.303") if index else (0.2, ASSUMED),
        "e0": (tests.e0, "given, or that of the tests") if tests.e0 else (1.2, ASSUMED),
        "poisson": (USUAL_POISSON, ASSUMED),
    } | known
    if "kappa" in keys and keys["kappa"][0] >= keys["lambda"][0]:
        raise LabError(
            f"kappa is not below lambda ({keys['lambda'][0]:.3g}). Check --kappa, which is "
            "Cr / 2.3, and --compression-index."
        )
    if tests.strain is None:
        keys.setdefault("kappa", (keys["lambda"][0] / 5, f"{ASSUMED}: lambda / 5"))
    fit = fit_cap(tests, k0, {key: value for key, (value, _) in keys.items()})
    law, measured = fit.law, 2 * tests.su
    assert law.hvorslev
    ratio, slope = law.critical_ratio, law.hvorslev * law.critical_ratio
    angle, hvorslev_angle = (math.degrees(math.asin(3 * one / (6 + one))) for one in (ratio, slope))
    kind = "drained" if tests.strain is None else "undrained"
    origin = f"fitted to {len(measured)} {kind} peaks"
    table = {"ocr": tests.ocr, "sigma_v_eff_kPa": tests.stress, "q_kPa": measured}
    table |= {"fitted_q_kPa": fit.fitted, "uncapped_q_kPa": fit.uncapped}
    header = ["OCR", "Stress (kPa)", "Peak q (kPa)", "Fitted (kPa)", "With no cap (kPa)"]
    findings = Findings(
        {
            "M": ratio,
            "friction_angle_deg": angle,
            "hvorslev": law.hvorslev,
            "hvorslev_error": fit.error,
            "hvorslev_angle_deg": hvorslev_angle,
            "kappa": law.kappa,
            "scatter": fit.scatter,
            "k0": k0,
            "tests": len(measured),
        },
        answers(
            ("M", ratio, "", origin),
            ("Friction angle", angle, "deg", ""),
            ("Hvorslev slope", law.hvorslev, "", "as a share of M"),
            ("Hvorslev's angle", hvorslev_angle, "deg", ""),
            ("Misfit", 100 * fit.scatter, "%", "r.m.s., of the peaks"),
        ),
        [_chart(tests, fit, kind)],
        table | ({} if tests.strain is None else {"strain": tests.strain}),
        [HtmlTable("Tests", header, list(zip(*table.values(), strict=True)))],
        _warnings(fit),
    )
    keys = {"lambda": keys["lambda"], "kappa": (law.kappa, origin)} | keys
    fitted: SourcedValues = {"M": (ratio, origin), "poisson": keys["poisson"]}
    if k0 != 1:
        fitted["k0_nc"] = k0, "that of the tests"
    parameters = keys | at_rest(fitted) | {"hvorslev": (law.hvorslev, origin)}
    remark = "M and hvorslev belong to this law: the others have another critical-state point."
    findings.material = MaterialDraft.of("sekiguchi-ohta", parameters, remark)
    return findings


def _chart(tests: UndrainedStrengths, fit: CapFit, kind: str) -> Chart:
    order = np.argsort(tests.ocr)
    ocr, stress = tests.ocr[order], tests.stress[order]
    marks = [
        points("tests", ocr, 2 * tests.su[order] / stress, INK),
        Line("fitted", ocr, fit.fitted[order] / stress, colour=0, marker="ring"),
        Line("with no cap", ocr, fit.uncapped[order] / stress, colour=GREY, style="dashed"),
    ]
    y = Axis("Peak q over the consolidation stress", includes_zero=True)
    return Chart(f"{kind.capitalize()} peaks", Axis("OCR", scale="log"), y, marks)


def _warnings(fit: CapFit) -> list[str]:
    doubts = {
        f"The fitted peaks miss the tests by {100 * fit.scatter:.0f} %.": fit.scatter > _POOR_FIT,
        "A value ended at the limit of its range, so the law does not explain these peaks. "
        "Check the columns, Cc and kappa.": fit.is_bounded,
        "The cap hardly changes these peaks, so they do not fix it. Add a test at a higher OCR.": (
            np.abs(fit.fitted / fit.uncapped - 1).max() < _NO_EFFECT
        ),
        f"The Hvorslev slope has a standard error of {fit.error or 0:.2g}. Add tests.": (
            (fit.error or 0) > _LOOSE_SLOPE
        ),
    }
    return [text for text, applies in doubts.items() if applies]
