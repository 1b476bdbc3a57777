"""Laboratory tests on one point of soil."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.law import SoilLaw
from clayfem.models.scalars import safeguarded
from clayfem.models.tensors import RADIAL, VERTICAL, deviator_stress, mean_stress, trace

Kind = Literal["undrained-triaxial", "drained-triaxial", "simple-shear", "oedometer", "isotropic"]
Components = tuple[float, float, float, float]


# A step is split until two halves give the stress of the whole to this share. The laws' returns are
# first-order, and would otherwise leave a curve of a thousand rows 0.5 % out.
STEP_TOLERANCE = 1e-6
MOST_HALVINGS = 8
# The rows of a hold are evenly spaced in the logarithm of time, from this share of it.
FIRST_OF_HOLD = 1e-6


class Apparatus(NamedTuple):
    driven: Components  # the strain for one unit of the test's own strain
    free: Components | None = None  # a strain that the specimen is free to take,
    held: Components | None = None  # so that this sum of stresses stays as it was
    undrained_along: int | None = None  # the component whose total stress stays as it was


APPARATUS: dict[Kind, Apparatus] = {
    "undrained-triaxial": Apparatus((-0.5, 1, -0.5, 0), undrained_along=RADIAL),
    "drained-triaxial": Apparatus((0, 1, 0, 0), free=(1, 0, 1, 0), held=(1, 0, 0, 0)),
    "simple-shear": Apparatus((0, 0, 0, 1), undrained_along=VERTICAL),
    "oedometer": Apparatus((0, 1, 0, 0)),
    "isotropic": Apparatus((1 / 3, 1 / 3, 1 / 3, 0), free=(-0.5, 1, -0.5, 0), held=(-1, 1, 0, 0)),
}


class Specimen(NamedTuple):
    stress: Floats  # (1, 4)
    state: Floats
    strain: Floats  # (4,)
    tangent: Floats  # (4, 4), of the last step


class SpecimenFailedError(Exception):
    """No strain keeps the stresses that the apparatus holds."""


@dataclass(frozen=True)
class ElementTest:
    law: SoilLaw
    kind: Kind
    stress: Floats  # (1, 4), at the start
    state: Floats
    strains: tuple[float, ...]  # reached one after another
    steps: int  # to each of them
    strain_rate: float | None = None  # per second; else the strains take no time
    hold: float = 0.0  # the time for which the last stress is then held, in as many steps

    def rows(self) -> Iterator[dict[str, float]]:
        """The history: the start, then each step."""
        for time, reached, specimen in self._history():
            clock = {"time_s": time} if self.strain_rate or self.hold else {}
            yield clock | self._row(reached, specimen)

    def _history(self) -> Iterator[tuple[float, float, Specimen]]:
        specimen = Specimen(self.stress, self.state, np.zeros(4), np.zeros((4, 4)))
        time = reached = 0.0
        yield time, reached, specimen
        for target in self.strains:
            for value in np.linspace(reached, target, self.steps + 1)[1:].tolist():
                amount = value - reached
                specimen = self._refined(specimen, amount, self._strained(specimen, amount))
                time, reached = time + self._duration(amount), value
                yield time, reached, specimen
        if self.hold:
            stress, driven = specimen.stress, np.array(APPARATUS[self.kind].driven)
            ends = self.hold * np.geomspace(1, FIRST_OF_HOLD, self.steps)[::-1]
            for end, duration in zip(ends.tolist(), np.diff(ends, prepend=0).tolist(), strict=True):
                amount, specimen = self._crept(specimen, stress, driven, duration)
                reached += amount
                yield time + end, reached, specimen

    def _duration(self, amount: float) -> float:
        return abs(amount) / self.strain_rate if self.strain_rate else 0.0

    def _refined(self, start: Specimen, amount: float, whole: Specimen, depth: int = 0) -> Specimen:
        """The step that led to `whole`, halved until halving no longer matters."""
        half = self._strained(start, amount / 2)
        end = self._strained(half, amount / 2)
        error = np.abs(end.stress - whole.stress).max()
        if error <= STEP_TOLERANCE * np.abs(end.stress).max() or depth == MOST_HALVINGS:
            return end
        half = self._refined(start, amount / 2, half, depth + 1)
        return self._refined(half, amount / 2, self._strained(half, amount / 2), depth + 1)

    def _strained(self, start: Specimen, amount: float) -> Specimen:
        driven = amount * np.array(APPARATUS[self.kind].driven)
        return self._confined(start, driven, self._duration(amount))

    def _crept(
        self, start: Specimen, stress: Floats, driven: Floats, duration: float
    ) -> tuple[float, Specimen]:
        """The strain that keeps the stress which does work on it, and the specimen after that."""
        apparatus = APPARATUS[self.kind]

        def rigid(amount: float) -> tuple[Specimen, float]:
            end = self._moved(start, amount * driven, duration)
            return end, float(driven @ end.tangent @ driven)

        def confined(amount: float) -> tuple[Specimen, float]:
            end = self._confined(start, amount * driven, duration)
            free, held = np.array(apparatus.free), np.array(apparatus.held)
            relief = (held @ end.tangent @ driven) / (held @ end.tangent @ free)
            return end, float(driven @ end.tangent @ (driven - relief * free))

        # At a corner of the yield surface many strains keep the stress. Prefer no free strain.
        found = _balanced(rigid, stress, driven)
        if not apparatus.free or np.allclose(found[1].stress, stress, 0, 1e-9 * abs(stress).max()):
            return found
        return _balanced(confined, stress, driven, found[0])

    def _confined(self, start: Specimen, driven: Floats, duration: float) -> Specimen:
        """The specimen after this strain, and whatever more the apparatus lets it take."""
        apparatus = APPARATUS[self.kind]
        if apparatus.free is None:
            return self._moved(start, driven, duration)
        free, held = np.array(apparatus.free), np.array(apparatus.held)

        def attempt(amount: float) -> tuple[Specimen, float]:
            end = self._moved(start, driven + amount * free, duration)
            return end, float(held @ end.tangent @ free)

        last_slope = held @ start.tangent @ free
        guess = -(held @ start.tangent @ driven) / last_slope if last_slope > 0 else 0.0
        return _balanced(attempt, self.stress, held, min(max(float(guess), -0.1), 0.1))[1]

    def _moved(self, start: Specimen, strain: Floats, duration: float) -> Specimen:
        stress, tangent, state, _ = self.law.update(
            start.stress, start.state, strain[None], duration
        )
        if not np.isfinite(stress).all():
            raise SpecimenFailedError("the stress grew beyond any number")
        return Specimen(stress, state, start.strain + strain, tangent[0])

    def _row(self, reached: float, specimen: Specimen) -> dict[str, float]:
        stress, strain = specimen.stress[0], specimen.strain
        along = APPARATUS[self.kind].undrained_along
        excess = 0.0 if along is None else self.stress[0, along] - stress[along]
        radial, vertical, _, shear = stress.tolist()
        return {
            "strain": reached,
            "p_eff_kPa": float(mean_stress(stress)),
            "q_kPa": float(deviator_stress(stress)),
            "sigma_v_eff_kPa": vertical,
            "sigma_h_eff_kPa": radial,
            "tau_kPa": shear,
            "volumetric_strain": float(trace(strain)),
            "excess_pore_pressure_kPa": float(excess),
        }


def _balanced(
    attempt: Callable[[float], tuple[Specimen, float]],
    stress: Floats,
    held: Floats,
    amount: float = 0.0,
) -> tuple[float, Specimen]:
    """The amount of strain that keeps the sum `held` of `stress`. Attempts give its slope."""
    low, high, last_move, size = -1.0, 1.0, math.inf, np.abs(stress).max()
    for _ in range(200):
        end, slope = attempt(amount)
        drift, scale = float((end.stress - stress)[0] @ held), size + np.abs(end.stress).max()
        # Round-off in a stiff or dilated specimen can keep the first test from being met.
        if abs(drift) <= (1e-11 if high - low > 1e-15 else 1e-6) * scale:
            return amount, end
        if drift > 0:
            high = amount
        else:
            low = amount
        move = -drift / slope if slope > 0 else math.inf
        last_move = safeguarded(amount, move, last_move, low, high) - amount
        amount += last_move
    raise SpecimenFailedError("the specimen cannot carry the stress held on it")
