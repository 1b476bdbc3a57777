import numpy as np
import pytest

from ..samples import BEDDED, at_rest, history, make

LAW = make("cross-anisotropic", BEDDED)


def stiffness(law):
    return law.update(*at_rest(law), np.zeros((1, 4)), 0.0).tangent[0]


def test_drained_triaxial_gives_the_vertical_constants():
    test = history(LAW, "drained-triaxial", 0.01, steps=1)
    assert np.diff(test["sigma_v_eff_kPa"]) == pytest.approx(100)
    assert test["volumetric_strain"][-1] == pytest.approx(0.01 * (1 - 2 * 0.25))


def test_horizontal_load_gives_the_horizontal_constants():
    strain = np.linalg.solve(stiffness(LAW), [15000, 0, 0, 0])
    assert strain == pytest.approx([1, -0.25 * 1.5, -0.2, 0])


def test_shear_moduli():
    assert stiffness(LAW) @ [0, 0, 0, 1] == pytest.approx([0, 0, 0, 3300])
    assert stiffness(LAW) @ [0.5, 0, -0.5, 0] == pytest.approx([6250, 0, -6250, 0])


def test_oedometer_keeps_k0():
    test = history(LAW, "oedometer", 0.01, steps=1)
    k0 = 1.5 * 0.25 / 0.8
    assert test["sigma_h_eff_kPa"] == pytest.approx(k0 * test["sigma_v_eff_kPa"])
    assert np.diff(test["sigma_v_eff_kPa"]) == pytest.approx(100 / (1 - 2 * 0.25 * k0))


def test_isotropic_constants_give_hookes_law():
    constants = {"young_horizontal": 1e4, "poisson_hh": 0.25, "shear_vh": 4000}
    expected = stiffness(make("elastic", {"young": 1e4, "poisson": 0.25}))
    np.testing.assert_allclose(stiffness(make("cross-anisotropic", BEDDED | constants)), expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_constants_are_refused_just_where_they_stop_being_positive_definite(sign):
    inside = make("cross-anisotropic", BEDDED | {"poisson_vh": sign * 0.516})
    assert np.linalg.eigvalsh(stiffness(inside)).min() > 0
    with pytest.raises(ValueError, match=r"poisson_vh.*not positive definite.*below 0\.5164"):
        make("cross-anisotropic", BEDDED | {"poisson_vh": sign * 0.517})
