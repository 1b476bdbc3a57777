"""M and the Hvorslev cap with which Sekiguchi-Ohta clay gives the peaks of triaxial tests.

A drained peak is where the path meets the cap, whatever the slopes. Undrained clay goes on gaining
strength along the cap, so each such test is simulated as far as the strain of its own peak.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from clayfem.core.arrays import Floats
from clayfem.lab.methods.fitting import LabError, root_mean_square
from clayfem.lab.methods.triaxial import UndrainedStrengths
from clayfem.models.clay.sekiguchi_ohta.law import SekiguchiOhta
from clayfem.models.law import Overburden, SoilLaw
from clayfem.models.strength import SHEARINGS
from clayfem.models.tensors import RADIAL, VERTICAL

SLOPES, KAPPA_SHARES = (0.05, 0.98), (0.03, 0.6)  # the ranges searched
# Below about this OCR, no test reaches the dry side.
LEAST_OCR = 3.0
STEPS = 24


class CapFit(NamedTuple):
    law: SekiguchiOhta
    fitted: Floats  # the peak q of each test
    uncapped: Floats  # the same clay's, with no cap
    scatter: float  # r.m.s., as a share of the peak
    error: float | None  # the standard error of the slope, given tests to spare
    is_bounded: bool


def fit_cap(tests: UndrainedStrengths, k0: float, keys: dict[str, float]) -> CapFit:
    """`keys` are the law's others. If kappa is not among them, it is fitted too."""
    if tests.ocr.min() < 1 or tests.su.min() <= 0:
        raise LabError("an OCR is below 1, or a strength is not above zero. Check the columns.")
    if tests.ocr.min() > 2 or tests.ocr.max() < LEAST_OCR:
        raise LabError(
            "M needs a test at an OCR of 2 or less, and the cap one at 4 or more. Add what lacks."
        )
    has_kappa = "kappa" in keys
    if not has_kappa and (np.diff(np.sort(np.log(tests.ocr))) > np.log(1.4)).sum() < 2:
        raise LabError("two OCRs cannot give M, kappa and the cap. Give --kappa, or a third OCR.")

    def law_of(values: Floats) -> SekiguchiOhta:
        ratio, slope, *share = values.tolist()
        own = keys | {"M": ratio, "hvorslev": slope, "k0_nc": k0}
        return SekiguchiOhta.model_validate(
            own | ({"kappa": share[0] * own["lambda"]} if share else {})
        )

    def peaks(law: SekiguchiOhta) -> Floats:
        overburden = Overburden(tests.stress, tests.ocr * tests.stress, 0 * tests.stress, 0.0)
        start = law.start(overburden, 1.0 if k0 == 1 else None)
        if tests.strain is None:
            return drained_peaks(law, *start)
        return undrained_peaks(law, *start, tests.strain)

    def misfits(values: Floats) -> Floats:
        return np.log(peaks(law_of(values)) / (2 * tests.su))

    least = max(0.3, 1.02 * abs(3 * (1 - k0) / (1 + 2 * k0)))
    count = 2 if has_kappa else 3
    low, high = np.array([(least, 2.8), SLOPES, KAPPA_SHARES][:count]).T
    found = least_squares(
        misfits,
        [max(1.1, 1.2 * least), 0.75, 0.2][:count],
        bounds=(low, high),
        diff_step=[1e-4] * count,
        xtol=1e-4,
        ftol=1e-5,
        max_nfev=40,
    )
    law, error = law_of(found.x), None
    if spare := max(len(tests.su) - count, 0):
        slopes = np.asarray(found.jac, float)
        variance = 2 * found.cost / spare * np.linalg.pinv(slopes.T @ slopes)[1, 1]
        error = float(np.sqrt(variance))
    return CapFit(
        law,
        peaks(law),
        peaks(law.model_copy(update={"hvorslev": None})),
        root_mean_square(found.fun),
        error,
        bool((np.minimum(found.x - low, high - found.x) < 0.01).any()),
    )


def undrained_peaks(law: SoilLaw, stress: Floats, state: Floats, strains: Floats) -> Floats:
    """The largest q in compression, up to each point's own axial strain."""

    def peak(steps: int) -> Floats:
        now, largest = (stress, state), np.zeros(len(stress))
        for share in np.diff(np.linspace(0, 1, steps + 1) ** 1.5):
            strain = np.outer(share * strains, SHEARINGS["compression"][0])
            end = law.update(*now, strain, 0.0)
            now = end.stress, end.state
            largest = np.maximum(largest, end.stress[:, VERTICAL] - end.stress[:, RADIAL])
        return largest

    # The laws' returns are first-order, so this extrapolates to steps of no length.
    return 2 * peak(STEPS) - peak(STEPS // 2)


def drained_peaks(law: SekiguchiOhta, stress: Floats, state: Floats) -> Floats:
    """q at the critical state, or at first yield where that is higher."""
    cell, ratio = stress[:, RADIAL], law.critical_ratio
    low = 3 * ratio * cell / (3 - ratio)
    high = low + 3 * state[:, 0]
    for _ in range(45):
        q = (low + high) / 2
        reached = np.column_stack([cell, cell + q, cell, 0 * q])
        is_inside = law.outputs(reached, state, 0 * reached)["ocr"] > 1
        low, high = np.where(is_inside, q, low), np.where(is_inside, high, q)
    return low
