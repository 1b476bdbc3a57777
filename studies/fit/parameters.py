"""The parameters of a fit in scaled units: each starts at 1, and 1 more is a long step."""

from dataclasses import dataclass

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.inputs.schema.studies import FitParameter
from clayfem.inputs.text.document import Document
from clayfem.studies.variables import Z_90, Distribution, Variable, distribution_of, find_variables

_TABLE = "fit.parameters"


@dataclass(frozen=True)
class Parameter:
    variable: Variable
    prior: Distribution
    start: float  # on the prior's scale

    @property
    def allowed(self) -> float:
        """The width of what the bounds or the prior allow."""
        return min(self.prior.high - self.prior.low, 2 * Z_90 * self.prior.sd)

    @property
    def step_scale(self) -> float:
        size = 1.0 if self.prior.is_log else max(abs(self.start), self.allowed / 20)
        return min(self.allowed / 2, size)

    def coordinate(self, place: float) -> float:
        return 1 + (place - self.start) / self.step_scale

    def value(self, coordinate: float) -> float:
        place = self.start + (coordinate - 1) * self.step_scale
        return self.prior.unscaled(min(max(place, self.prior.low), self.prior.high))


class Parameters:
    def __init__(self, document: Document, entries: dict[str, FitParameter]) -> None:
        """Raises ParameterError."""
        variables = find_variables(document, list(entries), _TABLE)
        self.each = each = [_parameter(one, entries[one.key]) for one in variables]
        self.start = np.ones(len(each))
        self.lower = np.array([one.coordinate(one.prior.low) for one in each])
        self.upper = np.array([one.coordinate(one.prior.high) for one in each])
        self.has_prior = np.array([one.prior.centre is not None for one in each])
        # Without a prior, weak Tikhonov regularization holds a parameter near its first guess.
        self.centres = np.array(
            [1.0 if one.prior.centre is None else one.coordinate(one.prior.centre) for one in each]
        )
        self.prior_weights = np.array(
            [
                one.step_scale / (one.allowed if one.prior.centre is None else one.prior.sd)
                for one in each
            ]
        )

    def __len__(self) -> int:
        return len(self.each)

    def values(self, point: Floats) -> list[float]:
        return [one.value(own) for one, own in zip(self.each, point, strict=True)]

    def settings(self, point: Floats) -> dict[str, object]:
        pairs = zip(self.each, self.values(point), strict=True)
        return {one.variable.key: one.variable.setting(value) for one, value in pairs}


def _parameter(variable: Variable, entry: FitParameter) -> Parameter:
    key = f"{_TABLE}.{variable.key}"
    prior = distribution_of(variable, entry, key, prefers_log=True)
    guess = variable.value if entry.start is None else variable.amount(entry.start, f"{key}.start")
    has_place = guess is not None and (guess > 0 or not prior.is_log)
    if guess is not None and has_place and prior.low <= prior.scaled(guess) <= prior.high:
        return Parameter(variable, prior, prior.scaled(guess))
    if entry.start is not None:
        raise ParameterError(f"{key}.start", "it is outside the parameter's range. Move it.")
    middle = (prior.low + prior.high) / 2 if prior.centre is None else prior.centre
    return Parameter(variable, prior, middle)
