"""Viscoplastic Sekiguchi-Ohta clay."""

import math

import numpy as np
import pytest

from clayfem.core.errors import InputError
from clayfem.inputs.build.element_case import read_element_test

from ..explicit import integrated
from ..samples import (
    CREEP,
    NSF,
    TAMURA,
    VARIABLE,
    at_rest,
    history,
    make,
    random_strains,
    worked_points,
)

LAW, INVISCID = make("sekiguchi-ohta", TAMURA | CREEP), make("sekiguchi-ohta", TAMURA)
ALPHA, RATE, M = 0.002, 1e-9, 0.088 / (0.027 * 2.07)


@pytest.mark.parametrize("kind", ["oedometer", "drained-triaxial"])
def test_creep_at_rest_follows_the_logarithm_in_steps_that_double(kind):
    test = history(LAW, kind, steps=21, hold=1e10)
    time = test["time_s"]
    assert time[2:] / time[1:-1] == pytest.approx(2, rel=0.01)
    expected = ALPHA * np.log1p(RATE * time / ALPHA)
    assert test["volumetric_strain"] == pytest.approx(expected, rel=1e-4)
    assert test["strain"] == pytest.approx(expected, rel=1e-4)
    assert test["sigma_h_eff_kPa"] == pytest.approx(50)


def test_creep_off_the_corner_is_slowed_by_overconsolidation():
    test = history(LAW, "drained-triaxial", steps=21, ocr=1.3, k0=0.45, hold=1e10)
    p, eta = 190 / 3, 55 / (190 / 3)
    g = 0.027 * (M * math.log(p / (130 * 2 / 3)) + eta - 0.75)
    volumetric = ALPHA * np.log1p(RATE * test["time_s"] / ALPHA * math.exp(g / ALPHA))
    assert test["volumetric_strain"] == pytest.approx(volumetric, rel=1e-4)
    assert test["strain"] == pytest.approx(volumetric * (1 / 3 + 1 / (M - eta)), rel=1e-4)


@pytest.mark.parametrize("strain_rate", [1e-8, 1e-4])
def test_undrained_strength_is_a_power_of_the_strain_rate(strain_rate):
    inviscid = 200 / 3 * M * math.exp(-8 / 9 * (1 - 0.75 / M))
    expected = inviscid * (0.05 * M * strain_rate / RATE) ** (ALPHA * 2.07 / 0.099)
    test = history(LAW, "undrained-triaxial", 0.1, steps=100, strain_rate=strain_rate)
    assert test["q_kPa"][-1] == pytest.approx(expected, rel=1e-3)
    assert test["time_s"][-1] == pytest.approx(0.1 / strain_rate)


@pytest.mark.parametrize("keys", [{}, NSF])
def test_paths_on_both_sides_match_an_explicit_integration(keys):
    law = make("sekiguchi-ohta", TAMURA | CREEP | keys)
    strain = 2e-3 * np.array([(-6, 12, -6, 0), (4, -8, 4, 0), (-5, 6, 2, 12)] * 2)
    start, state = at_rest(law, np.repeat([250, 40], 3), ocr=np.repeat([1.2, 7.5], 3), k0=0.55)
    stress = start
    for _ in range(2000):
        stress, _, state, _ = law.update(stress, state, strain / 2000, 1e5 / 2000)
    assert (state[:3, 0] > 202).all()
    assert (state[3:, 0] < 198).any()
    expected = integrated(law, start, 300, strain, duration=1e5)
    assert (abs(stress - expected).max(axis=1) / abs(expected).max(axis=1)).max() < 2e-3


@pytest.mark.parametrize(
    ("alpha", "duration", "tolerance"), [(1e-9, 60.0, 1e-4), (ALPHA, 0.0, 1e-9)]
)
def test_without_alpha_or_time_the_inviscid_law_returns(alpha, duration, tolerance):
    law = make("sekiguchi-ohta", TAMURA | {"creep": {"alpha": alpha, "rate": RATE}})
    rng = np.random.default_rng(5)
    step = (*worked_points(INVISCID, rng, 1000), random_strains(rng, 1000, 1e-5, 2e-2), duration)
    found, expected = law.update(*step).stress, INVISCID.update(*step).stress
    assert (abs(found - expected).max(axis=1) / abs(expected).max(axis=1)).max() < tolerance


def test_an_instant_step_keeps_the_overstress_of_fast_loading():
    squeeze = np.array([[0, 0.01, 0, 0]])
    stress, _, state, _ = LAW.update(*at_rest(LAW), squeeze, 1.0)
    assert stress[0, :3].mean() > 1.3 * state[0, 0]
    np.testing.assert_array_equal(LAW.update(stress, state, 0 * squeeze, 0.0).stress, stress)
    further = LAW.update(stress, state, squeeze, 0.0)
    assert further.stress == pytest.approx(stress * math.exp(0.01 * 2.07 / 0.099))
    assert further.state[0, 0] == pytest.approx(state[0, 0] * math.exp(0.01 * 2.07 / 0.099))


def test_wild_steps_of_any_duration_stay_finite():
    law, rng = make("sekiguchi-ohta", TAMURA | CREEP | NSF), np.random.default_rng(2)
    stress, state = worked_points(law, rng, 1000)
    for duration in (1e-6, 0.0, 1e10, 1.0, 0.0):
        response = law.update(stress, state, random_strains(rng, 1000, 1e-8, 0.5), duration)
        assert all(np.isfinite(part).all() for part in response[:3])
        stress, _, state, _ = response


def test_only_creep_is_viscous():
    assert LAW.is_viscous
    assert not INVISCID.is_viscous


def test_creep_with_variable_kappa_is_refused():
    with pytest.raises(ValueError, match="cannot be combined with variable_kappa"):
        make("sekiguchi-ohta", TAMURA | CREEP | VARIABLE)


def element_file(**keys):
    clay = TAMURA | {"model": "sekiguchi-ohta", "creep": {"alpha": "0.2 %", "rate": "1e-4 /day"}}
    test = {"material": "clay", "kind": "undrained-triaxial", "vertical_stress": 100, "steps": 5}
    return {"format": 1, "material": {"clay": clay}, "test": test | keys}


def test_a_file_loads_at_a_rate_and_then_holds_the_stress():
    _, test, _ = read_element_test(element_file(strain=0.001, strain_rate="0.1 %/h", hold="1 h"))
    rows = list(test.rows())
    assert test.law.creep.rate == pytest.approx(1e-4 / 86400)
    assert [rows[5]["time_s"], rows[10]["time_s"]] == pytest.approx([3600, 7200])
    assert rows[10]["q_kPa"] == pytest.approx(rows[5]["q_kPa"])
    assert rows[10]["strain"] > rows[5]["strain"]
    assert rows[10]["excess_pore_pressure_kPa"] > rows[5]["excess_pore_pressure_kPa"]


def test_a_file_needs_a_strain_or_a_hold():
    assert "time_s" not in next(read_element_test(element_file(strain=0.01))[1].rows())
    with pytest.raises(InputError, match=r"test\.strain: missing"):
        read_element_test(element_file())
