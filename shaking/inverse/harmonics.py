"""The frequency and the complex amplitudes of records of steady sine shaking."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import least_squares

from clayfem.core.arrays import Floats
from clayfem.shaking.response.column import Complexes


class Harmonic(NamedTuple):
    frequency: float
    amplitudes: Complexes
    noise: Floats  # the standard error of each amplitude's real or imaginary part
    unexplained: float  # the share of the records that is not this sine


def fit_sine(records: Floats, step: float) -> Harmonic:
    """`records` is (sensors, samples). It need not hold a whole number of cycles."""
    count = records.shape[1]
    records = records - records.mean(axis=1, keepdims=True)
    phases = 2 * np.pi * np.arange(count) / count

    def fitted(cycles: float) -> tuple[Floats, Floats]:
        basis = np.array([np.cos(cycles * phases), -np.sin(cycles * phases), np.ones(count)])
        parts = np.linalg.lstsq(basis @ basis.T, basis @ records.T, rcond=None)[0]
        return parts, records - parts.T @ basis

    size = np.linalg.norm(records)
    start = (np.abs(fft.rfft(records, 4 * count)) ** 2).sum(axis=0).argmax() / 4

    def misses(shift: Floats) -> Floats:
        return np.asarray(fitted(start + shift[0])[1].ravel() / size)

    shift = least_squares(misses, np.zeros(1), xtol=1e-14, gtol=1e-15).x[0]
    parts, rest = fitted(start + shift)
    amplitudes = parts[0] + 1j * parts[1]
    noise = np.maximum(rest.std(axis=1) * np.sqrt(2 / count), 1e-12 * np.abs(amplitudes).max())
    frequency = float(abs(start + shift) / (count * step))
    return Harmonic(frequency, amplitudes, noise, float(np.linalg.norm(rest) / size))
