"""The closed forms of modified Cam clay against its rate equations."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from verification.exact.roscoe_burland import CamClay

CLAY = CamClay(lambda_=0.2, kappa=0.04, e0=1.5, poisson=0.3, M=1.2, initial_stress=100.0)


def integrate(ocr, drained, strains):
    """p', q and the volumetric strain, from the elastoplastic tangent."""

    def rate(_, state, yielding):
        p, q, _, size = state
        bulk = 2.5 * p / 0.04
        tangent = np.diag([bulk, 3 * bulk * 1.2 / 2.6])
        normal, multiplier = np.array([1.44 * (2 * p - size), 2 * q]), np.zeros(2)
        growth = size * 2.5 / 0.16 * normal[0]
        if yielding:
            multiplier = tangent @ normal / (normal @ tangent @ normal + 1.44 * p * growth)
            tangent = tangent - np.outer(tangent @ normal, multiplier)
        held = tangent[0] - tangent[1] / 3 if drained else [1, 0]
        strain = np.linalg.solve([[1 / 3, 1], held], [1, 0])
        return [*tangent @ strain, strain[0], growth * multiplier @ strain]

    def surface(_, state, yielding):
        return state[1] ** 2 + 1.44 * state[0] * (state[0] - state[3])

    surface.terminal, surface.direction = True, 1
    options = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-12, "dense_output": True}
    start = [100, 0, 0, 100 * ocr]
    before = solve_ivp(rate, (0, 1), start, args=(False,), events=surface, **options)
    first = before.t[-1]
    after = solve_ivp(rate, (first, 1), before.y[:, -1], args=(True,), **options)
    return np.transpose([(before if e < first else after).sol(e)[:3] for e in strains])


@pytest.mark.parametrize("drained", [False, True])
@pytest.mark.parametrize("ocr", [1.0, 1.5, 2.0, 10 / 3, 8.0])
def test_against_the_rate_equations(ocr, drained):
    clay, strains = replace(CLAY, ocr=ocr), np.append(0, np.geomspace(1e-5, 0.8, 60))
    path = clay.drained(strains) if drained else clay.undrained(strains)
    assert_allclose(path[1:], integrate(ocr, drained, strains), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("ocr", [1.0, 8.0])
def test_both_paths_end_at_the_critical_state(ocr):
    clay = replace(CLAY, ocr=ocr)
    assert clay.undrained(100.0).q == pytest.approx(120 * (ocr / 2) ** 0.8)
    assert clay.drained(100.0).q == pytest.approx(200)


def test_snap_back_is_refused():
    with pytest.raises(ValueError, match="snaps back"):
        replace(CLAY, kappa=0.15, ocr=10.0).drained([0.1])
