"""The slab, cylinder and sphere against staggered grids built from Hooke's and Darcy's laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh

from verification.exact.cryer import Cryer
from verification.exact.de_leeuw import DeLeeuw
from verification.exact.mandel import Mandel

SOIL = {"young": 3000.0, "permeability": 1e-8, "load": 80.0}
CELLS = 300


def staggered_grid(dimensions, poisson, times):
    """Cell centres, their pressures, and the loaded face's displacement, for a size of 2 m."""
    shear = SOIL["young"] / (2 * (1 + poisson))
    lame = 2 * shear * poisson / (1 - 2 * poisson)
    faces, step = np.linspace(0, 2, CELLS + 1, retstep=True)
    centres = faces[1:] - step / 2
    volumes = np.diff(faces**dimensions) / dimensions
    difference = np.eye(CELLS) - np.eye(CELLS, k=-1)
    strains = [difference / step] + [np.abs(difference) / (2 * centres[:, None])] * (dimensions - 1)
    area = 2.0 ** (dimensions - 1)
    if dimensions == 1:
        # The last unknown is the plate's displacement, on a slab 1 m high.
        strains = [np.pad(strains[0], ((0, 0), (0, 1))), np.tile(np.eye(CELLS + 1)[-1], (CELLS, 1))]
        area = 2.0
    coupling = sum(strains).T * volumes
    stiffness = lame * coupling @ sum(strains) + sum(2 * shear * e.T * volumes @ e for e in strains)
    conductance = SOIL["permeability"] / 9.81 * faces[1:] ** (dimensions - 1) / step
    conductance[-1] *= 2
    flow = difference * conductance @ difference.T
    drained = np.linalg.solve(stiffness, -SOIL["load"] * area * np.eye(len(stiffness))[-1])
    swelling = np.linalg.solve(stiffness, coupling)
    rates, modes = eigh(flow, coupling.T @ swelling)
    pressure = modes * (-drained @ coupling @ modes) @ np.exp(-np.outer(rates, times))
    return centres, pressure, drained[-1] + swelling[-1] @ pressure


@pytest.mark.parametrize("poisson", [0.0, 0.3])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_against_a_staggered_grid(dimensions, poisson):
    times = np.geomspace(2e4, 1e7, 25)
    centres, pressure, displacement = staggered_grid(dimensions, poisson, times)
    if dimensions == 1:
        body = Mandel(half_width=2.0, height=1.0, poisson=poisson, **SOIL)
        found = -body.settlement(times)
    else:
        body = (DeLeeuw, Cryer)[dimensions - 2](radius=2.0, poisson=poisson, **SOIL)
        found = body.radial_displacement(times)
    assert_allclose(found, displacement, rtol=0, atol=1e-4 * -displacement[-1])
    for cell in (20, 150, 270):
        found = body.pressure(centres[cell], times)
        assert_allclose(found, pressure[cell], rtol=0, atol=1e-4 * pressure.max())


def test_undrained_and_drained_limits():
    ends, strain = [0, 1e20], 80 / 3000
    slab = Mandel(half_width=2.0, height=3.0, poisson=0.2, **SOIL)
    cylinder = DeLeeuw(radius=2.0, poisson=0.2, **SOIL)
    sphere = Cryer(radius=2.0, poisson=0.2, **SOIL)
    for body, initial in ((slab, 40), (cylinder, 80), (sphere, 80)):
        assert_allclose(body.pressure(0.0, ends), [initial, 0], rtol=0, atol=1e-4)
        assert_allclose(body.pressure(2.0, ends), 0, atol=1e-4)
        assert body.pressure(0.0, 0.05 * body.time_scale) > 1.05 * initial
    assert_allclose(slab.settlement(ends), [3 * strain * 1.2 / 2, 3 * strain * 0.96], rtol=1e-6)
    assert_allclose(cylinder.radial_displacement(ends), [0, -2 * strain * 1.2 * 0.6], atol=1e-7)
    assert_allclose(sphere.radial_displacement(ends), [0, -2 * strain * 0.6], atol=1e-7)
