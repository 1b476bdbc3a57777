import math

import numpy as np
import pytest

from clayfem import lab_oedometer
from laboratory import synthetic
from support import shared_file

from ..helpers import CLAY, noisy, refusal, simulated, warned, within

LOADS, VOID_RATIOS = np.array(synthetic.LOADS), synthetic.compression()
STRAINS = (1.6 - VOID_RATIOS) / 2.6


def assert_the_synthetic_clay(found):
    assert found["lambda"] == within(0.25, 0.1)
    assert found["kappa"] == within(0.035, 0.1)
    assert found["casagrande"]["preconsolidation_kPa"] == within(120, 0.5)
    assert found["work"]["preconsolidation_kPa"] == within(120, 0.5)
    assert found["variable_kappa"] == within({"start": 0.012, "end": 0.058}, 0.5)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Stress (kPa)": LOADS, "e": VOID_RATIOS}, {}),
        ({"圧密圧力 (kgf/cm2)": LOADS / 98.0665, "間隙比": VOID_RATIOS}, {}),
        ({"Load step": range(18), "Pressure [MPa]": LOADS / 1e3, "Strain (%)": 100 * STRAINS}, {}),
        ({"Axial stress": 2 * LOADS, "Effective stress": LOADS, "e": VOID_RATIOS}, {}),
        ({"sigma_v": LOADS, "Axial strain": 100 * STRAINS}, {}),
        ({"Stress (kPa)": LOADS, "Height (mm)": 20 * (1 - STRAINS)}, {}),
        ({"Stress (kPa)": LOADS, "Dial (0.01 mm)": 900 - 2000 * STRAINS}, {"height": "2 cm"}),
        (
            {"a": LOADS / 9.80665, "b": VOID_RATIOS},
            {"column": {"stress": "a", "void_ratio": 2}, "unit": {"stress": "t/m2"}},
        ),
    ],
)
def test_each_way_to_write_a_curve_gives_its_clay(saved, columns, options):
    assert_the_synthetic_clay(lab_oedometer(saved(columns, "e0,1.6"), **options).summary)


def test_the_replay_with_variable_kappa_follows_the_readings(saved):
    found = lab_oedometer(saved({"Stress (kPa)": LOADS, "e": VOID_RATIOS}), in_situ=80).summary
    assert found["replay_misfit"]["variable_kappa"] < 5e-4
    assert found["replay_misfit"]["constant_kappa"] > 5e-3
    assert found["ocr"] == within(1.5, 0.5)


@pytest.mark.parametrize("steps", [12, 100])
@pytest.mark.parametrize("has_lateral_stress", [True, False])
def test_a_simulated_oedometer_test_gives_back_its_clay(saved, steps, has_lateral_stress):
    strain = [0.25, 0.225, 0.29]
    history = simulated("oedometer", CLAY, vertical_stress=20, ocr=6, strain=strain, steps=steps)
    columns, options = noisy(history), {}
    if not has_lateral_stress:
        columns = {name: columns[name] for name in ("strain", "sigma_v_eff_kPa")}
        options = {"k0_nc": 0.55, "poisson": 0.3}
    found = lab_oedometer(saved(columns), e0=1.6, **options).summary
    for key in ("lambda", "kappa", "k0_nc", "poisson"):
        assert found["material"][key] == within(CLAY[key], 5)
    assert found["casagrande"]["preconsolidation_kPa"] == within(120, 5)
    assert found["preconsolidation_kPa"] == within(120, 5)
    assert "variable_kappa" not in found["material"]


def test_a_simulated_recompression_gives_back_its_variable_kappa(saved):
    indices = {"start": 0.02, "end": 0.08}
    clay = CLAY | {"kappa": 0.05, "poisson": 0.35, "variable_kappa": indices}
    history = simulated(
        "oedometer", clay, vertical_stress=10, ocr=30, strain=[0.06, 0.2, 0.18], steps=150
    )
    found = lab_oedometer(saved(noisy(history)), e0=1.6).summary
    assert found["material"]["variable_kappa"] == within(indices, 5)
    assert found["kappa"] == within(0.05, 5)


def test_a_simulated_isotropic_test_gives_back_its_clay(saved):
    history = simulated(
        "isotropic",
        CLAY | {"k0_nc": 1},
        vertical_stress=20,
        ocr=5,
        k0=1,
        strain=[0.22, 0.19],
        steps=60,
    )
    found = lab_oedometer(saved(noisy(history)), e0=1.6).summary
    assert found["isotropic"]
    assert [found["lambda"], found["kappa"]] == within([0.25, 0.04], 5)
    assert found["preconsolidation_kPa"] == within(100, 5)
    assert found["replay_misfit"]["constant_kappa"] < 0.003


def test_the_curve_of_pysigmap_gives_its_answers_on_the_same_points():
    """They are those of pySigmaP 0.1.10, by benchmarks/laboratory/pysigmap_comparison.py."""
    found = lab_oedometer(shared_file("data/pysigmap_oedometer.csv"), in_situ=75).summary
    assert found["compression_index"] == within(0.221, 0.5)
    assert found["unloadings"][0]["swelling_index"] == within(0.0495, 0.5)
    assert found["casagrande"]["preconsolidation_kPa"] == within(808, 3)
    assert found["work"]["preconsolidation_kPa"] == within(500, 3)
    assert warned(found, "taken as kPa")
    assert warned(found, "too rounded")


def test_kaolin_swells_more_as_its_ocr_grows():
    path = shared_file("data/aarhus_kaolin_compression.csv")
    found = lab_oedometer(path, specimen="d1").summary
    assert found["isotropic"]
    assert found["lambda"] == within(0.17, 2)
    assert (np.diff(found["unloadings"][0]["secant_swelling_index"]) > 0).all()
    assert found["replay_misfit"]
    with refusal("4 specimens: D1, D3, A7, G1. Choose one with --specimen"):
        lab_oedometer(path)


def test_without_unloading_there_is_no_kappa_and_no_material(saved):
    path = saved({"Stress (kPa)": LOADS[:7], "e": VOID_RATIOS[:7]})
    found = lab_oedometer(path).summary
    assert found["lambda"] == within(0.25, 0.1)
    assert found["kappa"] is found["material"] is None
    assert warned(found, "no unloading branch")
    assert lab_oedometer(path, kappa=0.03).summary["material"]["kappa"] == 0.03


def test_a_straight_line_has_no_preconsolidation_stress(saved):
    found = lab_oedometer(saved({"p (kPa)": LOADS[:7], "e": 2 - 0.2 * np.log(LOADS[:7])})).summary
    assert found["compression_index"] == within(0.2 * math.log(10), 0.01)
    assert found["preconsolidation_kPa"] is None
    assert warned(found, "shows no yield")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Stress (kPa)": LOADS[:3], "e": VOID_RATIOS[:3]}, "too few points"),
        ({"Stress": LOADS / 98, "e": VOID_RATIOS}, '"Stress": its unit cannot be told'),
        ({"Stress (kPa)": LOADS, "Strain (%)": 100 * STRAINS}, "no void ratio. Give --e0"),
        ({"Stress (kPa)": LOADS, "Colour": VOID_RATIOS}, "looks like the void ratio or strain"),
        ({"Stress (kPa)": -LOADS, "e": VOID_RATIOS}, "a stress is negative"),
        ({"Stress (kPa)": LOADS, "e": VOID_RATIOS[::-1]}, "swells under its greatest loads"),
    ],
)
def test_readings_that_hold_no_answer_are_refused_with_the_cause(saved, columns, cause):
    with refusal(cause):
        lab_oedometer(saved(columns))
