"""The findings of a constant-volume simple shear test."""

import math
from typing import Any

import numpy as np

from clayfem.lab.methods import simple_shear
from clayfem.lab.methods.assumptions import SourcedValues, elastic
from clayfem.lab.methods.simple_shear import Cycle, SimpleShear
from clayfem.lab.reports.findings import (
    Findings,
    MaterialDraft,
    answers,
    guide,
    points,
    readings,
    table_of,
)
from clayfem.postprocess.charts.chart import GREY, Axis, Chart, Line, Mark

_SHEAR = Axis("Shear stress", "kPa", includes_zero=True)
_VERTICAL = Axis("Vertical effective stress", "kPa", includes_zero=True)
_HEADER = (
    *("Cycle", "Strength (kPa)", "Of the first", "Failure strain", "Stress at failure (kPa)"),
    *("Pore pressure coefficient", "Residual stress (kPa)", "Disturbance ratio"),
)


def shear_findings(test: SimpleShear, known: SourcedValues) -> Findings:
    first, line = test.cycles[0], test.hvorslev
    rows = [_row(number, cycle, test) for number, cycle in enumerate(test.cycles, 1)]
    angle = math.degrees(math.atan(line.slope)) if line else None
    findings = Findings(
        {
            "preconsolidation_kPa": test.preconsolidation,
            "strength_kPa": first.strength,
            "strength_ratio": first.strength / test.preconsolidation,
            "cycles": rows,
            "hvorslev": line
            and {
                "cohesion_kPa": line.intercept,
                "friction_angle_deg": angle,
                "cycles": test.hvorslev_cycles,
            },
            "errors": _errors(test),
        },
        answers(
            ("Strength", first.strength, "kPa", "in the first cycle"),
            ("Strength ratio", first.strength / test.preconsolidation, "", "over s0"),
            ("Pore pressure coefficient", first.pore_pressure_coefficient, "", "at that failure"),
            ("Disturbance ratio", rows[-1]["disturbance_ratio"], "", f"after cycle {len(rows)}"),
            ("Hvorslev's cohesion", line and line.intercept, "kPa", ""),
            ("Hvorslev's friction angle", angle, "deg", f"from {test.hvorslev_cycles} cycles"),
        ),
        _charts(test, rows),
        {"strain": test.readings.strain, "tau_kPa": test.shear, "sigma_v_eff_kPa": test.vertical},
        [table_of("Cycles", _HEADER, rows)],
    )
    errors = [{"name": key, "value": value} for key, value in findings.summary["errors"].items()]
    findings.details.append(table_of("Corrections and errors", ["Quantity", "Size"], errors))
    if np.ptp(test.vertical) < 0.03 * test.vertical.max():
        findings.warnings.append(
            "The vertical stress hardly changes. Check that it is the effective stress, and that "
            "the volume was held."
        )
    if first.peak == len(test.shear) - 1:
        findings.warnings.append(
            "The shear stress is greatest at the last reading, and may rise on."
        )
    if line is None or angle is None:
        findings.warnings.append(
            "Hvorslev's parameters need two cycles or more, with a strength that falls with the "
            "vertical stress. This test gives none, and no material is written."
        )
    elif line.intercept < 0 or test.secant_modulus is None:
        findings.warnings.append("The cohesion or the modulus is negative: no material is written.")
    else:
        origin = f"Hvorslev's line through {test.hvorslev_cycles} cycles"
        parameters = elastic(test.secant_modulus, "G at half the first strength", known)
        parameters |= {"cohesion": (line.intercept, origin), "friction_angle": (angle, origin)}
        remark = (
            "It holds at the specimen's void ratio alone. The law makes no pore pressure in shear, "
            f"so undrained it overrates this clay, whose strength is {first.strength:.4g} kPa."
        )
        findings.material = MaterialDraft.of("mohr-coulomb", parameters, remark)
    return findings


def _row(number: int, cycle: Cycle, test: SimpleShear) -> dict[str, Any]:
    residual = cycle.residual_stress
    return {
        "cycle": number,
        "strength_kPa": cycle.strength,
        "share_of_first_strength": cycle.strength / test.cycles[0].strength,
        "failure_strain": cycle.failure_strain,
        "failure_stress_kPa": cycle.failure_stress,
        "pore_pressure_coefficient": cycle.pore_pressure_coefficient,
        "residual_stress_kPa": residual,
        "disturbance_ratio": residual and test.preconsolidation / residual,
    }


def _errors(test: SimpleShear) -> dict[str, float | None]:
    first, height, area = test.cycles[0], test.readings.height, test.readings.area
    unevenness = hysteresis = None
    if height and area:
        ratio, radius = first.strength / first.failure_stress, math.sqrt(area / math.pi)
        unevenness = simple_shear.stress_unevenness(height, radius, ratio, first.failure_strain)
        hysteresis = simple_shear.MEMBRANE_HYSTERESIS / area if test.readings.membrane else None
    return {
        "greatest_membrane_correction_kPa": float(np.abs(test.membrane_stress).max()),
        "greatest_volume_correction_kPa": float(
            np.abs(test.vertical - test.readings.vertical).max()
        ),
        "membrane_hysteresis_kPa": hysteresis,
        "sleeve_area_strain": simple_shear.area_strain(test.preconsolidation),
        "vertical_stress_unevenness": unevenness,
    }


def _charts(test: SimpleShear, rows: list[dict[str, Any]]) -> list[Chart]:
    strain, peaks = 100 * test.readings.strain, [cycle.peak for cycle in test.cycles]
    raw = test.readings
    is_corrected = bool(raw.membrane) or raw.height_error is not None
    loops: list[Mark] = [Line("as read", strain, raw.shear, colour=GREY, width=0.8)] * is_corrected
    loops += [
        readings(strain, test.shear, "corrected" if is_corrected else "readings", 0),
        points("failure", strain[peaks], test.shear[peaks], 1),
    ]
    path: list[Mark] = [
        readings(test.vertical, test.shear, "path", 0),
        points("failure", test.vertical[peaks], test.shear[peaks], 1),
    ]
    charts = [
        Chart("Stress and strain", Axis("Shear strain", "%"), _SHEAR, loops),
        Chart("Stress path", _VERTICAL, _SHEAR, path),
    ]
    if test.hvorslev:
        ends, count = np.array([0, test.vertical.max()]), test.hvorslev_cycles
        stress, strength = test.vertical[peaks], np.abs(test.shear[peaks])
        marks = [
            points("cycles on the line", stress[:count], strength[:count], 1),
            *[points("later cycles", stress[count:], strength[count:], GREY)]
            * (len(peaks) > count),
            guide("Hvorslev's line", ends, test.hvorslev.at(ends), 0),
        ]
        # Each cycle's strength is that of a sample as the cycle before it left it.
        ratios = [test.preconsolidation / cycle.stress_before for cycle in test.cycles]
        loss = readings(ratios, [row["share_of_first_strength"] for row in rows], "", 0)
        x = Axis("Disturbance ratio before the cycle", scale="log")
        charts += [
            Chart("Hvorslev's parameters", _VERTICAL, _SHEAR, marks),
            Chart("Strength lost", x, Axis("Share of the first strength"), [loss]),
        ]
    return charts
