"""The equivalent-linear response to a record, as in SHAKE."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from clayfem.core.arrays import Floats
from clayfem.shaking.response.column import Complexes, SoilColumn, complex_modulus
from clayfem.shaking.response.failure import AnalysisError, beyond_range
from clayfem.shaking.response.waves import Waves

# The transform is periodic, so what still rings at its end would shake its start. This share of
# the peak may.
RINGING = 1e-3
# Sublayers times samples; each takes some 70 bytes.
MAX_SAMPLES = 20_000_000


@dataclass(frozen=True)
class Accelerogram:
    name: str
    acceleration: Floats
    step: float
    outcrop: bool  # whether it is the bedrock's outcrop that moves so, or the column's base
    strain_ratio: float


@dataclass(frozen=True)
class IterationLimits:
    tolerance: float = 1e-4
    max_count: int = 500
    strain_limit: float = 0.01


@dataclass(frozen=True)
class EarthquakeResponse:
    """A converged response. Histories run on past the record, until the column is at rest."""

    step: float
    given: Floats
    peak_strain: Floats
    modulus: Floats
    damping: Floats
    iterations: int
    waves: Waves

    def motion(self, depths: Floats) -> Floats:
        """(depths, times): the acceleration."""
        return self._history(self.waves.motion(depths))

    @property
    def frequencies(self) -> Floats:
        return np.asarray(fft.rfftfreq(len(self.given), self.step), float)

    def peak_accelerations(self) -> Floats:
        """At the top of each sublayer, and at the base."""
        return np.asarray(np.abs(self._history(self.waves.motion_at_boundaries())).max(axis=1))

    def _history(self, transfer: Complexes) -> Floats:
        return np.asarray(fft.irfft(transfer * fft.rfft(self.given), len(self.given)))


def respond(
    column: SoilColumn, given_record: Accelerogram, settings: IterationLimits
) -> EarthquakeResponse:
    """Raises AnalysisError."""
    record, step, outcrop = given_record.acceleration, given_record.step, given_record.outcrop
    ratio = given_record.strain_ratio
    limits = column.strain_limits(settings.strain_limit, ratio)
    quiet = max(len(record) // 8, int(12 / column.first_frequency() / step), 16)
    strains, count = np.zeros(len(limits)), 0
    while (size := fft.next_fast_len(len(record) + quiet, real=True)) * len(limits) <= MAX_SAMPLES:
        given = np.pad(record, (0, size - len(record)))
        waves = Waves(column, fft.rfftfreq(size, step), outcrop)
        strains, change, used = _iterate(column, waves, given, strains, limits, ratio, settings)
        count += used
        worst = int((strains / limits).argmax())
        has_settled = change <= settings.tolerance or used < settings.max_count
        if has_settled and np.isfinite(strains).all() and strains[worst] > limits[worst]:
            raise beyond_range(column.middles[worst], limits[worst], settings.strain_limit)
        if not change <= settings.tolerance:
            raise AnalysisError(
                "not converged",
                f"G or damping still changes by {100 * change:.2g} % after {used} iterations. "
                "Raise solver.iterations, or check the curves for a sudden drop.",
            )
        modulus, damping = column.properties(ratio * strains)
        response = EarthquakeResponse(step, given, strains, modulus, damping, count, waves)
        waves.update(complex_modulus(modulus, damping))
        if _is_at_rest(response, size - len(record)):
            return response
        if not damping.any() and not column.base_compliance(outcrop):
            break
        quiet *= 3
    raise AnalysisError(
        "not converged",
        "the column does not come to rest within the longest history that fits in memory. Give "
        "its soil some damping (damping, or min_damping), or use fewer sublayers or samples.",
    )


def _iterate(
    column: SoilColumn,
    waves: Waves,
    given: Floats,
    strains: Floats,
    limits: Floats,
    ratio: float,
    settings: IterationLimits,
) -> tuple[Floats, float, int]:
    """The peak strains, the last relative change in G or damping, and the iterations used."""
    spectrum = fft.rfft(given)
    stride, last_move, change, count = 1.0, np.zeros(len(strains)), np.inf, 0
    found = strains
    while count < settings.max_count and change > settings.tolerance:
        count += 1
        modulus, damping = column.properties(ratio * strains)
        if not strains.any():
            # A hyperbola has no damping at rest, and would start from an endless resonance.
            damping = np.maximum(damping, 0.02)
        transfer = waves.update(complex_modulus(modulus, damping)).strain
        histories = fft.irfft(np.multiply(transfer, spectrum, out=transfer), len(given))
        found = np.maximum(histories.max(axis=1), -histories.min(axis=1))
        new_modulus, new_damping = column.properties(ratio * found)
        change = max(
            np.abs(modulus / new_modulus - 1).max(),
            (np.abs(damping - new_damping) / np.maximum(new_damping, 1e-6)).max(),
        )
        # A strain that runs away is held a little past its limit, so that the rest can settle.
        target = np.minimum(found, 3 * limits)
        move = np.log(np.maximum(target, 1e-300) / np.maximum(strains, 1e-300))
        if np.abs(move).max() < 0.1 * settings.tolerance:
            break
        # Oscillating updates are under-relaxed.
        swings = count > 2 and move @ last_move < -0.5 * (last_move @ last_move)
        stride = stride / 2 if swings else min(1.0, 1.2 * stride)
        strains, last_move = strains + stride * (target - strains), move
    return found, float(change), count


def _is_at_rest(response: EarthquakeResponse, quiet: int) -> bool:
    """Eq. 3's damping also answers a little before its cause, so the very end is left out."""
    surface = response.motion(np.zeros(1))[0]
    # A record that is cut off leaves ripples of two samples, which are not the column's.
    smooth = np.abs(np.convolve(surface, [0.25, 0.5, 0.25], "same"))
    return bool(smooth[-quiet // 2 : -quiet // 4].max() <= RINGING * np.abs(surface).max())
