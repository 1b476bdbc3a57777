"""The ground under a plate: three cells of creeping clay that drain at different rates.

Stresses are in metres of fill. In each cell x = ln(σ'/σ0), and the strain is scaled so that it
equals x in virgin compression:

    strain      e = r x + p
    creep       d exp(p/α)/dt = exp((1 - r)(x - xp)/α) / 1 day       (isotaches)
    drainage    de/dt = (ln(σ/σ0) - x) / (τ exp(β e))                (after Davis and Raymond)
    load        σ = σ0 + thickness - b settlement                    (buoyancy)
"""

import math

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled

DAY = 86400.0
# Each prior is lognormal: its median, and the standard deviation of its logarithm.
PRIORS = {
    "compressibility_m": (0.6, 1.5),  # the settlement for each factor e in stress
    "consolidation_time_s": (120 * DAY, 1.5),
    "initial_stress_m": (2.0, 0.8),
    "preoverburden_m": (0.8, 0.8),
    "recompression": (0.12, 0.45),  # Cr/Cc
    "creep": (0.04, 0.45),  # Cα/Cc
    "buoyancy": (1.0, 1.2),  # the odds that sunken fill is under water
    "slowing": (1.0, 0.5),  # exp(β)
    "quick_share": (0.25, 0.8),  # over the middle cell's
    "slow_share": (0.35, 1.0),
    "quick_ratio": (20.0, 1.0),  # of the middle cell's time to this one's, less 1
    "slow_ratio": (4.0, 0.8),  # of this cell's time to the middle one's, less 1
    "fill_age": (0.05, 1.2),  # of fill that is there at the first row, over the record's length
}
MEDIANS, SPREADS = np.array(list(PRIORS.values())).T
WATER_OVER_FILL = 0.52
LEAD_STEPS = 6  # in which that fill is placed


def values_of(scores: Floats) -> Floats:
    """The parameters that lie so many standard deviations from their medians."""
    return np.asarray(MEDIANS * np.exp(SPREADS * np.clip(scores, -6, 6)))


def settlements(
    scores: Floats, times: Floats, fill: Floats, span: float, *, drained: bool = False
) -> Floats:
    """A row for each row of `scores`. With `drained`, pore water leaves at once."""
    values = values_of(np.atleast_2d(scores))
    values[:, 1] *= 1e-12 if drained else 1.0
    values[:, -1] *= span
    found = np.empty((len(values), len(times)))
    _integrate(values, times, fill, found, np.empty((5, 3)))
    return found


@compiled
def _integrate(values: Floats, times: Floats, fill: Floats, found: Floats, work: Floats) -> None:
    shares, paces, stresses, plastic, strains = work[0], work[1], work[2], work[3], work[4]
    for row in range(len(values)):
        own = values[row]
        initial, elastic, creep = own[2], min(own[4], 0.8), own[5]
        at_yield, power = math.log1p(own[3] / initial), (1 - elastic) / creep
        buoyancy, slowing = WATER_OVER_FILL * own[6] / (1 + own[6]), math.log(own[7])
        shares[1] = own[0] / (1 + own[8] + own[9])
        shares[0], shares[2] = shares[1] * own[8], shares[1] * own[9]
        paces[0], paces[1], paces[2] = own[1] / (1 + own[10]), own[1], own[1] * (1 + own[11])
        for cell in range(3):
            stresses[cell] = plastic[cell] = strains[cell] = 0.0
        settlement = before = 0.0
        for step in range(1 - LEAD_STEPS if fill[0] > 0 else 1, len(times)):
            if step > 0:
                interval, thickness = times[step] - times[step - 1], fill[step]
                found[row, step - 1] = settlement
            else:
                interval = own[12] / LEAD_STEPS
                thickness = fill[0] * (step + LEAD_STEPS) / LEAD_STEPS
            load = math.log1p((thickness - buoyancy * min(settlement, thickness)) / initial)
            ageing = math.log(max(interval, 1e-9) / DAY) - power * at_yield
            settlement = 0.0
            for cell in range(3):
                # These two make the step exact for a ramp on virgin clay.
                age = min(interval / (paces[cell] * math.exp(slowing * strains[cell])), 15.0)
                flow = math.expm1(age)
                lead = 1 + 1 / flow - 1 / age if age > 1e-4 else 0.5
                supply = strains[cell] + flow * (before + lead * (load - before))
                x, old, new = stresses[cell], plastic[cell], 0.0
                for _ in range(40):  # The residual is convex, so Newton's method is safe.
                    excess = power * x + ageing - old / creep
                    small = math.exp(-abs(excess))
                    new = old + creep * (max(excess, 0.0) + math.log1p(small))
                    slope = (1 - elastic) * (1.0 if excess > 0 else small) / (1 + small)
                    change = (supply - (elastic + flow) * x - new) / (elastic + flow + slope)
                    x, new = x + change, new + slope * change
                    if abs(power * change) < 3e-3:
                        break
                stresses[cell], plastic[cell], strains[cell] = x, new, elastic * x + new
                settlement += shares[cell] * strains[cell]
            before = load
        found[row, len(times) - 1] = settlement
