"""The loaded layer against its limits and a Galerkin solution that uses no transform."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline
from scipy.linalg import eigh, solve
from scipy.special import ellipe, ellipk, erfc

from verification.exact.booker import CircularLoad, Soil
from verification.exact.terzaghi import Terzaghi

ISOTROPIC = Soil.isotropic(young=3000.0, poisson=0.25, permeability=1e-8)
ANISOTROPIC = Soil(
    young_vertical=3000.0,
    young_horizontal=5400.0,
    poisson_vh=0.2,
    poisson_hh=0.1,
    shear_vh=900.0,
    permeability_vertical=1e-8,
    permeability_horizontal=4e-8,
)
# So stiff in shear that the drained roots are complex.
STIFF_IN_SHEAR = replace(ANISOTROPIC, young_horizontal=2000.0, shear_vh=2500.0)


def splines(breaks, repeats):
    """Quartic splines, with Gauss points and weights."""
    knots = np.concatenate([[breaks[0]] * 5, np.repeat(breaks[1:-1], repeats), [breaks[-1]] * 5])
    points, weights = np.polynomial.legendre.leggauss(7)
    half = np.diff(breaks)[:, None] / 2
    x = (np.array(breaks[:-1])[:, None] + half * (1 + points)).ravel()
    return BSpline(knots, np.eye(len(knots) - 5), 4), x, (half * weights).ravel()


def galerkin(soil, times):
    """Biot's equations on 3 m by 2 m, with a unit load out to 1 m, in r and depth."""
    breaks = [0, 0.35, 0.65, 0.85, 0.95, 0.99, 1, 1.01, 1.05, 1.15, 1.4, 1.8, 2.4, 3]
    across, r, dr = splines(breaks, [1] * 5 + [4] + [1] * 6)
    down, z, dz = splines([0, 0.01, 0.04, 0.1, 0.2, 0.32, 0.45, 0.6, 0.78, 1, 1.3, 1.6, 1.85, 2], 1)
    f, df, g, dg = across(r), across(r, 1), down(z), down(z, 1)

    def integral(a, b):
        return np.kron(a[0].T * (r * dr) @ b[0], a[1].T * dz @ b[1])

    # Dropping an end's spline fixes the field there. Strains are rr, hoop, zz and rz.
    u, du, v, dv = f[:, 1:-1], df[:, 1:-1], g[:, :-1], dg[:, :-1]
    radial = {0: (du, v), 1: (u / r[:, None], v), 3: (u, dv)}
    vertical = {2: (f, dv), 3: (df, v)}
    compliance = np.diag([1, 1, 0, 0]) / soil.young_horizontal
    compliance[0, 1] = compliance[1, 0] = -soil.poisson_hh / soil.young_horizontal
    compliance[:2, 2] = compliance[2, :2] = -soil.poisson_vh / soil.young_vertical
    compliance[2, 2], compliance[3, 3] = 1 / soil.young_vertical, 1 / soil.shear_vh
    hooke, fields = np.linalg.inv(compliance), (radial, vertical)
    stiffness = np.block(
        [
            [sum(hooke[i, j] * integral(a[i], b[j]) for i in a for j in b) for b in fields]
            for a in fields
        ]
    )
    p, p_r, p_z = (f, g[:, 1:]), (df, g[:, 1:]), (f, dg[:, 1:])
    coupling = np.vstack([sum(integral(a[i], p) for i in a if i < 3) for a in fields])
    flow = soil.permeability_horizontal * integral(p_r, p_r)
    flow += soil.permeability_vertical * integral(p_z, p_z)
    skip = u.shape[1] * v.shape[1]
    force = np.append(np.zeros(skip), np.kron((r * dr * (r < 1)) @ f, down(0)[:-1]))
    solved = solve(stiffness, np.column_stack([force, coupling]), assume_a="pos")
    drained, swelling = solved[:, 0], solved[:, 1:]
    lags, modes = eigh(coupling.T @ swelling, flow / 9.81)
    lags = np.maximum(lags, 1e-9)
    pressure = modes * (-drained @ coupling @ modes / lags) @ np.exp(-np.outer(1 / lags, times))
    settlement = (drained[:, None] + swelling @ pressure)[skip:]
    return (
        lambda r: np.kron(across(r), down(0)[:-1]) @ settlement,
        lambda r, depth: np.kron(across(r), down(depth)[1:]) @ pressure,
    )


@pytest.mark.parametrize("soil", [ISOTROPIC, ANISOTROPIC, STIFF_IN_SHEAR])
def test_walled_layer_matches_galerkin(soil):
    times = np.geomspace(1e4, 1e7, 7)
    settlement, pressure = galerkin(soil, times)
    layer = CircularLoad(soil=soil, thickness=2.0, load_radius=1.0, load=1.0, outer_radius=3.0)
    peak = settlement(0.0).max()
    for r in (0.0, 0.5, 2.0, 3.0):
        assert_allclose(layer.settlement(r, times), settlement(r), rtol=0, atol=1e-4 * peak)
    for place in ((0.0, 0.5), (1.0, 1.0), (2.0, 1.5), (0.0, 2.0)):
        assert_allclose(layer.pressure(*place, times), pressure(*place), rtol=0, atol=1e-4)


@pytest.mark.parametrize("soil", [ISOTROPIC, ANISOTROPIC])
def test_a_distant_wall_changes_nothing(soil):
    layer = CircularLoad(soil=soil, thickness=2.0, load_radius=1.0, load=1.0)
    walled, times = replace(layer, outer_radius=40.0), [0, 1e3, 1e5, 1e7]
    for r in (0.0, 1.0):
        assert_allclose(layer.settlement(r, times), walled.settlement(r, times), rtol=1e-5)
        assert_allclose(layer.pressure(r, 1, times), walled.pressure(r, 1, times), atol=1e-5)


@pytest.mark.parametrize("r", [0.0, 0.6, 0.999, 0.9999, 1.0, 1.02, 3.0])
def test_a_deep_layer_settles_as_boussinesq(r):
    layer = CircularLoad(soil=ISOTROPIC, thickness=1e6, load_radius=1.0, load=1.0)
    shape = ellipe(r**2) if r <= 1 else r * (ellipe(r**-2) - (1 - r**-2) * ellipk(r**-2))
    expected = 2 / np.pi * shape * np.array([0.5, 0.75]) / 1200
    assert_allclose(layer.settlement(r, [0, 1e20]), expected, rtol=0, atol=1e-4 * 0.75 / 1200)


@pytest.mark.parametrize("depth", [0.0, 0.001, 0.5, 3.0])
def test_undrained_pressure_is_boussinesq_mean_stress(depth):
    layer = CircularLoad(soil=ISOTROPIC, thickness=1e4, load_radius=1.0, load=1.0)
    expected = 1 - depth / np.hypot(1, depth) if depth else 0
    assert_allclose(layer.pressure(0.0, depth, 0.0), expected, rtol=0, atol=1e-5)


def test_a_deep_layer_follows_the_closed_form_for_zero_poisson():
    soil = Soil.isotropic(young=3000.0, poisson=0.0, permeability=1e-8)
    layer = CircularLoad(soil=soil, thickness=1e6, load_radius=1.0, load=1.0)
    factor = np.geomspace(1e-6, 1e4, 11)
    degree = erfc(0.5 / np.sqrt(factor)) - 2 * np.sqrt(factor / np.pi) * np.expm1(-0.25 / factor)
    assert_allclose(layer.settlement(0.0, factor * 9.81 / 3e-5), (1 + degree) / 3000, rtol=1e-5)


@pytest.mark.parametrize(("load_radius", "outer_radius"), [(200.0, None), (3.0, 3.0)])
def test_a_wide_load_consolidates_as_terzaghi(load_radius, outer_radius):
    layer = CircularLoad(
        soil=ISOTROPIC, thickness=2.0, load_radius=load_radius, load=1.0, outer_radius=outer_radius
    )
    column = Terzaghi(thickness=2.0, constrained_modulus=3600.0, permeability=1e-8, load=1.0)
    times = np.append(0, np.geomspace(1, 1e8, 9))
    assert_allclose(layer.pressure(1.0, 0.7, times), column.pressure(0.7, times), rtol=0, atol=1e-5)
    assert_allclose(
        layer.settlement(1.0, times), column.settlement(times), rtol=0, atol=1e-5 / 1800
    )


def test_impossible_problems_are_refused():
    with pytest.raises(ValueError, match="positive definite"):
        replace(ANISOTROPIC, poisson_vh=0.6)
    with pytest.raises(ValueError, match="load_radius = 4 is outside"):
        CircularLoad(soil=ISOTROPIC, thickness=2.0, load_radius=4.0, load=1.0, outer_radius=3.0)
    layer = CircularLoad(soil=ISOTROPIC, thickness=2.0, load_radius=1.0, load=1.0)
    with pytest.raises(ValueError, match="too near the load's edge"):
        layer.pressure(1.0, 1e-9, [1.0])
