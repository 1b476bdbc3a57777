"""The Hvorslev cap and small-strain stiffness in whole runs, and beside the other features."""

import numpy as np
import pytest

import clayfem
from sites import CLAY, DAY, ELASTIC, footing, history, site

CAM_CLAY = CLAY | {"model": "modified-cam-clay"}
G0, GAMMA07 = 5e4, 2e-4
SPRINGS = {"small_strain": {"G0": G0, "gamma07": GAMMA07}}
COARSE = {"divisions": [4, 2]}


def warnings(soil):
    stage = {"duration": 0, "loads": {"wide": 0}}
    return " ".join(clayfem.run(site(soil, stage, divisions=[1, 2])).summary["warnings"])


def test_under_a_small_load_a_footing_settles_as_on_elastic_ground_of_modulus_g0():
    stage = {"duration": 0.2 * DAY, "loads": {"footing": 0.05}}
    clay = history(footing(CAM_CLAY | SPRINGS, stage, **COARSE), **{"layer.clay.pop": 200})
    elastic = history(footing(ELASTIC | {"young": 2.6 * G0, "poisson": 0.3}, stage, **COARSE))
    settlements = (rows["footing.settlement_m"][-1] for rows in (clay, elastic))
    assert next(settlements) == pytest.approx(next(settlements), rel=0.005)


def test_a_column_follows_the_curve_and_unloads_by_masings_rule():
    def strain(stress):
        modulus = 3.5 * G0  # constrained
        return stress / (modulus - 0.385 * 2 / np.sqrt(3) / GAMMA07 * stress)

    stages = [{"drained": True, "loads": {"wide": load}} for load in (40, 0)]
    problem = site(CAM_CLAY | SPRINGS, *stages, initial={"surcharge": 40}, divisions=[1, 2])
    results = clayfem.run(problem, overrides={"layer.clay.pop": 300, "layer.clay.e0": [1.0, 2.0]})
    settlement, left = results.history["top.settlement_m"], 4 * (strain(40) - 2 * strain(20))
    assert [settlement.max(), settlement[-1]] == pytest.approx([4 * strain(40), left], rel=0.02)
    assert results.summary["hand_check"]["settlement_m"] == pytest.approx(left, rel=0.02)


def test_both_resume_with_creep_a_measured_strength_and_large_strain(tmp_path):
    soil = CLAY | {"Calpha": 0.008, "hvorslev": 0.7, "small_strain": {"ip": 30}}
    stages = [{"duration": DAY, "ramp": DAY, "loads": {"footing": load}} for load in (150, 100)]
    layer = {"name": "clay", "material": "clay", "thickness": 4.0, "su": 45}
    tables = {"layer": [layer], "strain": "large", "solver": {"tolerance": 0.02}} | COARSE
    whole = footing(soil, *stages, **tables)
    clayfem.run(whole | {"stage": stages[:1]}, tmp_path)
    resumed = clayfem.run(whole, tmp_path, resume=True).history["footing.settlement_m"]
    np.testing.assert_allclose(resumed, history(whole)["footing.settlement_m"], rtol=1e-9)


def test_su_is_met_with_both():
    soil = CAM_CLAY | SPRINGS | {"hvorslev": 0.8}
    test = {"material": "clay", "kind": "simple-shear", "vertical_stress": 30, "su": 90}
    tables = {"material": {"clay": soil}, "test": test | {"strain": 0.99, "steps": 1}}
    assert clayfem.element(tables).history["tau_kPa"].max() == pytest.approx(90, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"G0": 60, "gamma07": GAMMA07}, "softer than peat"),
        ({"G0": 410, "gamma07": GAMMA07, "stress": 100}, "it has no effect in"),
        ({"G0": G0, "gamma07": 0.02}, "a larger strain than any clay's"),
        ({"ip": 150}, "outside the range"),
    ],
)
def test_doubtful_values_get_a_warning(keys, words):
    assert words in warnings(CAM_CLAY | {"small_strain": keys})
