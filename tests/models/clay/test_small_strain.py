"""Small-strain stiffness, on every clay law."""

import numpy as np
import pytest
from pydantic import ValidationError

from clayfem.core.profile import Profile
from clayfem.models.clay import yamada
from clayfem.models.clay.void_profile import VoidProfile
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
    worked_points,
)

G0, GAMMA07 = 6e4, 1e-4
SOFT = CAM_CLAY | {"lambda": 0.3, "kappa": 0.06}
HYPERBOLA = {"small_strain": {"G0": G0, "gamma07": GAMMA07}}
YAMADA = {"small_strain": {"ip": 30}}
ROOT = {"small_strain": {"G0": G0, "gamma07": GAMMA07, "stress": 100}}
CASES = {
    "sekiguchi-ohta": ("sekiguchi-ohta", HYPERBOLA),
    "anisotropic creep": ("sekiguchi-ohta", NSF | CREEP | YAMADA),
    "modified-cam-clay": ("modified-cam-clay", ROOT | {"attraction": 5}),
    "capped": ("modified-cam-clay", HYPERBOLA | {"hvorslev": 0.6}),
    "s-clay1s": ("s-clay1s", BONDED | YAMADA),
}
PLAIN = ["sekiguchi-ohta", "modified-cam-clay", "s-clay1s"]
SIMPLE_SHEAR = np.array([0, 0, 0, 1.0])


@pytest.fixture(params=CASES)
def law(request):
    name, keys = CASES[request.param]
    return make(name, SOFT | keys)


def without(law):
    return law.model_copy(update={"small_strain": None})


def secants(law, strains, vertical=100.0):
    stress, state = at_rest(law, np.full(len(strains), vertical), ocr=8, k0=1)
    return law.update(stress, state, np.outer(strains, SIMPLE_SHEAR), 0.0).stress[:, 3] / strains


def followed(law, start, path):
    """The stress at each of a path's total strains (steps, points, 4)."""
    (stress, state), stresses = start, []
    for strain in np.diff(path, axis=0, prepend=0):
        stress, _, state, _ = law.update(stress, state, strain, 0.0)
        stresses.append(stress)
    return np.array(stresses)


@pytest.mark.parametrize(
    ("name", "keys"), [*((name, {}) for name in PLAIN), ("sekiguchi-ohta", NSF)]
)
def test_secant_follows_the_hyperbola_until_the_tangent_is_the_laws_own(name, keys):
    law = make(name, SOFT | HYPERBOLA | keys)
    own = secants(without(law), np.array([1e-6]))[0]
    last = (np.sqrt(G0 / own) - 1) * GAMMA07 / 0.385
    strains = np.geomspace(1e-8, 3 * last, 200)
    on_curve = np.minimum(strains, last)
    expected = G0 * on_curve / (1 + 0.385 * on_curve / GAMMA07) + own * (strains - on_curve)
    np.testing.assert_allclose(secants(law, strains), expected / strains, rtol=4e-3)


@pytest.mark.parametrize("ip", [6.5, 30, 111])
def test_secant_follows_yamadas_curve(ip):
    law = make("modified-cam-clay", SOFT | {"small_strain": {"ip": ip}})
    strains = np.geomspace(1e-7, 2.5e-3, 200)
    expected = 3400 * ip**-0.7 * 60 * yamada.modulus_ratio(ip, strains)
    np.testing.assert_allclose(secants(law, strains, 60.0), expected, rtol=0.03)


@pytest.mark.parametrize(("keys", "power"), [({}, 0.5), ({"exponent": 0.8}, 0.8)])
def test_modulus_grows_from_the_stress_at_which_it_is_given(keys, power):
    law = make("modified-cam-clay", SOFT | {"small_strain": ROOT["small_strain"] | keys})
    assert secants(law, np.array([1e-8]), 400.0) == pytest.approx(G0 * 4**power)
    assert ("small_strain.exponent" in law.assumed()) == (not keys)


def test_curve_is_the_same_at_any_void_ratio():
    clay = make("modified-cam-clay", SOFT | HYPERBOLA)
    strains = np.geomspace(1e-7, 5e-4, 20)
    looser = VoidProfile(law=clay, e0=Profile((2.0,)))
    np.testing.assert_allclose(secants(looser, strains), secants(clay, strains), rtol=1e-9)


def test_oedometer_keeps_poissons_ratio_in_one_step_or_many():
    law = make("modified-cam-clay", SOFT | HYPERBOLA)
    strain, start = 3e-4, at_rest(law, 20.0, ocr=20, k0=1)
    secant = G0 / (1 + 0.385 * (2 / np.sqrt(3)) * strain / GAMMA07)
    expected = 2 * secant * strain / (1 - 2 * 0.333) * np.array([0.333, 0.667, 0.333, 0])
    for steps in (1, 30):
        path = np.linspace(0, strain, steps + 1)[1:, None, None] * [0, 1, 0, 0]
        np.testing.assert_allclose(followed(law, start, path)[-1] - start[0], [expected], 4e-3)


def test_loop_closes_with_masings_damping():
    law = make("sekiguchi-ohta", SOFT | HYPERBOLA)
    amplitudes = GAMMA07 * np.array([1.0, 3.0, 10.0])
    turns = np.cos(np.linspace(0, 2 * np.pi, 201))
    path = np.outer(turns, amplitudes)[..., None] * SIMPLE_SHEAR
    shear = followed(law, at_rest(law, np.full(3, 100.0), ocr=8, k0=1), path)[..., 3]
    np.testing.assert_allclose(shear[[100, 200]], [-shear[0], shear[0]], rtol=1e-9)
    area = ((shear[1:] + shear[:-1]) / 2 * np.diff(path[..., 3], axis=0)).sum(axis=0)
    x = 0.385 * amplitudes / GAMMA07
    expected = 4 / np.pi * (1 + 1 / x) * (1 - np.log1p(x) / x) - 2 / np.pi
    np.testing.assert_allclose(area / (2 * np.pi * shear[0] * amplitudes), expected, rtol=0.025)


def test_an_inner_loop_is_forgotten_once_it_closes():
    law = make("modified-cam-clay", SOFT | YAMADA)
    start = at_rest(law, ocr=8, k0=1)
    plain, looped = (
        followed(law, start, 1e-4 * np.array(turns)[:, None, None] * SIMPLE_SHEAR)[-1]
        for turns in ([9], [5, 1, 3, 2, 9])
    )
    np.testing.assert_allclose(looped, plain, rtol=1e-12)


def test_no_cycle_creates_energy(law):
    rng = np.random.default_rng(11)
    corners = rng.uniform(-1, 1, (3, 100, 4)) * np.geomspace(1e-6, 1e-2, 100)[:, None]
    corners[:, ::2, :3] -= corners[:, ::2, :3].mean(axis=2, keepdims=True)  # half are undrained
    ends = [0 * corners[0], *corners, 0 * corners[0]]
    path = np.vstack([np.linspace(ends[i], ends[i + 1], 8)[1:] for i in range(4)])
    start = at_rest(law, np.full(100, 100.0), ocr=rng.choice([1, 2, 8], 100))
    gained = followed(law, start, path) - start[0]
    mean = gained - np.diff(gained, axis=0, prepend=0) / 2
    parts = (mean * np.diff(path, axis=0, prepend=0)).sum(axis=2)
    assert (parts.sum(axis=0) >= -1e-9 * np.abs(parts).sum(axis=0)).all()


@pytest.mark.parametrize("duration", [0.0, 3600.0])
def test_tangent_matches_finite_differences(law, duration):
    rng = np.random.default_rng(3)
    stress, state = worked_points(law, rng, 300)
    strain = random_strains(rng, 300, 1e-5, 3e-3)
    tangent = law.update(stress, state, strain, duration).tangent
    expected = differences(law, stress, state, strain, duration, step=1e-10)
    sizes = np.linalg.norm(expected, axis=(1, 2))
    # At Sekiguchi and Ohta's corner the tangent is stiffened.
    smooth = np.linalg.svd(expected, compute_uv=False)[:, 2] > 1e-3 * sizes
    assert smooth.sum() > 250
    assert (np.linalg.norm(tangent - expected, axis=(1, 2)) / sizes)[smooth].max() < 2e-3


def test_wild_increments_stay_finite_and_within_the_yield_surface(law):
    rng = np.random.default_rng(5)
    stress, state = worked_points(law, rng, 300)
    for _ in range(3):
        strain = random_strains(rng, 300, 1e-4, 0.3)
        scale = np.abs(stress).max(axis=1) + state[:, 0]
        stress, tangent, state, _ = law.update(stress, state, strain, 0.0)
        assert all(np.isfinite(part).all() for part in (stress, tangent, state))
        carries = stress[:, :3].mean(axis=1) + law.attraction > 1e-4 * scale
        assert law.outputs(stress, state, strain)["ocr"][carries].min() > 1 - 1e-6


@pytest.mark.parametrize("name", PLAIN)
def test_undrained_strength_is_the_laws_own(name):
    laws = make(name, SOFT | YAMADA), make(name, SOFT)
    found = [undrained_strengths(law, *at_rest(law, ocr=np.array([1, 2, 8]))) for law in laws]
    np.testing.assert_allclose(found[0][::2], found[1][::2], rtol=2e-3)
    # In simple shear the deviator turns as the clay yields, and the elasticity has a say in that.
    np.testing.assert_allclose(found[0][1], found[1][1], rtol=0.01)


def test_virgin_compression_keeps_its_plastic_strain():
    law = make("sekiguchi-ohta", SOFT | HYPERBOLA | {"poisson": 1 / 3})
    start = at_rest(law)
    path = np.linspace(0, 0.004, 9)[1:, None, None] * [0, 1, 0, 0]
    growth = np.log(followed(law, start, path)[-1, 0, 1] / 100)
    # What is left of the strain is elastic, and meets the small-strain constrained modulus.
    elastic = 0.004 - 0.24 / 2.07 * growth
    secant = 4 * G0 / (1 + 0.385 * (2 / np.sqrt(3)) * elastic / GAMMA07)
    assert secant * elastic == pytest.approx(100 * np.expm1(growth), rel=5e-3)


def test_creep_is_the_laws_own():
    law = make("sekiguchi-ohta", SOFT | HYPERBOLA | CREEP | {"poisson": 1 / 3})
    test = history(law, "oedometer", steps=5, hold=1e7)
    assert test["strain"][-1] == pytest.approx(0.002 * np.log1p(1e7 * 1e-9 / 0.002), rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (HYPERBOLA | VARIABLE, "count twice"),
        ({"small_strain": {}}, "Give both G0 and gamma07"),
        ({"small_strain": {"G0": G0}}, "Give both G0 and gamma07"),
        ({"small_strain": {"G0": G0, "ip": 30}}, "Remove G0, or ip"),
        ({"small_strain": {"ip": 0.3}}, "percent from 2 to 200"),
        ({"small_strain": {"G0": G0, "gamma07": GAMMA07, "exponent": 1}}, "exponent needs it"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(ValidationError, match=words):
        make("sekiguchi-ohta", SOFT | keys)
