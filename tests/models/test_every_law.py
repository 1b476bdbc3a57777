"""What the solver counts on, asked of every law in LAWS."""

import numpy as np
import pytest

from clayfem.core.parameters import InputTable
from clayfem.models import LAWS

from .explicit_s_clay1s import fabric_tensor, gauge
from .samples import SAMPLES, differences, make, random_strains, tensor, worked_points


@pytest.fixture(
    params=[(name, case) for name in LAWS for case in SAMPLES.get(name, ["missing"])], ids="/".join
)
def law(request):
    name, case = request.param
    assert name in SAMPLES, f"add sample parameters for {name} to samples.py"
    return make(name, SAMPLES[name][case])


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def size(matrices):
    return np.linalg.norm(matrices, axis=(1, 2))


def split(law, stress):
    p = stress[:, :3].mean(axis=1)
    return p + law.attraction, tensor(stress) - p[:, None, None] * np.eye(3)


def beyond_sekiguchi_ohta(law, stress, state):
    p, s = split(law, stress)
    p, p_c = np.maximum(p, 1e-300), state[:, 0]
    axis = (p * state[:, 1])[:, None, None] * np.diag([-1, 2, -1]) / 3
    return np.sqrt(1.5) * size(s - axis) + law.critical_ratio * p * np.log(p / p_c)


def beyond_cam_clay(law, stress, state):
    p, s = split(law, stress)
    radius = state[:, 0] / 2
    return np.hypot(np.sqrt(1.5) * size(s) / law.critical_ratio, p - radius) - radius


def beyond_s_clay1s(law, stress, state):
    p, s = split(law, stress)
    fabric = fabric_tensor(state)
    shear = gauge(law, s - p[:, None, None] * fabric, fabric)
    return np.hypot(shear, p - state[:, 0] / 2) - state[:, 0] / 2


def beyond_mohr_coulomb(law, stress, state):
    minor, _, major = np.linalg.eigvalsh(tensor(stress)).T
    ratio = np.tan(np.radians(45 + law.friction_angle / 2)) ** 2
    return np.maximum(major - ratio * minor - state[:, 1], -minor - state[:, 2])


# How far a stress lies outside the yield surface, in kPa.
BEYOND_YIELD = {
    "sekiguchi-ohta": beyond_sekiguchi_ohta,
    "modified-cam-clay": beyond_cam_clay,
    "s-clay1s": beyond_s_clay1s,
    "mohr-coulomb": beyond_mohr_coulomb,
}


@pytest.mark.parametrize("duration", [0.0, 3600.0])
def test_tangent_matches_finite_differences(law, rng, duration):
    stress, state = worked_points(law, rng, 600)
    strain = random_strains(rng, 600, 1e-4, 2e-2)
    tangent = law.update(stress, state, strain, duration).tangent
    expected = differences(law, stress, state, strain, duration)
    # At a corner the stress can move in two directions at most, and the tangent is stiffened.
    elastic = law.update(stress, state, 0 * strain, 0.0).tangent
    smooth = np.linalg.svd(expected, compute_uv=False)[:, 2] > 1e-6 * size(elastic)
    assert smooth.sum() > 200
    assert (size(tangent - expected)[smooth] / size(expected)[smooth]).max() < 1e-5


def test_zero_increment_keeps_the_stress_and_gives_the_elastic_tangent(law, rng):
    stress, state = worked_points(law, rng, 200)
    response = law.update(stress, state, np.zeros((200, 4)), 0.0)
    np.testing.assert_array_equal(response.stress, stress)
    np.testing.assert_allclose(response.state, state, rtol=1e-14)
    # Only elasticity gives every point the same symmetric, positive matrix, but for a factor.
    shapes = response.tangent / response.tangent[:, 1:2, 1:2]
    np.testing.assert_allclose(shapes, np.broadcast_to(shapes[0].T, shapes.shape), atol=1e-12)
    assert np.linalg.eigvalsh(response.tangent).min() > 0


def test_arguments_are_left_as_they_are(law, rng):
    arguments = (*worked_points(law, rng, 50), random_strains(rng, 50, 1e-3, 1e-1))
    copies = [argument.copy() for argument in arguments]
    for duration in (60.0, 0.0):
        law.update(*arguments, duration)
    for argument, copy in zip(arguments, copies, strict=True):
        np.testing.assert_array_equal(argument, copy)


def test_wild_increments_stay_finite_and_within_the_yield_surface(law, rng):
    stress, state = worked_points(law, rng, 3000)
    for _ in range(3):
        strain = random_strains(rng, 3000, 1e-3, 0.5)
        strain[:100] = np.linspace(-0.5, 0.5, 100)[:, None] * [1, 1, 1, 0]
        strain[100:200] = np.linspace(-0.5, 0.5, 100)[:, None] * [0, 1, 0, 0]
        strain = rng.permutation(strain)
        response = law.update(stress, state, strain, 0.0)
        assert all(np.isfinite(part).all() for part in response[:3])
        assert all(np.isfinite(v).all() for v in law.outputs(*response[::2], strain).values())
        if not law.linear:
            beyond = BEYOND_YIELD[law.name](law, response.stress, response.state)
            scale = np.abs(np.hstack([stress, response.stress])).max(axis=1) + 1
            assert (beyond / scale).max() < 1e-8
        stress, _, state, _ = response


def test_every_key_is_described(law):
    tables = [law, *(value for _, value in law if isinstance(value, InputTable))]
    fields = [item for table in tables for item in type(table).model_fields.items()]
    assert [key for key, field in fields if not field.description] == []
