"""The findings of stiffness tests in several directions."""

from typing import Any

import numpy as np

from clayfem.lab.methods.anisotropy import MODULI, NormalisedModuli, skeleton, undrained_shear_hh
from clayfem.lab.methods.assumptions import SourcedValues
from clayfem.lab.reports.bender import SMALL_STRAIN
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, points
from clayfem.postprocess.charts.chart import Axis, Bars, Chart
from clayfem.postprocess.page import HtmlTable

_AGREEMENT = 1.2


def anisotropy_findings(found: NormalisedModuli, known: SourcedValues) -> Findings:
    moduli, tests = found.moduli, found.normalised
    drained, undrained = _young(moduli, "drained"), _young(moduli, "undrained")
    if undrained and undrained["young_ratio"]:
        shear_hh = undrained_shear_hh(moduli["Ev undrained"], moduli["Eh undrained"])
        undrained |= {"shear_hh_kPa": shear_hh, "poisson_hh": 1 - undrained["young_ratio"] / 2}
    parameters, ratio = skeleton(moduli, known), _ratio(moduli, "Ghh", "Gvh")
    findings = Findings(
        {
            "stress_kPa": found.stress,
            "void_ratio": found.void_ratio,
            **{f"shear_{name}_kPa": moduli.get(f"G{name}") for name in MODULI},
            "shear_ratio": ratio,
            "drained": drained,
            "undrained": undrained,
        },
        answers(
            *((name, modulus / 1e3, "MPa", "") for name, modulus in moduli.items()),
            ("Ghh / Gvh", ratio, "", ""),
            ("Eh / Ev", drained.get("young_ratio") if drained else None, "", "drained"),
            ("Eh / Ev", undrained.get("young_ratio") if undrained else None, "", "undrained"),
        ),
        _charts(found),
        {"quantity": list(moduli), "modulus_kPa": list(moduli.values())},
    )
    if undrained and "shear_hh_kPa" in undrained:
        findings.answers += answers(("Ghh", shear_hh / 1e3, "MPa", "from undrained Ev and Eh"))
    if tests:
        rows = [(one.specimen, one.quantity, one.modulus / 1e3) for one in tests]
        header = ["Specimen", "Measures", "Modulus at the common void ratio (MPa)"]
        findings.details.append(HtmlTable("Tests", header, rows))
    if _differ(_ratio(moduli, "Ghv", "Gvh")):
        findings.warnings.append(
            "Gvh and Ghv differ by over 20 %, and an elastic soil has them equal. Check the "
            "specimens' cuts and the waves."
        )
    if parameters is None:
        findings.warnings.append(
            "A material needs Ev and Eh, both drained or both undrained, so none is written."
        )
        return findings
    place = f"They hold at an effective stress of {found.stress:.4g} kPa." if found.stress else ""
    findings.material = MaterialDraft.of("cross-anisotropic", parameters, SMALL_STRAIN, place)
    findings.material.e0 = found.void_ratio
    own = parameters["young_horizontal"][0] / (2 * (1 + parameters["poisson_hh"][0]))
    if "Ghh" in moduli and _differ(moduli["Ghh"] / own):
        findings.warnings.append(
            f"The waves give Ghh = {moduli['Ghh'] / 1e3:.3g} MPa, and the loading tests "
            f"{own / 1e3:.3g} MPa. The material has the second, but its shear_vh is from waves."
        )
    return findings


def _young(moduli: dict[str, float], drainage: str) -> dict[str, Any] | None:
    vertical, horizontal = f"Ev {drainage}", f"Eh {drainage}"
    if vertical not in moduli and horizontal not in moduli:
        return None
    return {
        "young_vertical_kPa": moduli.get(vertical),
        "young_horizontal_kPa": moduli.get(horizontal),
        "young_ratio": _ratio(moduli, horizontal, vertical),
    }


def _ratio(moduli: dict[str, float], upper: str, lower: str) -> float | None:
    return moduli[upper] / moduli[lower] if upper in moduli and lower in moduli else None


def _differ(ratio: float | None) -> bool:
    return ratio is not None and not 1 / _AGREEMENT < ratio < _AGREEMENT


def _charts(found: NormalisedModuli) -> list[Chart]:
    names, tests = list(found.moduli), found.normalised
    bars = Bars("", np.array(list(found.moduli.values())) / 1e3, colour=0)
    title = f"Moduli at {found.stress:.4g} kPa" if found.stress else "Moduli"
    x, y = Axis("Modulus", "MPa", includes_zero=True), Axis("", categories=names, reversed=True)
    charts = [Chart(title, x, y, [bars])]
    if tests and tests[0].stress > 0:
        marks = [
            points(name, [one.stress for one in own], [one.modulus / 1e3 for one in own])
            for name in names
            if (own := [one for one in tests if one.quantity == name])
        ]
        x, y = Axis("Effective stress", "kPa", scale="log"), Axis("Modulus", "MPa", scale="log")
        level = f" at a void ratio of {found.void_ratio:.3g}" if tests[0].void_ratio > 0 else ""
        charts.append(Chart(f"Each test{level}", x, y, marks))
    return charts
