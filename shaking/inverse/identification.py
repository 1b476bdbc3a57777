"""Each layer's G, damping and strain from accelerations at several depths.

Matsuda and Goto put a mass at each sensor and a complex spring between each two, and solve the
equations of motion for the springs (eqs. 1 to 4). That is the "lumped" method. Its G is too high
by some (k H)^2 / 12, so the "waves" method goes on from it with the exact wave in each layer.

Several frequencies give more equations than springs. They are met by least squares, with the
motion of the base as unknown as that of any other sensor, since its record is as noisy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import least_squares

from clayfem.core.arrays import Floats, Ints
from clayfem.shaking.response.column import Complexes, SoilColumn, modulus_and_damping
from clayfem.shaking.response.failure import AnalysisError
from clayfem.shaking.response.waves import Waves

Method = Literal["waves", "lumped"]
# From the moduli: the sensors' accelerations and the layers' strains, in one common scale.
Shape = Callable[[Complexes], tuple[Complexes, Complexes]]

_MAX_FREQUENCIES = 1500
# The shares of a record that are fitted in turn. Masses and springs cannot follow higher modes.
_SHARES = {"waves": (0.7, 0.9999), "lumped": (0.7,)}


@dataclass(frozen=True)
class ShakingTest:
    """Motions that share one set of moduli."""

    name: str
    frequencies: Floats
    motions: Complexes  # (sensors, frequencies): accelerations; time goes as exp(i w t)
    noise: Floats | None = None  # the standard error of each motion's real or imaginary part
    samples: int | None = None  # of the records, if `motions` is their Fourier transform
    strain_ratio: float = 1.0


class IdentifiedLayers(NamedTuple):
    test: ShakingTest
    frequency: float  # the strongest
    modulus: Floats
    damping: Floats
    strain: Floats  # amplitudes, or peaks
    error: Floats  # the standard error of G, over G; that of damping is half as large
    misfit: float  # the share of the motions that the column leaves unexplained


def identify(column: SoilColumn, test: ShakingTest, method: Method) -> IdentifiedLayers:
    """`column` has a sublayer between each two sensors. Raises AnalysisError."""
    shapes = {"waves": _wave_shape, "lumped": _lumped_shape}[method]
    bands = [_dominant_frequencies(test, share) for share in _SHARES[method]]
    strong = bands[0]
    # What is not finite is refused below.
    with np.errstate(all="ignore"):
        moduli = _springs(column, test.frequencies[strong], test.motions[:, strong])
        for bins in bands:
            shape = shapes(column, test.frequencies[bins])
            noise = np.ones(1) if test.noise is None else test.noise[:, bins]
            moduli, error, misfit = _refine(shape, test.motions[:, bins], noise, moduli, test)
        motions, strains = shapes(column, test.frequencies)(moduli)
        if test.samples and test.samples % 2 == 0:
            motions[:, -1] = motions[:, -1].real  # Samples hold no sine at half their own rate.
        strains = np.nan_to_num(strains * _projection(motions, test.motions))
    frequency = float(test.frequencies[strong[0]])
    peaks = np.abs(fft.irfft(strains, test.samples) if test.samples else strains).max(axis=1)
    return IdentifiedLayers(test, frequency, *modulus_and_damping(moduli), peaks, error, misfit)


def _dominant_frequencies(test: ShakingTest, share: float) -> Ints:
    """The frequencies that hold this share of the layers' deformation, strongest first."""
    if not test.samples:
        return np.argsort(-np.abs(test.motions[0]))
    power = np.abs(test.motions[0] - test.motions[-1]) ** 2
    power[[0, -1]] = 0  # These two have no phase.
    order = np.argsort(-power)
    count = np.searchsorted(np.cumsum(power[order]), share * power.sum()) + 1
    return order[: min(int(count), _MAX_FREQUENCIES)]


def _masses(column: SoilColumn) -> Floats:
    """At each sensor but the lowest."""
    halves = column.density * column.thickness / 2
    return np.asarray(halves + np.append(column.surface_mass, halves[:-1]))


def _springs(column: SoilColumn, frequencies: Floats, motions: Complexes) -> Complexes:
    """Eqs. 2 and 3: each spring carries the inertia of the masses above it."""
    forces = np.cumsum(_masses(column)[:, None] * motions[:-1], axis=0)
    forces = forces * (2 * np.pi * frequencies) ** 2
    # The stretch is a difference of records, and far noisier than the force, which is a sum.
    compliance = (forces.conj() * -np.diff(motions, axis=0)).sum(1) / (np.abs(forces) ** 2).sum(1)
    return np.asarray(column.thickness / compliance)


def _lumped_shape(column: SoilColumn, frequencies: Floats) -> Shape:
    masses, squares = _masses(column), (2 * np.pi * frequencies) ** 2

    def shape(moduli: Complexes) -> tuple[Complexes, Complexes]:
        motions, strains, stress = [np.ones(len(squares), complex)], [], 0j
        for mass, thickness, modulus in zip(masses, column.thickness, moduli, strict=True):
            stress = stress + mass * motions[-1]
            strains.append(stress / modulus)
            motions.append(motions[-1] - squares * thickness * strains[-1])
        return np.array(motions), np.array(strains)

    return shape


def _wave_shape(column: SoilColumn, frequencies: Floats) -> Shape:
    waves = Waves(column, frequencies)

    def shape(moduli: Complexes) -> tuple[Complexes, Complexes]:
        waves.update(moduli)
        return waves.motion_at_boundaries(), waves.strain

    return shape


def _projection(shape: Complexes, motions: Complexes) -> Complexes:
    """At each frequency, the least-squares factor from the shape to the motions."""
    return np.asarray((shape.conj() * motions).sum(axis=0) / (np.abs(shape) ** 2).sum(axis=0))


def _refine(
    shape: Shape, motions: Complexes, noise: Floats, start: Complexes, test: ShakingTest
) -> tuple[Complexes, Floats, float]:
    """The moduli, their standard errors and the misfit."""
    scaled = motions / noise
    size = np.linalg.norm(scaled)

    def residuals(changes: Floats) -> Floats:
        found = shape(start * np.exp(np.ascontiguousarray(changes).view(complex)))[0] / noise
        return np.asarray(
            ((scaled - found * _projection(found, scaled)) / size).ravel().view(float)
        )

    none = np.zeros(2 * len(start))
    if not np.isfinite(start).all() or not np.isfinite(residuals(none)).all():
        raise AnalysisError(
            "not determined",
            "two sensors move alike, or one does not move. Check the columns and their order.",
        )
    fit = least_squares(residuals, none, xtol=1e-14, ftol=1e-10, gtol=1e-15, max_nfev=200)
    if not fit.success:
        raise AnalysisError(
            "not converged",
            "no column explains these motions. Check the sensors' depths, order and signs.",
        )
    misfit = float(np.linalg.norm(fit.fun))
    degrees_of_freedom = 2 * len(start) * (motions.shape[1] - 1)
    scatter = max(
        misfit / np.sqrt(degrees_of_freedom) if degrees_of_freedom else 0.0,
        0 if test.noise is None else 1 / size,
    )
    _, singular, axes = np.linalg.svd(np.asarray(fit.jac), full_matrices=False)
    errors = scatter * np.linalg.norm(axes[:, ::2] / np.maximum(singular, 1e-100)[:, None], axis=0)
    return start * np.exp(np.ascontiguousarray(fit.x).view(complex)), errors, misfit
