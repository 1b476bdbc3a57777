"""Response spectra."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled

# With this many samples to a cycle, a peak that falls between two is missed by under 0.4 %.
_SAMPLES_PER_CYCLE = 40
_MAX_UPSAMPLING = 16


@dataclass(frozen=True)
class Spectra:
    """Peaks of damped oscillators. Displacement and velocity are relative to the ground."""

    periods: Floats
    displacement: Floats
    velocity: Floats
    acceleration: Floats  # absolute

    @property
    def pseudo_velocity(self) -> Floats:
        return 2 * np.pi / self.periods * self.displacement

    @property
    def pseudo_acceleration(self) -> Floats:
        return 2 * np.pi / self.periods * self.pseudo_velocity


def response_spectra(motion: Floats, step: float, periods: Floats, damping: float) -> Spectra:
    """The motion is taken as band-limited between its samples, as in the column's own analysis."""
    wanted = np.clip(_SAMPLES_PER_CYCLE * step / periods, 1, _MAX_UPSAMPLING)
    factors = 2 ** np.ceil(np.log2(wanted)).astype(int)
    spectrum = fft.rfft(motion)
    if len(motion) % 2 == 0:
        spectrum[-1] /= 2  # the Nyquist term is shared with its mirror image
    peaks = np.empty((len(periods), 3))
    for factor in map(int, np.unique(factors)):
        # Linear interpolation attenuates a frequency by sinc squared; this makes up for it.
        weakening = np.sinc(np.arange(len(spectrum)) / (factor * len(motion))) ** 2
        fine = factor * fft.irfft(spectrum / weakening, factor * len(motion))
        own = factors == factor
        peaks[own] = _peaks(fine, step / factor, 2 * np.pi / periods[own], damping)
    return Spectra(periods, *peaks.T)


@compiled
def _peaks(motion: Floats, step: float, omegas: Floats, damping: float) -> Floats:
    """Exact for a piecewise linear motion. The state is one complex mode."""
    roots = omegas * complex(-damping, math.sqrt(1 - damping**2))
    decay = np.exp(roots * step)
    constant = (decay - 1) / roots
    ramp = (constant / step - 1) / roots
    from_start, from_end = -(constant - ramp) / roots.imag, -ramp / roots.imag
    modes, peaks = np.zeros(len(omegas), np.complex128), np.zeros((3, len(omegas)))
    # An oscillator may peak up to half a cycle after the ground has stopped.
    for index in range(len(motion) + int(math.pi / roots.imag.min() / step) + 1):
        start = motion[index - 1] if 0 < index <= len(motion) else 0.0
        end = motion[index] if index < len(motion) else 0.0
        for k in range(len(omegas)):
            mode = decay[k] * modes[k] + from_start[k] * start + from_end[k] * end
            modes[k], rate = mode, roots[k] * mode
            peaks[0, k] = max(peaks[0, k], abs(mode.imag))
            peaks[1, k] = max(peaks[1, k], abs(rate.imag))
            peaks[2, k] = max(peaks[2, k], abs((roots[k] * rate).imag))
    return peaks.T
