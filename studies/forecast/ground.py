"""The ground under a plate: three cells of creeping clay that drain at different rates.

Stresses are in metres of fill. In each cell x = ln(effective / initial stress), and the strain is
scaled so that it equals x in virgin compression:

    strain      e = r x + p
    creep       d exp(p / a) / dt = exp((1 - r)(x - x_yield) / a) / 1 day     (isotaches)
    drainage    de / dt = (X - x) / (tau exp(beta e))                 (after Davis and Raymond)
    load        X = ln(1 + (thickness - b settlement) / initial stress)       (buoyancy)
"""

import math

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled

DAY = 86400.0
WATER_OVER_FILL = 0.52
LEAD_STEPS = 6  # in which fill that is there at the first row was placed
# Each prior is lognormal: its median, and the standard deviation of its logarithm.
LAYERED = {
    "compressibility_m": (0.6, 1.5),  # the settlement for each factor e in stress
    "consolidation_time_s": (120 * DAY, 1.5),
    "initial_stress_m": (2.0, 0.8),
    "preoverburden_m": (0.8, 0.8),
    "recompression": (0.12, 0.45),  # Cr/Cc
    "creep": (0.04, 0.45),  # C_alpha/Cc
    "buoyancy": (1.0, 1.2),  # the odds that sunken fill is under water
    "slowing": (1.0, 0.5),  # exp(beta)
    "quick_share": (0.25, 0.8),  # over the middle cell's
    "slow_share": (0.35, 1.0),
    "quick_ratio": (20.0, 1.0),  # of the middle cell's time to this one's, less 1
    "slow_ratio": (4.0, 0.8),  # of this cell's time to the middle one's, less 1
    "fill_age": (0.05, 1.2),  # of fill that is there at the first row, over the record's length
}
# Even clay with drains has one time constant, which the first prior would take for its quick cell.
UNIFORM = LAYERED | {
    "initial_stress_m": (3.0, 1.1),
    "preoverburden_m": (0.5, 1.2),
    "recompression": (0.12, 0.8),
    "creep": (0.025, 0.7),
    "quick_share": (0.04, 1.0),
    "slow_share": (0.06, 1.2),
    "quick_ratio": (12.0, 0.8),
    "slow_ratio": (3.0, 0.7),
}
PRIORS = {
    name: np.array([*own.values()]).T for name, own in (("layered", LAYERED), ("uniform", UNIFORM))
}


def values_of(prior: str, scores: Floats) -> Floats:
    """The parameters that lie so many standard deviations from their medians."""
    medians, spreads = PRIORS[prior]
    return np.asarray(medians * np.exp(spreads * scores.clip(-6, 6)))


def settlements(values: Floats, times: Floats, fill: Floats, span: float) -> Floats:
    """For each row of `values`: the settlement, and what excess pore pressure holds up."""
    found = np.zeros((2, len(values), len(times)))
    _integrate(values, times, fill, span, found, np.empty((5, 3)))
    return found


@compiled
def _integrate(
    values: Floats, times: Floats, fill: Floats, span: float, found: Floats, work: Floats
) -> None:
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
        settlement = before = elapsed = 0.0
        for step in range(1 - LEAD_STEPS if fill[0] > 0 else 1, len(times)):
            if step > 0:
                interval, thickness = times[step] - times[step - 1], fill[step]
            else:
                interval = own[12] * span / LEAD_STEPS
                thickness = fill[0] * (step + LEAD_STEPS) / LEAD_STEPS
            load = math.log1p((thickness - buoyancy * min(settlement, thickness)) / initial)
            ageing = math.log(max(interval, 1e-9) / DAY) - power * at_yield
            elapsed += interval
            # Where the yield stress would be, without plastic strain, on the isotache of this age.
            aged = at_yield - math.log1p(elapsed / DAY) / power
            settlement = held = 0.0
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
                virgin = max(load - max(x, aged + new / (1 - elastic)), 0.0)
                held += shares[cell] * (elastic * (load - x) + (1 - elastic) * virgin)
            before = load
            found[0, row, max(step, 0)], found[1, row, max(step, 0)] = settlement, held
