"""Every shaking of every site, with what is read from the answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from clayfem.core.arrays import Floats
from clayfem.shaking.response.column import Complexes, SoilColumn, complex_modulus
from clayfem.shaking.response.earthquake import (
    Accelerogram,
    EarthquakeResponse,
    IterationLimits,
    respond,
)
from clayfem.shaking.response.failure import AnalysisError
from clayfem.shaking.response.ground import DiscretizedProfile
from clayfem.shaking.response.sine import FrequencySweep, Sine, sweep
from clayfem.shaking.response.spectra import Spectra, response_spectra
from clayfem.shaking.response.waves import Waves

# Above this peak strain one G and one damping describe a whole earthquake poorly.
DOUBTFUL_STRAIN = 0.004
SURFACE = np.zeros(1)


@dataclass(frozen=True)
class OutputRequest:
    periods: Floats
    damping: float
    depths: Floats
    max_frequency: float


class PeakProfile(NamedTuple):
    """Of each sublayer: peaks in an earthquake, or amplitudes at resonance."""

    acceleration: Floats  # at its top; a last one is at the base
    strain: Floats
    modulus: Floats
    damping: Floats


class TransferFunction(NamedTuple):
    frequencies: Floats
    ratios: Complexes  # surface over input

    @property
    def first_peak(self) -> float | None:
        sizes = np.abs(self.ratios)
        peaks = np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
        return float(self.frequencies[peaks[0] + 1]) if len(peaks) else None


@dataclass(frozen=True)
class SineResult:
    site: DiscretizedProfile
    sweep: FrequencySweep

    @property
    def name(self) -> str:
        return self.sweep.sine.name

    @cached_property
    def profile(self) -> PeakProfile:
        column, state = self.site.column, self.sweep.resonance
        accelerations = np.abs(self.sweep.motion(state, column.boundaries))
        effective = self.sweep.sine.strain_ratio * state.strains
        return PeakProfile(accelerations, state.strains, *column.properties(effective))


@dataclass(frozen=True)
class EarthquakeResult:
    site: DiscretizedProfile
    record: Accelerogram
    response: EarthquakeResponse
    wanted: OutputRequest

    @property
    def name(self) -> str:
        return self.record.name

    @cached_property
    def surface(self) -> Floats:
        return np.asarray(self.response.motion(SURFACE)[0])

    @cached_property
    def profile(self) -> PeakProfile:
        found = self.response
        return PeakProfile(
            found.peak_accelerations(), found.peak_strain, found.modulus, found.damping
        )

    @cached_property
    def transfer(self) -> TransferFunction:
        moduli = complex_modulus(self.response.modulus, self.response.damping)
        return _transfer(self.site.column, moduli, self.record.outcrop, self.wanted.max_frequency)

    @cached_property
    def surface_spectra(self) -> Spectra:
        return self._spectra(self.surface)

    @cached_property
    def input_spectra(self) -> Spectra:
        return self._spectra(self.response.given)

    @property
    def predominant_frequency(self) -> float:
        """Where the surface's Fourier spectrum is highest."""
        return float(self.response.frequencies[1 + np.abs(fft.rfft(self.surface))[1:].argmax()])

    def _spectra(self, motion: Floats) -> Spectra:
        return response_spectra(motion, self.record.step, self.wanted.periods, self.wanted.damping)


class FailedShaking(NamedTuple):
    state: str
    name: str
    error: AnalysisError

    def __str__(self) -> str:
        return f'"{label(self.state, self.name)}": {self.error.status}: {self.error.cause}'


@dataclass
class ForwardResults:
    sites: Sequence[DiscretizedProfile]
    wanted: OutputRequest
    sweeps: list[SineResult] = field(default_factory=list)
    quakes: list[EarthquakeResult] = field(default_factory=list)
    failures: list[FailedShaking] = field(default_factory=list)

    @cached_property
    def small_strain_transfers(self) -> list[tuple[DiscretizedProfile, TransferFunction]]:
        """From the outcrop if there is bedrock. A column that loses no energy has none."""
        found = []
        for site in self.sites:
            column = site.column
            moduli = column.moduli(np.zeros(len(column.g0)))
            if column.bedrock or (moduli.imag > 1e-9 * moduli.real).any():
                found.append((site, _transfer(column, moduli, True, self.wanted.max_frequency)))
        return found

    def warnings(self) -> Iterator[str]:
        for swept in self.sweeps:
            found, name = swept.sweep, label(swept.site.name, swept.name)
            if found.flat:
                yield (
                    f"{name}: the curve is flat from {found.flat[0]:.3g} to {found.flat[1]:.3g} "
                    "Hz, as when a sublayer reaches its strength. The resonance is put where the "
                    f"column sways most, at {found.resonance.frequency:.3g} Hz; the curve's "
                    f"highest point is at {found.highest.frequency:.3g} Hz."
                )
            elif found.jumps:
                yield (
                    f"{name}: the curve jumps at {found.highest.frequency:.3g} Hz between two "
                    "steady states. A sweep downward in frequency can reach a higher peak."
                )
        for quake in self.quakes:
            strains = quake.response.peak_strain
            if strains.max() > DOUBTFUL_STRAIN:
                yield (
                    f"{label(quake.site.name, quake.name)}: the strain reaches "
                    f"{100 * strains.max():.2g} % at a depth of "
                    f"{quake.site.column.middles[strains.argmax()]:.3g} m. Above "
                    f"{100 * DOUBTFUL_STRAIN:g} % the method damps short periods too much."
                )


def label(state: str, name: str) -> str:
    return ", ".join(filter(None, (state, name)))


def shake_all(
    sites: Sequence[DiscretizedProfile],
    shakings: Sequence[Sine | Accelerogram],
    settings: IterationLimits,
    wanted: OutputRequest,
) -> ForwardResults:
    """One shaking that has no answer does not stop the others."""
    shaken = ForwardResults(sites, wanted)
    for shaking in shakings:
        for site in sites:
            try:
                if isinstance(shaking, Sine):
                    found = sweep(site.column, shaking, settings.strain_limit)
                    shaken.sweeps.append(SineResult(site, found))
                else:
                    response = respond(site.column, shaking, settings)
                    shaken.quakes.append(EarthquakeResult(site, shaking, response, wanted))
            except AnalysisError as error:
                shaken.failures.append(FailedShaking(site.name, shaking.name, error))
    return shaken


def _transfer(
    column: SoilColumn, moduli: Complexes, outcrop: bool, highest: float
) -> TransferFunction:
    first = column.first_frequency(np.abs(moduli))
    frequencies = np.geomspace(first / 10, max(highest, 3 * first), 1500)
    waves = Waves(column, frequencies, outcrop).update(moduli)
    return TransferFunction(frequencies, waves.motion(SURFACE)[0])
