"""Constant-volume simple shear (Okumura, Umeda and Narita 1971, eqs. 1 to 9)."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.lab.methods.fitting import LabError, StraightLine, averaged
from clayfem.lab.methods.swelling import Unloading

KGF = 9.80665e-3  # kN
# The paper's apparatus, with its wire-wound rubber sleeve.
MEMBRANE_STIFFNESS = 0.00279 * KGF / 1e-5  # kN for a metre of slip
MEMBRANE_HYSTERESIS = 0.2 * KGF
SLEEVE_RADIUS = 0.0403
WIRE_AREA = 3.62e-5  # m2 in a metre of height
WIRE_MODULUS = 1.55e6 * KGF / 1e-4
K0 = 0.44

# Shear stress under this share of the greatest counts as released.
RELEASED = 0.1


@dataclass(frozen=True)
class ShearReadings:
    strain: Floats
    shear: Floats  # with the membrane's share still in it
    vertical: Floats
    height: float | None
    area: float | None
    membrane: float  # kN for a metre of slip
    height_error: Floats | None  # how far the specimen was compressed


class Swelling(NamedTuple):
    e0: float
    rebound: Unloading | float  # an oedometer's unloading branch, or kappa


@dataclass(frozen=True)
class Cycle:
    """Shearing to failure in either direction, and release."""

    rows: slice
    peak: int
    strength: float
    failure_strain: float  # from the cycle's start
    failure_stress: float  # vertical
    stress_before: float
    residual_stress: float | None  # None where the test ends under load

    @property
    def pore_pressure_coefficient(self) -> float:
        return (self.stress_before - self.failure_stress) / self.strength


@dataclass(frozen=True)
class SimpleShear:
    readings: ShearReadings
    shear: Floats  # corrected
    vertical: Floats
    membrane_stress: Floats
    preconsolidation: float
    cycles: list[Cycle]
    hvorslev: StraightLine | None
    hvorslev_cycles: int

    @property
    def secant_modulus(self) -> float | None:
        """G at half the first strength, if a reading comes before that."""
        first = self.cycles[0]
        rising = np.maximum.accumulate(np.abs(self.shear[: first.peak + 1]))
        strain = np.interp(first.strength / 2, rising, np.abs(self.readings.strain[: len(rising)]))
        return float(first.strength / 2 / strain) if strain > 0 else None


def interpret_shear(
    readings: ShearReadings, swelling: Swelling | None, past: float | None, first_cycles: int
) -> SimpleShear:
    """Hvorslev's line is that of the first few cycles: later ones lose their cohesion."""
    vertical, membrane = readings.vertical, np.zeros_like(readings.shear)
    if vertical.min() <= 0:
        raise LabError("a vertical stress is not above zero. Check its sign, and its dial's zero.")
    if readings.height and readings.area:
        membrane = readings.membrane * readings.strain * readings.height / readings.area
    # Displacement and force may count as positive in opposite directions.
    loaded = int(np.argmax(np.abs(readings.shear) > 0.3 * np.abs(readings.shear).max()))
    sign = -1 if readings.shear[loaded] * readings.strain[loaded] < 0 else 1
    readings = replace(readings, shear=sign * readings.shear)
    shear, past = readings.shear - membrane, past or float(vertical[0])
    if past < 0.98 * vertical[0]:
        raise LabError("the preconsolidation stress is below the first reading's. Check its unit.")
    if swelling and readings.height and readings.height_error is not None:
        strain = (readings.height_error - readings.height_error[0]) / readings.height
        mv = swelling_mv(vertical, past, *swelling)
        shear, vertical = at_constant_volume(shear, vertical, strain, mv)
    found = cycles(readings.strain, shear, vertical)
    used = found[:first_cycles]
    return SimpleShear(readings, shear, vertical, membrane, past, found, hvorslev(used), len(used))


def ring_force(dial: Floats, zero: float, slope: float, offset: float) -> Floats:
    """A proving ring's force, as eqs. 1 and 2 have it."""
    return slope * (dial - zero) + offset


def wire_stress(vertical_stress: float, k0: float = K0) -> float:
    """Eq. 3."""
    return k0 * vertical_stress * SLEEVE_RADIUS / WIRE_AREA


def area_strain(vertical_stress: float, k0: float = K0) -> float:
    """Eq. 4: how far the sleeve's stretch widens the specimen."""
    return 2 * wire_stress(vertical_stress, k0) / WIRE_MODULUS


def stress_unevenness(height: float, radius: float, stress_ratio: float, strain: float) -> float:
    """Eq. 9: the greatest departure of the vertical stress from its mean, as a share of it."""
    return 2 * height / radius * (abs(stress_ratio) + abs(strain))


def swelling_mv(stress: Floats, past: float, e0: float, swelling: Unloading | float) -> Floats:
    """Eqs. 6 and 7: clay swells alike at like OCR. `swelling` is an oedometer's, or kappa."""
    log_ocr = np.maximum(np.log(past / stress), 0)
    if not isinstance(swelling, Unloading):
        return np.asarray(swelling / ((1 + e0 + swelling * log_ocr) * stress))
    order = swelling.ocr.argsort()
    x, rebound = averaged(np.log(swelling.ocr[order]), swelling.rebound[order], 0.3)
    x, rebound = np.append(0.0, x), np.append(0.0, rebound)
    slopes = np.diff(rebound) / np.diff(x)
    if slopes.min() <= 0:
        raise LabError("the swelling curve does not rise at every step. Give kappa instead.")
    kappa = np.interp(log_ocr, (x[1:] + x[:-1]) / 2, slopes)
    return np.asarray(kappa / ((1 + e0 + np.interp(log_ocr, x, rebound)) * stress))


def at_constant_volume(
    shear: Floats, vertical: Floats, strain: Floats, mv: Floats
) -> tuple[Floats, Floats]:
    """Eqs. 5 and 8: the two stresses, had the specimen not been compressed by `strain`."""
    change = -strain / mv
    if (vertical + change).min() <= 0:
        raise LabError(
            "the volume correction is as large as the vertical stress itself. "
            "Check the unit of the height error."
        )
    return shear + shear / vertical * change, vertical + change


def cycles(strain: Floats, shear: Floats, vertical: Floats) -> list[Cycle]:
    size = np.abs(shear)
    if len(shear) < 5 or size.max() < 0.01 * vertical[0]:
        raise LabError(
            "too few points carry a shear stress: a test needs 5 readings or more. "
            "Check the columns, and give the whole test."
        )
    # A cycle starts well above the level at which it ends, so that noise starts none.
    peaks: list[int] = []
    is_loaded, high, low = False, 2 * RELEASED * size.max(), RELEASED * size.max()
    for row, value in enumerate(shear.tolist()):
        if is_loaded and value * np.sign(shear[peaks[-1]]) < low:
            is_loaded = False
        if is_loaded and abs(value) > size[peaks[-1]]:
            peaks[-1] = row
        elif not is_loaded and abs(value) > high:
            is_loaded = True
            peaks.append(row)
    ends = [*peaks[1:], len(shear) - 1]
    releases = [0.0, *(_release(shear, *pair) for pair in zip(peaks, ends, strict=True))]
    rows = np.arange(len(shear))
    found = []
    for peak, (start, end) in zip(peaks, pairwise(releases), strict=True):
        is_open = is_loaded and peak == peaks[-1]
        found.append(
            Cycle(
                slice(int(start), len(shear) if is_open else int(np.ceil(end)) + 1),
                peak,
                float(size[peak]),
                float(abs(strain[peak] - np.interp(start, rows, strain))),
                float(vertical[peak]),
                float(np.interp(start, rows, vertical)),
                None if is_open else float(np.interp(end, rows, vertical)),
            )
        )
    return found


def hvorslev(found: list[Cycle]) -> StraightLine | None:
    """Strength against the vertical stress at failure, all at one void ratio."""
    stresses = [cycle.failure_stress for cycle in found]
    if len(found) < 2 or np.ptp(stresses) < 0.05 * max(stresses):
        return None
    line = StraightLine.fitted(stresses, [cycle.strength for cycle in found])
    return line if line.slope > 0 else None


def _release(shear: Floats, peak: int, following: int) -> float:
    """The row, with its fraction, at which the shear stress is first gone or else least."""
    along = shear[peak : following + 1] * np.sign(shear[peak])
    if along.min() > 0:
        return float(peak + along.argmin())
    after = int(np.argmax(along <= 0))
    return float(peak + after - along[after] / (along[after] - along[after - 1]))
