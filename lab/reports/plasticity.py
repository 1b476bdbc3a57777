"""What the plasticity index alone suggests."""

from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.plasticity import first_estimates
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, guide, readings
from clayfem.models.clay import yamada
from clayfem.postprocess.charts.chart import Axis, Chart
from clayfem.postprocess.files.fragment import FragmentValue
from clayfem.postprocess.page import HtmlTable

_ESTIMATE = (
    "The Sekiguchi-Ohta parameters are a first estimate from the plasticity index, after Iizuka "
    "and Ohta. All their rules but lambda's are unconfirmed. Replace them with tests."
)


def plasticity_findings(plasticity: float, stress: float) -> Findings:
    g0 = float(yamada.small_strain_modulus(plasticity, stress))
    ratio, damping = yamada.modulus_ratio(plasticity), yamada.damping_ratio(plasticity)
    curves = {"strain": yamada.STRAINS, "g_over_g0": ratio, "damping_ratio": damping}
    percent, x = 100 * yamada.STRAINS, Axis("Shear strain", "%", scale="log")
    charts = [
        Chart(
            title,
            x,
            y,
            [
                *(
                    guide(name, percent, scale * law(end))
                    for name, end in zip(
                        ("tested range", ""), yamada.TESTED_PLASTICITY, strict=True
                    )
                ),
                readings(percent, scale * law(plasticity), f"Ip* = {plasticity:g}", 0),
            ],
        )
        for title, y, law, scale in (
            ("Modulus", Axis("G/G0", includes_zero=True), yamada.modulus_ratio, 1),
            ("Damping", Axis("Damping ratio", "%", limits=(0, 20)), yamada.damping_ratio, 100),
        )
    ]
    rows = list(zip(percent, ratio, g0 * ratio, 100 * damping, strict=True))
    outside, (low, high) = yamada.range_warning(plasticity), yamada.TESTED_STRESS
    findings = Findings(
        {
            "plasticity_index": plasticity,
            "stress_kPa": stress,
            "g0_kPa": g0,
            "within_tested_range": outside is None,
            "curves": {name: values.tolist() for name, values in curves.items()},
        },
        answers(("G0", g0, "kPa", f"at a mean effective stress of {stress:.4g} kPa")),
        charts,
        curves | {"shear_modulus_kPa": g0 * ratio},
        [HtmlTable("Curves", ["Strain (%)", "G/G0", "G (kPa)", "Damping (%)"], rows)],
        [outside] if outside else [],
    )
    if not low / 2 <= stress <= 2 * high:
        findings.warnings.append(
            f"Yamada and others tested from {low:g} to {high:g} kPa, far from {stress:g} kPa."
        )
    try:
        estimates = first_estimates(plasticity)
    except LabError as error:
        findings.warnings.append(f"No material is written: {error}")
        return findings
    findings.material = MaterialDraft.of("sekiguchi-ohta", estimates, _ESTIMATE)
    findings.material.values["small_strain"] = FragmentValue(
        {"ip": plasticity}, "ESTIMATE: Yamada's G0 and curve"
    )
    findings.answers += answers(*((k, value, "", rule) for k, (value, rule) in estimates.items()))
    findings.warnings.append(_ESTIMATE)
    return findings
