import numpy as np
import pytest

from ..samples import at_rest, history, make

HOOKE = {"young": 5000, "poisson": 0.25}


def test_each_test_gives_its_modulus():
    law = make("elastic", HOOKE)
    for kind, column, modulus in [
        ("drained-triaxial", "sigma_v_eff_kPa", 5000),
        ("oedometer", "sigma_v_eff_kPa", 6000),
        ("simple-shear", "tau_kPa", 2000),
        ("isotropic", "p_eff_kPa", 10000 / 3),
        ("undrained-triaxial", "q_kPa", 6000),
    ]:
        start, end = history(law, kind, 0.01, steps=1)[column]
        assert end - start == pytest.approx(0.01 * modulus), kind


def test_ground_at_rest_has_not_strained_sideways():
    test = history(make("elastic", HOOKE), "oedometer", 0.01, steps=1)
    assert test["sigma_h_eff_kPa"] == pytest.approx(test["sigma_v_eff_kPa"] / 3)


def test_gibson_soil_stiffens_from_nothing_at_the_top():
    law = make("elastic", HOOKE | {"young": 0, "young_gradient": 500})
    response = law.update(
        *at_rest(law, depth=np.array([1, 4])), np.tile([0, 0, 0, 0.01], (2, 1)), 0.0
    )
    assert response.stress[:, 3] == pytest.approx([2, 8])
