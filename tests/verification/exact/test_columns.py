"""One-dimensional solutions against finite differences and Fourier series."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import eigh_tridiagonal

from verification.exact.davis_raymond import DavisRaymond
from verification.exact.gray import TwoLayers
from verification.exact.terzaghi import Terzaghi

COLUMN = Terzaghi(thickness=4.0, constrained_modulus=2000.0, permeability=1e-9, load=50.0)


def finite_differences(thickness, modulus, permeability, drained_base, times, ramp=0.0):
    """Depths, pressures and settlement under a unit load, with 400 cells a layer; exact in time."""
    # The slowest layer drains through thin skins, so its cells shrink toward its faces.
    even, graded = np.full(400, 1 / 400), np.diff(np.sin(np.linspace(0, np.pi / 2, 401)) ** 2)
    shares = [graded if k == min(permeability) else even for k in permeability]
    step = np.repeat(thickness, 400) * np.concatenate(shares)
    conductance = np.repeat(permeability, 400) / 9.81 / step
    storage = np.convolve(step / np.repeat(modulus, 400), [0.5, 0.5])
    free = slice(1, -1 if drained_base else None)
    root = np.sqrt(storage[free])
    rates, modes = eigh_tridiagonal(
        np.convolve(conductance, [1, 1])[free] / root**2,
        -conductance[free] / (root[1:] * root[:-1]),
    )
    rates, loading = rates[:, None], np.minimum(times, ramp)
    history = np.exp(-rates * (times - loading))
    if ramp:
        history *= -np.expm1(-rates * loading) / (rates * ramp)
    pressure = np.zeros((len(storage), len(times)))
    pressure[free] = modes * (root @ modes) @ history / root[:, None]
    load = loading / ramp if ramp else 1
    return np.append(0, np.cumsum(step)), pressure, storage @ (load - pressure)


def test_terzaghi_matches_the_fourier_series():
    factors = np.geomspace(1e-5, 10, 30)
    times = factors * 16 * 9.81 / 2e-6
    m = np.pi * (np.arange(2000) + 0.5)
    decay = np.exp(-np.outer(factors, m**2))
    assert_allclose(COLUMN.degree(times), 1 - decay @ (2 / m**2), rtol=0, atol=1e-8)
    for depth in (0.0, 0.1, 2.0, 4.0):
        expected = decay @ (100 / m * np.sin(m * depth / 4))
        assert_allclose(COLUMN.pressure(depth, times), expected, rtol=0, atol=1e-6)


def test_terzaghi_starts_undrained_and_ends_drained():
    assert_allclose(COLUMN.pressure(1.0, [0, 1e15]), [50, 0], rtol=0, atol=1e-6)
    assert_allclose(COLUMN.settlement([0, 1e15]), [0, 0.1], rtol=0, atol=1e-7)


@pytest.mark.parametrize("drained_base", [False, True])
@pytest.mark.parametrize("ramp", [1e-3, 1e4, 2e7])
def test_ramp_matches_finite_differences(ramp, drained_base):
    column = replace(COLUMN, ramp=ramp, drained_base=drained_base)
    times = np.append([0, 2e7], np.geomspace(4e5, 1e9, 30))
    z, pressure, settlement = finite_differences([4], [2000], [1e-9], drained_base, times, ramp)
    for node in (50, 200, 333, 400):
        assert_allclose(column.pressure(z[node], times) / 50, pressure[node], rtol=0, atol=1e-4)
    assert_allclose(column.settlement(times), 50 * settlement, rtol=0, atol=1e-5)


@pytest.mark.parametrize("drained_base", [False, True])
@pytest.mark.parametrize("permeability", [(1e-9, 1e-5), (1e-5, 1e-9), (1e-9, 3e-9)])
def test_two_layers_match_finite_differences(permeability, drained_base):
    ground = (2.0, 3.0), (1000.0, 4000.0), permeability
    layers = TwoLayers(
        thickness=ground[0],
        constrained_modulus=ground[1],
        permeability=permeability,
        load=1.0,
        drained_base=drained_base,
    )
    times = np.geomspace(1e2, 1e10, 50)
    z, pressure, settlement = finite_differences(*ground, drained_base, times)
    for node in (200, 400, 600, 800):
        assert_allclose(layers.pressure(z[node], times), pressure[node], rtol=0, atol=1e-4)
    assert_allclose(layers.settlement(times), settlement, rtol=0, atol=2.75e-7)


def test_a_nearly_sealed_lower_layer_leaves_terzaghi():
    layers = TwoLayers(
        thickness=(4.0, 1.0), constrained_modulus=(2e3, 2e3), permeability=(1e-9, 1e-21), load=50.0
    )
    times = np.append(0, np.geomspace(1, 1e8, 20))
    assert_allclose(layers.settlement(times), COLUMN.settlement(times), rtol=0, atol=1e-6)


def test_davis_raymond_matches_the_nonlinear_equation():
    clay = DavisRaymond(
        thickness=2.0, lambda_=0.2, e0=1.5, initial_stress=40.0, permeability=2e-9, load=120.0
    )
    cells, times = 300, np.geomspace(2e6, 2e8, 12)
    step = 2.0 / cells
    widths = np.append(np.full(cells - 1, step), step / 2)

    def rate(_, void_ratio):
        e = np.append(1.5 - 0.2 * np.log(4), void_ratio)
        pressure = 160 - 40 * np.exp((1.5 - e) / 0.2)
        permeability = 2e-9 * 10 ** (((e[1:] + e[:-1]) / 2 - 1.5) / (0.2 * np.log(10)))
        upward = permeability / 9.81 * np.diff(pressure) / step
        return 2.5 * np.diff(upward, append=0) / widths

    start = np.full(cells, 1.5)
    e = solve_ivp(rate, (0, 2e8), start, "LSODA", times, rtol=1e-8, atol=1e-9, lband=1, uband=1).y
    for node in (75, 150, 300):
        expected = 160 - 40 * np.exp((1.5 - e[node - 1]) / 0.2)
        assert_allclose(clay.pressure(node * step, times), expected, rtol=0, atol=0.012)
    settlement = (widths @ (1.5 - e) + step / 2 * 0.2 * np.log(4)) / 2.5
    assert_allclose(clay.settlement(times), settlement, rtol=0, atol=1e-4 * settlement[-1])


def test_a_depth_outside_the_layer_is_refused():
    with pytest.raises(ValueError, match="depth = -1 is outside"):
        COLUMN.pressure(-1.0, [1.0])
