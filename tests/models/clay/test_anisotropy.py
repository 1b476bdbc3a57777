"""Sekiguchi-Ohta clay with cross-anisotropic elasticity."""

import numpy as np
import pytest

import clayfem
from support import example

from ..explicit import NORMAL, integrated, unit_compliance
from ..samples import NSF, TAMURA, VARIABLE, at_rest, history, make, random_strains, worked_points

LAW = make("sekiguchi-ohta", TAMURA | NSF)


@pytest.mark.parametrize("keys", [{}, VARIABLE])
def test_ratios_of_one_give_the_isotropic_law(keys):
    isotropic = make("sekiguchi-ohta", TAMURA | keys)
    ones = {"anisotropy": {"young_ratio": 1, "shear_ratio": 1}}
    rng = np.random.default_rng(11)
    step = (*worked_points(isotropic, rng, 1000), random_strains(rng, 1000, 1e-6, 2e-2), 0.0)
    found = make("sekiguchi-ohta", TAMURA | keys | ones).update(*step)
    for part, expected in zip(found[:3], isotropic.update(*step)[:3], strict=True):
        error = abs(part - expected).reshape(1000, -1).max(axis=1)
        assert (error / abs(expected).reshape(1000, -1).max(axis=1)).max() < 1e-9


def test_elastic_constants_are_as_given():
    compliance = np.linalg.inv(LAW.update(*at_rest(LAW), np.zeros((1, 4)), 0.0).tangent[0])
    assert compliance[1, 1] / compliance[0, 0] == pytest.approx(1.45)
    assert compliance[3, 3] / (2 * (compliance[0, 0] - compliance[0, 2])) == pytest.approx(1.89)
    assert -compliance[0, 2] / compliance[0, 0] == pytest.approx(0.333)
    assert -compliance[0, 1] / compliance[1, 1] == pytest.approx(0.333 / np.sqrt(1.45))


def test_kappa_is_the_slope_of_isotropic_swelling():
    test = history(LAW, "isotropic", -0.005, steps=1, ocr=4, k0=1)
    assert test["p_eff_kPa"][-1] == pytest.approx(100 * np.exp(-0.005 * 2.07 / 0.011))


def test_initial_state_is_what_swelling_in_an_oedometer_leaves():
    law = make("sekiguchi-ohta", TAMURA | NSF | {"poisson": 0.25})
    test = history(law, "oedometer", -0.002, steps=1)
    vertical = test["sigma_v_eff_kPa"][-1]
    horizontal = at_rest(law, vertical, ocr=100 / vertical)[0][0, 0]
    assert horizontal == pytest.approx(test["sigma_h_eff_kPa"][-1])
    assert horizontal == pytest.approx(50 - (100 - vertical) * np.sqrt(1.45) / 3)


def test_virgin_compression_stays_at_the_corner():
    start = np.array([50, 100, 50, 0])
    slope = 0.088 / 2.07 + NORMAL @ unit_compliance(LAW) @ start / start[:3].mean()
    stress = LAW.update(*at_rest(LAW), np.array([[0, 0.05, 0, 0]]), 0.0).stress
    assert stress[0] == pytest.approx(start * np.exp(0.05 / slope))


@pytest.mark.parametrize("keys", [{}, VARIABLE])
def test_paths_match_an_explicit_integration(keys):
    law = make("sekiguchi-ohta", TAMURA | NSF | keys)
    paths = [(-4, 8, -4, 0), (4, -8, 4, 0), (0, 0, 0, 12), (-5, 6, 2, 7), (5, -2, -5, -6)]
    strain = 2e-3 * np.array(paths * 2)
    start, state = at_rest(law, np.repeat([200, 40], 5), ocr=np.repeat([1.5, 7.5], 5), k0=0.6)
    stress, first_state = start, state
    for _ in range(4000):
        stress, _, state, _ = law.update(stress, state, strain / 4000, 0.0)
    assert (state[:, 0] != first_state[:, 0]).sum() >= 7
    expected = integrated(law, start, 300, strain)
    assert (abs(stress - expected).max(axis=1) / abs(expected).max(axis=1)).max() < 2e-3


def test_ratios_that_are_not_positive_are_refused():
    with pytest.raises(ValueError, match=r"anisotropy\.young_ratio"):
        make("sekiguchi-ohta", TAMURA | {"anisotropy": {"young_ratio": 0, "shear_ratio": 1}})


def test_the_example_settles_more_than_isotropic_clay_and_with_more_pore_pressure():
    bedded, isotropic = (
        clayfem.run(example("anisotropy"), overrides={"mesh.coarseness": 3} | keys).history
        for keys in ({}, {"material.clay.anisotropy": None})
    )
    # At one kappa, Ev is 0.80 and Gvh 0.62 of the isotropic value, and settlement feels both.
    ratio = bedded["footing.settlement_m"][-1] / isotropic["footing.settlement_m"][-1]
    assert 1 / 0.80 < ratio < 1 / 0.62
    pressure = "below.excess_pore_pressure_kPa"
    assert bedded[pressure].max() > 1.1 * isotropic[pressure].max()
