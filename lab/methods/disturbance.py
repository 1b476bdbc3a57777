"""Compression of a disturbed sample (Okumura, Umeda and Narita 1971, eqs. 10 to 17).

Sampling lowers the effective stress from the preconsolidation stress s0 to a residual sr, at a
constant void ratio. On reloading to s, the product mv s depends on one number alone:

    RCR = log(s / sr) / log(s0 / sr)        mv s = beta 10^(slope RCR), in three branches
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import exprel

from clayfem.core.arrays import Floats
from clayfem.lab.methods.compression import LN10
from clayfem.lab.methods.fitting import LabError, root_mean_square

BREAKS = (0.0, 0.2, 1.4)  # the RCR at which each branch begins
RECOVERED = 2.0  # the RCR at which the sample is back on its virgin line (eq. 12)


@dataclass(frozen=True)
class Constants:
    betas: tuple[float, ...]
    slopes: tuple[float, ...]  # the paper's log(alpha / beta)

    def mv_stress(self, rcr: Floats) -> Floats:
        """Eq. 14."""
        branch = np.searchsorted(BREAKS[1:], rcr)
        return np.asarray(np.take(self.betas, branch) * 10 ** (np.take(self.slopes, branch) * rcr))

    def integral(self, rcr: Floats) -> Floats:
        """Of mv s over RCR, from zero."""
        total = np.zeros_like(rcr)
        for beta, slope, low, high in zip(
            self.betas, self.slopes, BREAKS, (*BREAKS[1:], np.inf), strict=True
        ):
            run = np.clip(rcr, low, high) - low
            total += beta * 10 ** (slope * low) * run * exprel(LN10 * slope * run)
        return total

    def scaled(self, factor: float) -> "Constants":
        return Constants(tuple(factor * beta for beta in self.betas), self.slopes)


# The paper's Table 3.
HONMOKU = Constants((6.35e-3, 9.23e-3, 6.51e-2), (1.60339, 0.79247, 0.18621))


@dataclass(frozen=True)
class Sample:
    preconsolidation: float
    residual: float
    e0: float
    constants: Constants = HONMOKU

    @classmethod
    def checked(
        cls, preconsolidation: float, residual: float, e0: float, constants: Constants = HONMOKU
    ) -> "Sample":
        if not preconsolidation > 1.001 * residual > 0:
            raise LabError(
                f"the residual stress ({residual:g} kPa) is not between zero and the "
                f"preconsolidation stress ({preconsolidation:g} kPa). Check the two."
            )
        return cls(preconsolidation, residual, e0, constants)

    @property
    def ratio(self) -> float:
        return self.preconsolidation / self.residual

    @property
    def recovery_stress(self) -> float:
        """Eq. 12."""
        return float(self.residual * self.ratio**RECOVERED)

    @property
    def compression_index(self) -> float:
        """Cc of the undisturbed line, which runs from s0 and e0 to the curve at RCR = 2."""
        recovered = self.void_ratio(np.array([self.recovery_stress]))[0]
        return float((self.e0 - recovered) / math.log10(self.ratio))

    def rcr(self, stress: Floats) -> Floats:
        """Eq. 10."""
        return np.asarray(np.log(stress / self.residual) / math.log(self.ratio))

    def mv(self, stress: Floats) -> Floats:
        """Eq. 15."""
        return np.asarray(self.constants.mv_stress(self.rcr(stress)) / stress)

    def void_ratio(self, stress: Floats) -> Floats:
        """Eq. 17. Below the residual stress the sample keeps its volume."""
        strain = math.log(self.ratio) * self.constants.integral(self.rcr(stress))
        return np.asarray((1 + self.e0) * np.exp(-strain) - 1)

    def rejoined_void_ratio(self, stress: Floats) -> Floats:
        """Eq. 17 up to RCR = 2, and the virgin line from there on, as eq. 12 has it."""
        virgin = self.undisturbed_void_ratio(stress, self.compression_index)
        return np.where(stress > self.recovery_stress, virgin, self.void_ratio(stress))

    def undisturbed_void_ratio(self, stress: Floats, index: float) -> Floats:
        """Level up to s0, as eq. 11 draws it, and then the virgin line of slope `index`."""
        return np.asarray(self.e0 - index * np.maximum(np.log10(stress / self.preconsolidation), 0))

    def undisturbed_mv(self, stress: Floats, index: float) -> Floats:
        """On the virgin line; NaN below s0."""
        mv = index / (LN10 * (1 + self.undisturbed_void_ratio(stress, index)) * stress)
        return np.where(stress >= self.preconsolidation * (1 - 1e-9), mv, np.nan)

    def vdr(self, stress: Floats, index: float) -> Floats:
        """Eq. 11."""
        loss = self.undisturbed_void_ratio(stress, index) - self.void_ratio(stress)
        return np.asarray(loss / (index * math.log10(self.ratio)))


@dataclass(frozen=True)
class Refit:
    constants: Constants
    borrowed: list[int]  # the branches, from 0, that no reading reaches: their slope is Table 3's
    misfit: float  # r.m.s., in void ratio


def refit(tests: Sequence[tuple[Sample, Floats, Floats]]) -> Refit:
    """Constants whose branches meet, from stresses and void ratios of samples of known history."""
    # Past RCR = 2 a sample is on its virgin line, which tells nothing of disturbance.
    kept = [sample.rcr(stress) <= 1.05 * RECOVERED for sample, stress, _ in tests]
    tests = [(one, s[rows], e[rows]) for (one, s, e), rows in zip(tests, kept, strict=True)]
    rcr = np.concatenate([sample.rcr(stress) for sample, stress, _ in tests])
    counts = np.bincount(np.searchsorted(BREAKS[1:], rcr[rcr > 1e-9]), minlength=3)
    free = [branch for branch in range(3) if counts[branch]]
    if counts[1] < 2 or counts.sum() < len(free) + 2:
        raise LabError(
            f"too few points: {counts.sum()} lie above the residual stress, {counts[1]} of them "
            "from RCR 0.2 to 1.4. A refit needs 5, and 2 of them there."
        )

    def constants(unknowns: Floats) -> Constants:
        slopes = np.array(HONMOKU.slopes)
        slopes[free] = unknowns[1:]
        logs = unknowns[0] - np.concatenate([[0.0], np.cumsum(np.diff(slopes) * BREAKS[1:])])
        return Constants(tuple((10**logs).tolist()), tuple(slopes.tolist()))

    def misfits(unknowns: Floats) -> Floats:
        trial = constants(unknowns)
        return np.concatenate(
            [replace(one, constants=trial).void_ratio(stress) - e for one, stress, e in tests]
        )

    start = np.array([math.log10(HONMOKU.betas[0]), *np.take(HONMOKU.slopes, free)])
    bounds = [-6] + [-1] * len(free), [0] + [5] * len(free)
    found = least_squares(misfits, start, bounds=bounds, xtol=1e-12, ftol=1e-12, gtol=1e-12)
    borrowed = [branch for branch in range(3) if branch not in free]
    return Refit(constants(found.x), borrowed, root_mean_square(found.fun))
