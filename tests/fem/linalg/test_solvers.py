"""The direct solvers, and the threads."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from clayfem.fem.linalg.factorizations import factorizations
from clayfem.runs.cases import prepare_case
from sites import CLAY, DAY, ELASTIC, footing, history, site


def solves(make, pattern):
    numbers = np.random.default_rng(1)
    entries = numbers.normal(size=len(pattern.columns))
    matrix = csr_array((entries, pattern.columns.astype(int), pattern.starts.astype(int)))
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(pattern.starts))
    entries[rows == pattern.columns] += 30
    scale = numbers.uniform(0.5, 2, matrix.shape[0]) * (numbers.random(matrix.shape[0]) > 0.1)
    load, factors = numbers.normal(size=len(scale)), make()
    assert factors.factorize(entries, scale)
    solution = factors.solve(load)
    return np.allclose(scale * (matrix @ (scale * solution)) + (scale == 0) * solution, load)


@pytest.fixture(scope="module")
def discretization():
    return prepare_case(
        footing(ELASTIC, {"duration": 0}, kind="rigid", divisions=[32, 28])
    ).discretization


@pytest.mark.parametrize("method", [0, 1])
def test_each_factorization_solves_a_scaled_unsymmetric_system(discretization, method):
    assert solves(factorizations(discretization)[method], discretization.pattern)


def test_one_thread_and_three_give_the_same_numbers(monkeypatch):
    stage = {"duration": 9 * DAY, "loads": {"footing": 15}}
    problem = footing(CLAY, stage, divisions=[32, 28], solver={"times": [3 * DAY]})
    runs = []
    for threads in ("1", "3"):
        monkeypatch.setenv("CLAYFEM_THREADS", threads)
        runs.append(history(problem))
    assert all(np.array_equal(runs[0][key], runs[1][key]) for key in runs[0])


@pytest.mark.parametrize("changes", [{}, {"geometry": "plane-strain"}, {"mesh.radius": 8}])
def test_a_column_of_normally_consolidated_clay_settles_evenly(changes):
    """At the corner of its yield surface, only the stabilizing stress resists shear."""
    stage = {"duration": 220 * DAY, "ramp": 20 * DAY, "loads": {"wide": 40}}
    rows = history(site(CLAY, stage, initial={"surcharge": 10}), **changes)
    assert rows["top.settlement_m"][-1] == pytest.approx(rows["wide.settlement_m"][-1], rel=3e-4)
