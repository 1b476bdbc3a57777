import math

import numpy as np
import pytest

from ..samples import CAM_CLAY, at_rest, history, make

SOIL = {"young": 1e4, "poisson": 0.3, "cohesion": 10}


def envelopes(law):
    stress, state = at_rest(law, ocr=2)
    return law.envelopes(stress[0], state[0])


@pytest.mark.parametrize("name", ["sekiguchi-ohta", "modified-cam-clay", "s-clay1s"])
def test_yield_surface_is_where_the_clay_yields(name):
    law = make(name, CAM_CLAY | {"attraction": 5})
    p, q = envelopes(law)["yield surface"].T
    assert [p.min(), q.min() < 0 < q.max()] == [pytest.approx(-5), True]
    assert (p[0], q[0]) == (p[-1], q[-1])
    stress = np.column_stack([p - q / 3, p + 2 * q / 3, p - q / 3, 0 * p])[p > -4.9]
    state = np.repeat(at_rest(law, ocr=2)[1], len(stress), axis=0)
    assert law.outputs(stress, state, 0 * stress)["ocr"] == pytest.approx(1)


def test_critical_state_lines_meet_at_the_attraction():
    p, q = envelopes(make("modified-cam-clay", CAM_CLAY | {"attraction": 5}))["critical state"].T
    assert q == pytest.approx(np.array([1.2, 0, -1.2]) * (p + 5))
    assert p[1] == -5


@pytest.mark.parametrize("friction_angle", [0, 30])
@pytest.mark.parametrize(("strain", "side"), [(0.05, "compression"), (-0.05, "extension")])
def test_triaxial_tests_end_on_the_failure_lines(friction_angle, strain, side):
    law = make("mohr-coulomb", SOIL | {"friction_angle": friction_angle})
    test = history(law, "undrained-triaxial", strain, steps=1, ocr=2)
    q = np.interp(test["p_eff_kPa"][-1], *envelopes(law)[f"failure in {side}"].T)
    assert q == pytest.approx(math.copysign(test["q_kPa"][-1], strain))


def test_cut_off_runs_between_the_unconfined_strengths():
    strength = 20 * math.sqrt(3)
    line = envelopes(make("mohr-coulomb", SOIL | {"friction_angle": 30}))["tension cut-off"]
    assert line == pytest.approx(strength * np.array([[1 / 3, 1], [0, 0], [2 / 3, -1]]))
    assert "tension cut-off" not in envelopes(make("mohr-coulomb", SOIL | {"friction_angle": 0}))


def test_elastic_soil_has_none():
    assert envelopes(make("elastic", {"young": 1e4, "poisson": 0.3})) == {}
