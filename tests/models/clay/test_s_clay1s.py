"""S-CLAY1S at one point."""

import numpy as np
import pytest
from pydantic import ValidationError

from clayfem.models.tensors import NORMAL, deviator, mean_stress
from verification.s_clay1s import AXIAL_STRAINS, CLAY, TRIAXIAL

from ..explicit_s_clay1s import fabric_tensor, integrated
from ..samples import BONDED, PEAT, at_rest, make, random_strains, tensor, worked_points

SOFT = {"lambda": 0.3, "kappa": 0.04, "e0": 2, "M": 1.2, "poisson": 0.2, "k0_nc": 0.5}
TANK = SOFT | {"lambda": 0.25, "e0": 1.6, "M": 1.2872, "poisson": 0.3, "k0_nc": 0.55}
CREEP = {"creep": {"alpha": 0.004, "rate": 1e-8}}
FIXED = {"rotation": {"rate": 0}}
UNDRAINED, CONFINED = np.array([[-0.5, 1, -0.5, 0]]), np.array([[0, 1.0, 0, 0]])
BOTH_WAYS = np.vstack([UNDRAINED, -UNDRAINED])


def clay(keys):
    return make("s-clay1s", keys)


def strained(law, strain, steps, start=None, duration=0.0):
    stress, state = start or at_rest(law, np.full(len(strain), 100.0))
    for _ in range(steps):
        stress, _, state, _ = law.update(stress, state, strain / steps, duration / steps)
    return stress, state


def p_and_q(stress):
    return np.column_stack([mean_stress(stress), deviator(stress)[:, 0]])


def test_undrained_triaxial_tests_match_an_independent_integration():
    for bonding, expected in zip(({}, BONDED), TRIAXIAL.values(), strict=True):
        stress, _ = strained(clay(CLAY | bonding), np.outer(AXIAL_STRAINS, UNDRAINED), 1000)
        np.testing.assert_allclose(p_and_q(stress), expected, rtol=3e-3)


@pytest.mark.parametrize("keys", [SOFT | BONDED, SOFT | BONDED | CREEP, PEAT])
def test_any_path_matches_explicit_integration(keys):
    law, strain = clay(keys), random_strains(np.random.default_rng(3), 12, 0.01, 0.02)
    start = at_rest(law, 100.0, np.tile([1, 1.5], 6), k0=law.k0_nc)
    stress, state = strained(law, strain, 500, start, 1e6)
    expected, fabric, chi = integrated(law, *start, strain, 1e6, steps=600)
    assert np.abs(tensor(stress) - expected).max() < 0.3
    np.testing.assert_allclose(fabric_tensor(state), fabric, atol=2e-3)
    np.testing.assert_allclose(state[:, 4], chi, rtol=1e-3)


def test_with_no_fabric_and_one_m_it_is_modified_cam_clay():
    keys, rng = SOFT | {"k0_nc": 1}, np.random.default_rng(1)
    strain, laws = random_strains(rng, 200, 1e-4, 0.05), {}
    for name, own in (("s-clay1s", {"M_extension": 1.2}), ("modified-cam-clay", {})):
        laws[name], _ = strained(make(name, keys | own), strain, 2)
    np.testing.assert_allclose(*laws.values(), rtol=1e-8, atol=1e-8)


def test_a_fixed_fabric_gives_the_closed_form_strengths():
    law, eta, alpha = clay(SOFT | FIXED | {"M_extension": 0.95}), 0.75, 0.4575
    size = 200 / 3 * (1 + (eta - alpha) ** 2 / (1.2**2 - alpha**2))
    ratio, power = np.array([1.2, -0.95]), 1 - 0.04 / 0.3
    p = (200 / 3) ** (1 - power) * (size * (ratio + alpha) / (2 * ratio)) ** power
    stress, _ = strained(law, BOTH_WAYS, 50)
    np.testing.assert_allclose(p_and_q(stress), np.column_stack([p, ratio * p]), rtol=1e-6)


@pytest.mark.parametrize("angle", [20, 30, 45, 52])
def test_the_critical_state_has_one_friction_angle_both_ways(angle):
    sine = np.sin(np.radians(angle))
    law = clay(PEAT | {"friction_angle": angle, "k0_nc": 1 - sine})
    stress, state = strained(law, 20 * BOTH_WAYS, 200)
    np.testing.assert_allclose(abs(stress[:, 1] - stress[:, 0]) / stress[:, :2].sum(1), sine, 1e-4)
    np.testing.assert_allclose(state[:, 1], deviator(stress)[:, 0] / mean_stress(stress) / 3, 1e-4)


def test_one_dimensional_loading_keeps_k0():
    for angle in (22, 26, 32, 38, 45):
        sine = np.sin(np.radians(angle))
        for above_jaky in (-0.04, 0, 0.04, 0.08, 0.1, 0.12, 0.2):
            k0 = 1 - sine + above_jaky
            law = clay(TANK | {"M": 6 * sine / (3 - sine), "k0_nc": k0})
            stress, _ = strained(law, np.outer([0.03, 0.3], CONFINED), 30)
            np.testing.assert_allclose(stress[:, 0] / stress[:, 1], k0, atol=0.03)


@pytest.mark.parametrize("keys", [SOFT, PEAT, SOFT | {"M_extension": 0.67}])
def test_the_surface_is_convex_at_any_inclination(keys):
    law, rng = clay(keys), np.random.default_rng(2)
    _, state = at_rest(law, np.full(20000, 100.0))
    axis = rng.normal(size=(20000, 3))
    state[:, 1:4] = axis * (rng.uniform(0, 0.99, 20000) / np.linalg.norm(axis, axis=1))[:, None]
    state[:, 1:4] *= law.extension_ratio
    middle = 60 * NORMAL + rng.uniform(-50, 50, (20000, 4))
    offset = rng.normal(size=(20000, 4))
    first, mean, last = (
        1 / law.outputs(middle + side * offset, state, offset)["ocr"] for side in (-1, 0, 1)
    )
    assert (first + last >= 2 * mean).all()


def test_the_inclination_never_reaches_m():
    law, rng = clay(PEAT | {"rotation": {"rate": 200, "shear": 0}}), np.random.default_rng(4)
    start, steepest = worked_points(law, rng, 500), 0.0
    for _ in range(10):
        start = strained(law, random_strains(rng, 500, 1e-2, 0.3), 1, start)
        steepest = max(steepest, np.linalg.norm(start[1][:, 1:4], axis=1).max())
    assert 0.9 < steepest / law.extension_ratio < 0.95 + 1e-9


def test_creep_follows_the_isotaches_of_sekiguchi_ohta():
    for rate in (1e-10, 1e-8, 1e-5):
        own, other = (
            strained(make(name, SOFT | CREEP), 0.1 * CONFINED, 200, duration=0.1 / rate)[0][0, 1]
            for name in ("s-clay1s", "sekiguchi-ohta")
        )
        assert own == pytest.approx(other, rel=0.01)


def test_creep_compacts_on_the_wet_side_and_dilates_on_the_dry():
    law = clay(SOFT | CREEP)
    _, state = at_rest(law, np.full(3, 100.0))
    eta, alpha = np.array([0.9, 1.2, 1.6]), law.inclination
    p = state[:, 0] / (1 + (eta - alpha) ** 2 / (1.2**2 - alpha**2))
    stress = p[:, None] * (NORMAL + np.outer(eta / 1.5, UNDRAINED))
    end = law.update(stress, state, np.zeros((3, 4)), 1.0)
    compaction = (0.3 - 0.04) / 3 * np.log(end.state[:, 0] / state[:, 0])
    np.testing.assert_allclose(compaction, 1e-8 * (1.44 - eta**2) / (1.44 - 0.75**2), 1e-3, 1e-12)


@pytest.mark.parametrize("duration", [1e-9, 1.0, 1e12])
def test_creep_survives_wild_increments_and_no_stress(duration):
    law, rng = clay(SOFT | BONDED | CREEP), np.random.default_rng(5)
    stress, state = worked_points(law, rng, 1000)
    stress[:100] = 0
    for _ in range(3):
        response = law.update(stress, state, random_strains(rng, 1000, 1e-9, 0.5), duration)
        assert all(np.isfinite(part).all() for part in response[:3])
        stress, _, state, _ = response
        assert (mean_stress(stress) > -1e-9).all()


def test_a_variable_kappa_acts_until_the_clay_yields():
    start, end, ocr = 0.01, 0.06, 8
    law = clay(SOFT | {"k0_nc": 1, "variable_kappa": {"start": start, "end": end}})
    x = np.array([0.3, 1.0, 1.4]) * np.log(ocr)
    elastic = np.minimum(x, np.log(ocr))
    fall = start * elastic + (end - start) * elastic**2 / (2 * np.log(ocr)) + 0.3 * (x - elastic)
    for steps in (1, 7):
        rest = at_rest(law, np.full(3, 100.0), ocr, k0=1)
        stress, state = strained(law, np.outer(fall / 3, NORMAL / 3), steps, rest)
        np.testing.assert_allclose(mean_stress(stress), 100 * np.exp(x), rtol=1e-7)
    stress, _ = strained(law, -0.04 / 9 * NORMAL[None], 1, (stress[2:], state[2:]))
    assert mean_stress(stress) == pytest.approx(100 * np.exp(x[2] - 1))


@pytest.mark.parametrize(("ocr", "k0"), [(1.8, 0.6), (4, 0.9), (12, 1.5)])
def test_a_k0_that_fits_sekiguchi_ohta_fits_up_to_a_free_surface(ocr, k0):
    vertical = np.geomspace(1e-3, 150, 20)
    for name in ("sekiguchi-ohta", "s-clay1s"):
        _, state = at_rest(make(name, SOFT | {"attraction": 5}), vertical, ocr, k0)
    past = ocr * vertical
    np.testing.assert_allclose(state[:, 1], 0.4575 * past / (past + 7.5))


def test_derived_values():
    derived = clay(SOFT).derived()
    assert derived["M_extension"] == pytest.approx(6 * 0.5 / 3.5)
    assert derived["inclination"] == pytest.approx((0.5625 + 2.25 - 1.44) / 3)
    assert derived["rotation.rate"] == pytest.approx(40)
    assert derived["rotation.shear"] == pytest.approx(3 * (5.76 - 4.5) / (8 * (2.0625 - 1.44)))
    assert clay(TANK).derived()["rotation.shear"] == 10
    assert clay(TANK).derived()["rotation.rate"] == pytest.approx(2 * 12 / 0.25 / 10)
    assert "bounded" in clay(TANK).assumed()["rotation.shear"]


def test_the_drawn_surface_is_the_yield_surface():
    law = clay(SOFT | {"attraction": 5})
    stress, state = strained(law, -0.02 * UNDRAINED, 10)
    p, q = law.envelopes(stress[0], state[0])["yield surface"][1:-1].T
    outline = np.outer(p, NORMAL) + np.outer(q / 1.5, UNDRAINED)
    np.testing.assert_allclose(law.outputs(outline, state.repeat(len(p), 0), outline)["ocr"], 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"M_extension": 0.4}, "M_extension.*inclination.*from 0.67 to 1.5"),
        ({"M_extension": 2}, "M_extension.*convex.*from 0.67 to 1.5"),
        ({"k0_nc": 0.35}, "k0_nc.*beyond M in extension.*from 0.4 to 1"),
    ],
)
def test_bad_constants_name_the_key_and_a_range_that_fits(keys, words):
    with pytest.raises(ValidationError, match=words):
        clay(SOFT | keys)
    for value in words.split("from ")[1].split(" to "):
        clay(SOFT | dict.fromkeys(keys, float(value)))
