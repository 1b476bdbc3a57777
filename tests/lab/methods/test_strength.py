import math

import numpy as np
import pytest

from clayfem import lab_simple_shear, lab_triaxial
from laboratory import synthetic
from laboratory.synthetic import KGF
from support import shared_file

from ..helpers import CLAY, noisy, refusal, shipped, simulated, warned, within

PAST = 4 * 98.0665
FAILURES, RESIDUALS = np.array([235, 170, 132]), np.array([190, 118, 84])
STRAIN, SHEAR, VERTICAL = synthetic.shear_cycles(FAILURES, RESIDUALS, PAST, 30, 20)
STRENGTHS = 30 + FAILURES * math.tan(math.radians(20))
STRESSES = {"Shear strain (%)": 100 * STRAIN, "tau (kPa)": SHEAR, "Vertical stress (kPa)": VERTICAL}


def assert_the_three_cycles(found):
    def each(key):
        return [cycle[key] for cycle in found["cycles"]]

    drops = np.append(PAST, RESIDUALS[:-1]) - FAILURES
    assert each("strength_kPa") == within(STRENGTHS, 0.01)
    assert each("pore_pressure_coefficient") == pytest.approx(drops / STRENGTHS, abs=2e-3)
    assert each("disturbance_ratio") == within(PAST / RESIDUALS, 0.01)
    assert found["hvorslev"]["cohesion_kPa"] == within(30, 0.2)
    assert found["hvorslev"]["friction_angle_deg"] == within(20, 0.2)


def test_dial_readings_become_stresses_by_eqs_1_and_2(saved):
    slip = 1200 * STRAIN
    columns = {
        "Re (1/100 mm)": 300 + slip,
        "Rl": 40 + (SHEAR * 50e-4 / KGF + 0.00279 * slip) / 0.2,
        "Rv": 70 + (VERTICAL * 50e-4 / KGF - 1.5) / 0.5,
    }
    rings = {"shear_ring": "0.2 kgf", "vertical_ring": "0.5 kg", "vertical_offset": "1.5 kgf"}
    path = saved(columns, "Height (mm),12", "Area (cm2),50")
    found = lab_simple_shear(path, vertical_zero=70, **rings)
    assert found.history["tau_kPa"] == pytest.approx(SHEAR, abs=1e-3)
    assert_the_three_cycles(found.summary)
    assert warned(found.summary, "the paper's sleeve")
    assert found.summary["errors"]["membrane_hysteresis_kPa"] == within(0.004 * 98.0665, 0.01)
    with refusal("Give --vertical-zero"):
        lab_simple_shear(path, **rings)


def test_the_error_estimates_are_the_papers(saved):
    """Eq. 4 gives 0.25 % at 4 kgf/cm2, and eq. 9 some 40 % at a stress ratio of 0.51."""
    strain, shear, vertical = synthetic.shear_cycles([230], [190], PAST, 0.51 * 230, 0)
    path = saved({"gamma": strain, "tau (kPa)": shear, "sigma_v (kPa)": vertical})
    found = lab_simple_shear(path, height="12 mm", area="50 cm2").summary
    assert found["errors"]["sleeve_area_strain"] == within(0.0025, 2)
    assert found["errors"]["vertical_stress_unevenness"] == within(0.40, 1)
    assert found["hvorslev"] is found["material"] is None
    assert warned(found, "need two cycles")


@pytest.mark.parametrize("source", ["kappa", "swelling"])
def test_a_change_of_height_is_corrected_by_eqs_5_to_8(saved, source):
    read = VERTICAL * (1 + 0.05 * np.sin(np.arange(len(VERTICAL))) ** 2)
    mv = 0.035 / ((2.6 + 0.035 * np.maximum(np.log(PAST / read), 0)) * read)
    columns = STRESSES | {
        "tau (kPa)": SHEAR * read / VERTICAL,
        "Vertical stress (kPa)": read,
        "Height error (mm)": 12 * mv * (read - VERTICAL),
    }
    oedometer = saved({"Stress (kPa)": synthetic.LOADS, "e": synthetic.compression()})
    options = {source: 0.035 if source == "kappa" else oedometer}
    assert_the_three_cycles(
        lab_simple_shear(saved(columns), height=0.012, e0=1.6, **options).summary
    )
    with refusal("the volume correction needs the clay's swelling"):
        lab_simple_shear(saved(columns), height=0.012, e0=1.6)


def test_force_may_count_against_displacement(saved):
    assert_the_three_cycles(lab_simple_shear(saved(STRESSES | {"tau (kPa)": -SHEAR})).summary)


def test_the_shipped_dial_readings_give_what_made_them(tmp_path):
    line = lab_simple_shear(shipped("lab-simple-shear", tmp_path)).summary["hvorslev"]
    assert [line["cohesion_kPa"], line["friction_angle_deg"]] == within([30, 20], 2)


def test_a_simulated_simple_shear_test_has_the_strength_of_the_closed_form(saved):
    history = simulated("simple-shear", CLAY, vertical_stress=100, strain=0.3, steps=50)
    found = lab_simple_shear(saved(noisy(history))).summary
    assert found["strength_ratio"] == within(0.7 * 1.3 / math.sqrt(3) * math.exp(-0.84), 5)


def test_a_gap_in_the_row_of_the_dials_zeros_is_refused(saved):
    with refusal("line 2.* is a gap in the row that the others count from"):
        lab_simple_shear(saved(STRESSES | {"Shear strain (%)": ["", *100 * STRAIN[1:]]}))


def test_a_total_stress_is_not_taken_for_the_effective_one_in_silence(saved):
    total = STRESSES | {"Vertical stress (kPa)": PAST + 0 * SHEAR}
    assert warned(lab_simple_shear(saved(total)).summary, "hardly changes")
    both = total | {"Vertical effective stress (kPa)": VERTICAL}
    assert_the_three_cycles(lab_simple_shear(saved(both)).summary)


def test_a_test_without_shear_is_refused(saved):
    with refusal("too few points carry a shear stress"):
        lab_simple_shear(saved(STRESSES | {"tau (kPa)": 0 * SHEAR}))


@pytest.mark.parametrize("k0", [1, 0.55])
def test_simulated_triaxial_strengths_give_back_m_and_the_exponent(saved, k0):
    ocrs, clay = (1, 1.5, 2.2), CLAY | {"k0_nc": k0}
    tests = [
        simulated(
            "undrained-triaxial", clay, vertical_stress=100, ocr=ocr, k0=k0, strain=0.3, steps=20
        )
        for ocr in ocrs
    ]
    q = [noisy(history, seed)["q_kPa"][-1] for seed, history in enumerate(tests)]
    path = saved({"OCR": ocrs, "Consolidation stress (kPa)": [100] * 3, "q max (kPa)": q})
    found = lab_triaxial(path, k0=k0, compression_index=0.25 * math.log(10)).summary
    assert [found["M"], found["strength_exponent"]] == within([1.3, 0.84], 5)
    assert found["material"]["lambda"] == 0.25


def test_kaolins_strengths_are_read_as_they_are():
    found = lab_triaxial(shared_file("data/aarhus_kaolin_undrained_summary.csv")).summary
    ocr, q = np.array([1, 1, 1, 4, 16]), np.array([191.83, 189.77, 295.16, 518.67, 221.47])
    stress = np.array([399.67, 401.04, 618.57, 401.56, 99.12])
    exponent, level = np.polyfit(np.log(ocr), np.log(q / stress), 1)
    assert [found["strength_exponent"], found["M"]] == pytest.approx(
        [exponent, math.exp(level + exponent)]
    )
    assert warned(found, "only K100 has several OCRs")


def test_strengths_at_one_ocr_are_refused(saved):
    with refusal("too few OCRs"):
        lab_triaxial(saved({"OCR": [1, 1], "Stress (kPa)": [100, 200], "su (kPa)": [30, 61]}))


def test_drained_peaks_give_back_the_hvorslev_cap(saved):
    ocr, ratio, slope = np.array([1, 1.5, 6, 12, 20]), 1.1, 0.75
    on_cap = ratio * ((1 - slope) * ocr / math.e + slope) / (1 - slope * ratio / 3)
    q = 50 * np.maximum(on_cap, 3 * ratio / (3 - ratio))
    path = saved({"OCR": ocr, "Consolidation stress (kPa)": [50] * 5, "q max (kPa)": q})
    found = lab_triaxial(path, drained=True).summary
    assert [found["M"], found["material"]["hvorslev"]] == within([ratio, slope], 0.1)


def test_undrained_peaks_give_back_the_cap_at_their_own_strains(saved):
    ocrs, strains, clay = (1, 5, 14), (0.1, 0.06, 0.09), CLAY | {"k0_nc": 1, "hvorslev": 0.8}
    q = [
        simulated("undrained-triaxial", clay, vertical_stress=80, ocr=ocr, k0=1, strain=e, steps=1)
        for ocr, e in zip(ocrs, strains, strict=True)
    ]
    columns = {"OCR": ocrs, "Stress (kPa)": [80] * 3, "q (kPa)": [one["q_kPa"][-1] for one in q]}
    options = {"hvorslev": True, "compression_index": 0.25 * math.log(10), "e0": 1.6}
    with refusal("no column gives the strain at each peak"):
        lab_triaxial(saved(columns), **options)
    path = saved(columns | {"Strain at peak (%)": 100 * np.array(strains)})
    found = lab_triaxial(path, kappa=0.04, **options).summary
    assert [found["M"], found["hvorslev"]] == within([1.3, 0.8], 1)
    with refusal("needs Cc"):
        lab_triaxial(path, hvorslev=True)


def test_the_cap_needs_a_test_on_the_dry_side(saved):
    path = saved({"OCR": [1, 2], "Stress (kPa)": [100, 100], "q (kPa)": [150, 151]})
    with refusal("the cap one at 4 or more"):
        lab_triaxial(path, drained=True)
