import numpy as np
import pytest
from scipy.integrate import dblquad

from clayfem.postprocess.hand_check.boussinesq import SurfacePressure

DEPTHS = np.array([0.5, 2.0, 7.0])


def band(*edges):
    return SurfacePressure(np.array(edges, float), np.array([0.0, 1.0, 0.0][-len(edges) - 1 :]))


def test_the_centre_of_a_circle():
    expected = 1 - (1 + (3 / DEPTHS) ** 2) ** -1.5
    assert band(3).stress(0, DEPTHS, axisymmetric=True) == pytest.approx(expected)


@pytest.mark.parametrize("r", [1.0, 4.0, 8.0])
def test_a_ring_is_the_sum_of_its_point_loads(r):
    def point_load(angle, radius, z):
        squared = radius**2 + r**2 - 2 * radius * r * np.cos(angle) + z**2
        return 3 * z**3 * radius / (np.pi * squared**2.5)

    expected = [dblquad(point_load, 3, 5, 0, np.pi, args=(z,))[0] for z in DEPTHS]
    assert band(3, 5).stress(r, DEPTHS, axisymmetric=True) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("half", [band(2), SurfacePressure(np.array([-2.0]), np.array([0.0, 1.0]))])
def test_half_a_strip_stands_for_the_whole(half):
    angle = 2 * np.arctan(2 / DEPTHS)
    found = half.mirrored(0.0).stress(0, DEPTHS, axisymmetric=False)
    assert found == pytest.approx((angle + np.sin(angle)) / np.pi)
