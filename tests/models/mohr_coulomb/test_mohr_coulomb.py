import math
from itertools import combinations, permutations

import numpy as np
import pytest

from clayfem.models.law import InitialStateError, YieldState
from clayfem.models.mohr_coulomb.stress_return import EDGE_SHARE

from ..samples import at_rest, differences, history, make, random_strains, tensor

HOOKE = {"young": 1e4, "poisson": 0.3}
SAND = HOOKE | {"cohesion": 10, "friction_angle": 30, "dilation_angle": 10}
TRESCA = HOOKE | {"cohesion": 20, "friction_angle": 0}
# Each with the tensile strength that should follow.
SOILS = [
    (SAND, 0),
    (SAND | {"tensile_strength": 5}, 5),
    (SAND | {"tensile_strength": 99, "dilation_angle": 0}, 10 * math.sqrt(3)),
    (SAND | {"cohesion": 0, "dilation_angle": 30, "poisson": 0.49}, 0),
    (SAND | {"friction_angle": 45, "poisson": -0.2}, 0),
    (TRESCA, 1e9),
    (TRESCA | {"tensile_strength": 3}, 3),
]


def searched_return(law, trial, tensile):
    """Try every set of up to three of the nine planes, in the classical form and unsorted."""

    def gradients(angle):
        sine, unit = math.sin(math.radians(angle)), np.eye(3)
        return np.array(
            [*((1 - sine) * a - (1 + sine) * b for a, b in permutations(unit, 2)), *-unit]
        )

    normals, flows = gradients(law.friction_angle), gradients(law.dilation_angle)
    shear_limit = 2 * law.cohesion * math.cos(math.radians(law.friction_angle))
    limits = np.array(6 * [shear_limit] + 3 * [tensile])
    stiffness = np.linalg.inv((1 + law.poisson) * np.eye(3) - law.poisson)
    values, vectors = np.linalg.eigh(tensor(trial))
    found = np.where((values @ normals.T <= limits).all(axis=1, keepdims=True), values, np.nan)
    for active in (list(s) for count in (1, 2, 3) for s in combinations(range(9), count)):
        coupling = normals[active] @ stiffness @ flows[active].T
        if np.linalg.cond(coupling) < 1e9:
            amounts = (values @ normals[active].T - limits[active]) @ np.linalg.inv(coupling).T
            ends = values - amounts @ flows[active] @ stiffness
            fits = (amounts >= 0).all(axis=1) & (ends @ normals.T <= limits + 1e-8).all(axis=1)
            found[fits] = ends[fits]
    return np.einsum("nik,nk,njk->nij", vectors, found, vectors)


def trials(law, count):
    """Strains from no stress at all; a fifth of them have two equal principal values."""
    strain = random_strains(np.random.default_rng(3), count, 3e-4, 3e-2)
    tenth = count // 10
    strain[: 2 * tenth, 3] = 0
    strain[:tenth, 1] = strain[:tenth, 0]
    strain[tenth : 2 * tenth, 2] = strain[tenth : 2 * tenth, 0]
    return *at_rest(law, np.zeros(count)), strain


@pytest.mark.parametrize(("soil", "tensile"), SOILS)
def test_return_matches_a_search_over_all_planes(soil, tensile):
    law = make("mohr-coulomb", soil)
    stress, state, strain = trials(law, 3000)
    hooke = make("elastic", {"young": law.young, "poisson": law.poisson})
    expected = searched_return(law, hooke.update(stress, state, strain, 0.0).stress, tensile)
    found = tensor(law.update(stress, state, strain, 0.0).stress)
    np.testing.assert_allclose(found, expected, atol=1e-7, rtol=0)


@pytest.mark.parametrize("soil", [soil for soil, _ in SOILS])
def test_tangent_on_edges_and_corners_is_exact_but_for_its_elastic_share(soil):
    law = make("mohr-coulomb", soil)
    stress, state, strain = trials(law, 1000)
    exact = differences(law, stress, state, strain)
    elastic = law.update(stress, state, 0 * strain, 0.0).tangent
    tangent = law.update(stress, state, strain, 0.0).tangent
    on_edge = np.linalg.svd(exact, compute_uv=False)[:, 2] < 1e-6 * law.young
    expected = exact + EDGE_SHARE * on_edge[:, None, None] * (elastic - exact)
    assert on_edge.sum() > 100
    np.testing.assert_allclose(tangent, expected, atol=1e-6 * law.young, rtol=0)


def test_drained_strength_and_dilation_in_compression_and_extension():
    law, unconfined = make("mohr-coulomb", SAND), 20 * math.sqrt(3)
    dilation = math.tan(math.radians(50)) ** 2
    for strain, strength, rate in [
        (0.1, 300 + unconfined, 1 - dilation),
        (-0.1, (100 - unconfined) / 3, 1 - 1 / dilation),
    ]:
        test = history(law, "drained-triaxial", strain, steps=4, k0=1)
        assert test["sigma_v_eff_kPa"][-1] == pytest.approx(strength)
        assert np.diff(test["volumetric_strain"])[-1] == pytest.approx(rate * strain / 4)


@pytest.mark.parametrize("strain", [(-1, 2, -1, 0), (1, -2, 1, 0), (0, 0, 0, 2)])
def test_tresca_soil_has_its_full_strength_without_confinement(strain):
    law = make("mohr-coulomb", TRESCA)
    stress = law.update(*at_rest(law, 0), 0.01 * np.array([strain]), 0.0).stress
    assert np.ptp(np.linalg.eigvalsh(tensor(stress))) == pytest.approx(40)


def test_stiffness_and_cohesion_grow_below_the_datum():
    law = make(
        "mohr-coulomb", TRESCA | {"young_gradient": 500, "cohesion_gradient": 2, "datum": -1}
    )
    start = at_rest(law, depth=np.array([0.5, 1, 6]))
    small, large = (law.update(*start, np.tile([0, 0, 0, g], (3, 1)), 0.0) for g in (1e-4, 0.1))
    assert small.stress[:, 3] == pytest.approx(np.array([1, 1, 1.25]) / 2.6)
    assert large.stress[:, 3] == pytest.approx([20, 20, 30])


def test_k0_rises_with_ocr_up_to_passive_failure():
    stress, _ = at_rest(make("mohr-coulomb", SAND), ocr=np.array([1, 4, 100]))
    assert stress[:, 0] == pytest.approx([50, 100, 300 + 20 * math.sqrt(3)])


@pytest.mark.parametrize(
    ("keys", "k0", "message"),
    [
        ({}, 0.2, "outside the failure surface"),
        ({}, 3.5, "outside the failure surface"),
        ({"cohesion_gradient": -3}, None, "cohesion down to -5 kPa"),
        ({"young_gradient": -3000}, None, "modulus of -5000 kPa"),
    ],
)
def test_impossible_starts_are_refused(keys, k0, message):
    with pytest.raises(InitialStateError, match=message):
        at_rest(make("mohr-coulomb", SAND | keys), k0=k0, depth=5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dilation_angle": 1}, "above friction_angle"),
        ({"cohesion": 0}, "no strength"),
        ({"young": 0}, "no stiffness"),
    ],
)
def test_impossible_parameters_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        make("mohr-coulomb", TRESCA | keys)


def test_outputs_tell_shear_failure_from_tension():
    law = make("mohr-coulomb", SAND | {"e0": 0.6})
    strain = np.array([[0, 0.001, 0, 0], [0, 0, 0, 0.1], [-0.1, 0, 0, 0]])
    stress, _, state, _ = law.update(*at_rest(law, np.full(3, 100)), strain, 0.0)
    outputs = law.outputs(stress, state, strain)
    expected = [YieldState.ELASTIC, YieldState.SHEAR_FAILURE, YieldState.TENSION]
    assert outputs["yield_state"].tolist() == expected
    assert outputs["void_ratio"] == pytest.approx([0.5984, 0.6, 0.76])


def test_no_strain_gives_the_elastic_tangent_after_a_return_from_far_away():
    law = make("mohr-coulomb", SAND | {"cohesion": 0})
    state = np.array([[1e4, 0.0, 0.0]])
    outside_by_round_off = np.array([[1e-6, 3e-6 + 1e-14, 1e-6, 0.0]])
    tangent = law.update(outside_by_round_off, state, np.zeros((1, 4)), 0.0).tangent
    assert tangent[0] == pytest.approx(1e4 * law.unit_stiffness)
