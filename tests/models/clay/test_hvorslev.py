"""The Hvorslev cap and its tension cut-off, on every clay law."""

import numpy as np
import pytest

from clayfem.models.law import InitialStateError, YieldState
from clayfem.models.strength import undrained_strengths

from ..samples import (
    BONDED,
    CAM_CLAY,
    CREEP,
    NSF,
    VARIABLE,
    at_rest,
    differences,
    history,
    make,
    random_strains,
    tensor,
    worked_points,
)

M, SLOPE, ETA0 = 1.2, 0.6, 0.75
CAPPED = CAM_CLAY | {"hvorslev": SLOPE}
PLAIN = ["sekiguchi-ohta", "modified-cam-clay", "s-clay1s"]
CASES = {
    **{name: (name, {}) for name in PLAIN},
    "variable kappa": ("sekiguchi-ohta", VARIABLE | {"M": 1.57, "attraction": 5}),
    "anisotropic creep": ("sekiguchi-ohta", NSF | CREEP),
    "bonded creep": ("s-clay1s", BONDED | CREEP | {"attraction": 5}),
    "s-clay1s, variable kappa": ("s-clay1s", VARIABLE),
}


@pytest.fixture(params=CASES)
def law(request):
    name, keys = CASES[request.param]
    return make(name, CAPPED | keys)


def critical_point(law, past, side):
    """p' and |q| / p' where the first surface is level, in compression (1) or extension (-1)."""
    p = 2 / 3 * past
    if law.name == "sekiguchi-ohta":
        return p * np.exp(side * ETA0 / M - 1), M
    alpha = law.inclination if law.name == "s-clay1s" else 0.0
    ratio = 3 * M / (3 + M) if law.name == "s-clay1s" and side < 0 else M
    size = p * (1 + (ETA0 - alpha) ** 2 / (M**2 - alpha**2))
    return size * (ratio + side * alpha) / (2 * ratio), ratio


@pytest.mark.parametrize(
    ("name", "side", "ocr"),
    [*((name, 1, 8) for name in PLAIN), *zip(PLAIN, [-1] * 3, [10, 2.4, 10], strict=True)],
)
def test_drained_peak_meets_its_closed_form(name, side, ocr):
    # A fabric that turns would go on hardening in extension.
    fixed = {"rotation": {"rate": 0}} if name == "s-clay1s" and side < 0 else {}
    law = make(name, CAPPED | {"hvorslev": 0.8} | fixed)
    p_cs, ratio = critical_point(law, 100 * ocr, side)
    peak = ratio * (0.2 * p_cs + 0.8 * 100) / (1 - side * 0.8 * ratio / 3)
    # Elastic until then, with G = 0.376 K.
    growth = np.log(1 + side * peak / 300)
    strain = law.constants.swelling * growth * (1 / 3 + 3 / law.constants.shear_ratio)
    test = history(law, "drained-triaxial", strain, 1.2 * strain, steps=2, ocr=ocr, k0=1)
    assert test["q_kPa"].max() == pytest.approx(peak, rel=1e-5)
    assert test["q_kPa"][-1] < test["q_kPa"][2]


@pytest.mark.parametrize("name", PLAIN)
def test_critical_state_is_left_as_it_is(name):
    ends = []
    for law in make(name, CAM_CLAY), make(name, CAPPED):
        stress, state = at_rest(law, ocr=np.repeat([1, 6, 40], 3), k0=0.5)
        strain = 0.02 * np.tile([[-0.5, 1, -0.5, 0], [0.5, -1, 0.5, 0], [0, 0, 0, 2]], (3, 1))
        for _ in range(60):
            stress, _, state, _ = law.update(stress, state, strain, 0.0)
        ends.append(stress)
    size = np.abs(ends[0]).max(axis=1, keepdims=True)
    np.testing.assert_allclose(ends[1] / size, ends[0] / size, atol=2e-3)


def test_undrained_strength_loses_the_peak_of_the_dry_side():
    own, capped = (make("modified-cam-clay", one | {"kappa": 0.04}) for one in (CAM_CLAY, CAPPED))
    p_cs, _ = critical_point(own, 1000, 1)
    critical = M / 2 * 100 * (p_cs / 100) ** (1 - 0.04 / 0.099)
    peaks = [undrained_strengths(law, *at_rest(law, ocr=10, k0=1))[0, 0] for law in (own, capped)]
    assert peaks[0] > 1.04 * critical
    assert peaks[1] == pytest.approx(critical, rel=1e-3)


@pytest.mark.parametrize("duration", [0.0, 3600.0])
def test_tangent_matches_finite_differences(law, duration):
    rng = np.random.default_rng(3)
    stress, state = at_rest(law, rng.uniform(20, 200, 300), rng.uniform(4, 30, 300))
    # A variable kappa stretches these strains tenfold.
    size = 0.2 if getattr(law, "variable_kappa", None) else 1.0
    first, strain = (size * random_strains(rng, 300, least, 1e-2) for least in (1e-3, 1e-4))
    stress, _, state, _ = law.update(stress, state, first, 0.0)
    end = law.update(stress, state, strain, duration)
    shown = law.outputs(end.stress, end.state, strain)["yield_state"]
    assert min((shown == one).sum() for one in (YieldState.SOFTENING, YieldState.TENSION)) > 0
    expected = differences(law, stress, state, strain, duration)
    errors = np.linalg.norm(end.tangent - expected, axis=(1, 2))
    errors /= np.linalg.norm(expected, axis=(1, 2))
    assert errors[shown != YieldState.HARDENING].max() < 1e-3


def test_wild_increments_leave_no_tension_and_stay_under_the_cap(law):
    rng = np.random.default_rng(5)
    stress, state = worked_points(law, rng, 1000)
    for _ in range(3):
        strain = random_strains(rng, 1000, 1e-3, 0.3)
        scale = np.abs(stress).max(axis=1) + state[:, 0] + law.attraction
        stress, tangent, state, _ = law.update(stress, state, strain, 0.0)
        assert all(np.isfinite(part).all() for part in (stress, tangent, state))
        principal = np.linalg.eigvalsh(tensor(stress)) + law.attraction
        assert (principal[:, 0] > -1e-7 * (scale + principal[:, 2])).all()
        carries = principal[:, 2] > 1e-6 * scale
        assert law.outputs(stress, state, strain)["ocr"][carries].min() > 1 - 1e-6
        again = law.update(stress, state, 0 * strain, 0.0).stress
        np.testing.assert_allclose(again[carries], stress[carries], rtol=1e-7, atol=1e-7)


def test_a_crack_opens_with_no_loss_of_the_other_stresses():
    law = make("modified-cam-clay", CAPPED | {"attraction": 2, "M": 1.6})
    stress, state = at_rest(law, 10.0, ocr=30, k0=1)
    for _ in range(100):
        stress, _, state, _ = law.update(stress, state, np.array([[-2e-4, 0, 0, 0]]), 0.0)
    left = 10 - 12 * 0.333 / 0.667
    np.testing.assert_allclose(stress[0], [-2, left, left, 0], atol=1e-9)
    assert law.outputs(stress, state, 0 * stress)["yield_state"] == YieldState.TENSION


@pytest.mark.parametrize("name", PLAIN)
def test_stress_at_rest_lies_under_the_cap(name):
    keys = {"poisson": 0.1, "hvorslev": 0.9}
    own, capped = make(name, CAM_CLAY | {"poisson": 0.1}), make(name, CAM_CLAY | keys)
    ocr = np.geomspace(1, 200, 60)
    stress, _ = at_rest(capped, ocr=ocr)
    p, q = stress[:, :3].mean(axis=1), stress[:, 0] - stress[:, 1]
    p_cs, ratio = critical_point(capped, 100 * ocr, -1)
    assert (q <= ratio * np.maximum(0.1 * p_cs + 0.9 * p, p) + 1e-6).all()
    k0 = {"sekiguchi-ohta": 18, "modified-cam-clay": 22, "s-clay1s": 7}[name]
    at_rest(own, ocr=150, k0=k0)
    with pytest.raises(InitialStateError, match="outside the yield surface"):
        at_rest(capped, ocr=150 / 3, k0=k0)


def test_drawn_surface_follows_the_cap():
    law = make("modified-cam-clay", CAPPED | {"attraction": 3})
    stress, state = at_rest(law, ocr=5)
    p, q = (law.envelopes(stress[0], state[0])["yield surface"] + [3, 0]).T
    size = state[0, 0]
    ellipse = M * np.sqrt(np.maximum(p * (size - p), 0))
    line = M * (0.4 * size / 2 + 0.6 * p)
    expected = np.minimum.reduce([ellipse, line, np.where(q > 0, 3, 1.5) * p])
    np.testing.assert_allclose(np.abs(q), expected, atol=1e-4)
