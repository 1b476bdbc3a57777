"""A compression test, run again on a soil law under the same loads."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from clayfem.core.arrays import Floats
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.fitting import LabError, root_mean_square
from clayfem.models.law import InitialStateError, Overburden, SoilLaw
from clayfem.models.tensors import VERTICAL

_STEP = 0.08  # of ln(stress)
_MOST_STEPS = 600


class Replay(NamedTuple):
    stress: Floats
    void_ratio: Floats
    misfit: float  # r.m.s., from the readings


def replay(
    law: SoilLaw, curve: CompressionCurve, yield_stress: float, *, isotropic: bool, restarts: bool
) -> Replay:
    """The law gives strains alone. Its curve is put through the reading at the greatest stress,
    since the first ones carry the sample's bedding and disturbance.

    Variable kappa acts on the recompression that a run begins with. So with `restarts`, each
    reloading begins a new run.
    """
    direction = np.array([[1, 1, 1, 0]]) / 3 if isotropic else np.array([[0.0, 1, 0, 0]])
    x = np.log(curve.stress)
    step = max(_STEP, sum(abs(x[rows[-1]] - x[rows[0]]) for rows in curve.branches) / _MOST_STEPS)
    try:
        stress, state = law.start(_overburden(curve, 0, yield_stress), 1.0 if isotropic else None)
    except InitialStateError as error:
        raise LabError(error.text) from None
    path, void_ratios, misfits = [x[0]], [curve.void_ratio[0]], [0.0]
    for rows in curve.branches:
        first, last = x[rows[0]], x[rows[-1]]
        if restarts and last > first:
            with suppress(InitialStateError):
                state = law.initial_state(stress, _overburden(curve, rows[0], yield_stress))
        targets = np.linspace(first, last, int(abs(last - first) / step) + 2)[1:]
        sign = np.sign(last - first)
        if len(rows) < len(targets):
            targets = sign * np.union1d(sign * targets, sign * x[rows[1:]])
        for target in targets:
            strain = _strain_to(law, stress, state, direction, float(np.exp(target)))
            stress, _, state, _ = law.update(stress, state, strain * direction, 0.0)
            path.append(target)
            void_ratios.append(void_ratios[-1] - (1 + curve.initial_void_ratio) * strain)
        branch = slice(-len(targets) - 1, None)
        computed = np.interp(sign * x[rows], sign * np.array(path[branch]), void_ratios[branch])
        misfits.extend(computed[1:] - curve.void_ratio[rows[1:]])
    shift = misfits[int(x.argmax())]
    return Replay(
        np.exp(path), np.array(void_ratios) - shift, root_mean_square(np.array(misfits) - shift)
    )


def _overburden(curve: CompressionCurve, row: int, yield_stress: float) -> Overburden:
    past = max(curve.past_stress[row], yield_stress)
    return Overburden(curve.stress[[row]], np.array([past]), np.zeros(1), 0.0)


def _strain_to(
    law: SoilLaw, stress: Floats, state: Floats, direction: Floats, target: float
) -> float:
    def excess(strain: float) -> float:
        reached = law.update(stress, state, strain * direction, 0.0).stress[0, VERTICAL]
        return float(reached / target - 1)

    sign = -np.sign(excess(0.0))
    near, far = 0.0, sign * 1e-3
    while not excess(far) * sign >= 0:
        if abs(far) > 2:
            raise LabError(f"the law cannot reach {target:.4g} kPa.")
        near, far = far, 2 * far
    return float(brentq(excess, near, far, xtol=1e-10)) if sign else 0.0
