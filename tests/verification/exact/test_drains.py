"""Unit cells against finite differences and direct integration of Darcy's law."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid, quad, simpson
from scipy.linalg import eigh_tridiagonal

from verification.exact.barron import Barron
from verification.exact.hansbo import Hansbo

CELL = {"cell_radius": 0.8, "constrained_modulus": 1500.0, "permeability": 2e-9, "load": 60.0}
DRAIN = Hansbo(
    drain_radius=0.1,
    length=20.0,
    smear_radius=0.3,
    smear_ratio=4.0,
    discharge_capacity=3e-7,
    **CELL,
)


@pytest.mark.parametrize("n", [1.5, 5.0, 30.0, 200.0])
def test_barron_matches_finite_differences(n):
    cell = Barron(drain_radius=0.8 / n, **CELL)
    r = np.geomspace(0.8 / n, 0.8, 801)
    faces = (r[1:] + r[:-1]) / 2
    root = np.sqrt(np.diff(np.append(faces, 0.8) ** 2) / 2)
    conductance = 2e-9 * 1500 / 9.81 * faces / np.diff(r)
    rates, modes = eigh_tridiagonal(
        np.convolve(conductance, [1, 1])[1:] / root**2, -conductance[1:] / (root[1:] * root[:-1])
    )
    times = np.geomspace(1e3, 1e8, 30)
    pressure = modes * (root @ modes) @ np.exp(-np.outer(rates, times)) / root[:, None]
    for node in (100, 400, 800):
        assert_allclose(cell.pressure(r[node], times) / 60, pressure[node - 1], rtol=0, atol=1e-4)
    mean = 2 * root**2 @ pressure / (0.64 - r[0] ** 2)
    assert_allclose(cell.degree(times), 1 - mean, rtol=0, atol=1e-4)


def test_barron_starts_as_flow_to_a_plane():
    cell = Barron(drain_radius=0.1, **CELL)
    skin = 2 * np.sqrt(2e-9 * 1500 / 9.81 * 0.01 / np.pi)
    assert_allclose(cell.degree([0, 0.01]), [0, 0.2 * skin / 0.63], rtol=1e-3)
    assert_allclose(cell.pressure(0.5, [0, 0.01]), 60, rtol=1e-6)
    assert cell.degree(0.0) == 0
    with pytest.raises(ValueError, match="too early"):
        cell.degree([1e-12])


def lag(depth, smear_ratio=4.0, capacity=3e-7):
    """The mean pressure that a unit strain rate needs, times the compressibility."""

    def rise(r):
        permeability = 2e-9 / smear_ratio if r < 0.3 else 2e-9
        return 9.81 * np.pi * (0.64 - r**2) / (2 * np.pi * r * permeability)

    # A rise in pressure at r is felt by all the soil outside r.
    soil = quad(lambda r: rise(r) * (0.64 - r**2) / 0.63, 0.1, 0.8, points=[0.3])[0]
    z = np.linspace(0, 20, 401)
    well = cumulative_trapezoid(9.81 * np.pi * 0.63 * (20 - z) / capacity, z, initial=0)
    return (soil + np.interp(depth, z, well)) / 1500


def test_hansbo_matches_darcy_at_each_depth_and_on_average():
    times, depths = np.geomspace(1e4, 1e8, 20), np.linspace(0, 20, 401)
    expected = 1 - np.exp(-times[:, None] / lag(depths))
    for index in (0, 100, 400):
        assert_allclose(DRAIN.degree(times, depths[index]), expected[:, index], rtol=1e-7)
    assert_allclose(DRAIN.degree(times), simpson(expected, x=depths) / 20, rtol=1e-6)


def test_hansbo_defaults_to_an_ideal_drain():
    ideal = Hansbo(drain_radius=0.1, length=20.0, **CELL)
    assert ideal.degree(lag(0, 1.0, np.inf)) == pytest.approx(1 - np.exp(-1))


def test_vacuum_ends_with_the_drains_suction_everywhere():
    cell = replace(DRAIN, vacuum=70.0)
    assert_allclose(cell.mean_pressure([0, lag(5.0), 1e12], 5.0), [60, 130 / np.e - 70, -70])
    assert_allclose(cell.settlement([0, 1e12]), [0, 130 * 20 / 1500])
