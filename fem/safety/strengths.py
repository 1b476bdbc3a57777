"""The strength that each integration point has at one moment, as a Mohr-Coulomb envelope."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Layer
from clayfem.fem.state import State
from clayfem.models.law import Envelope
from clayfem.models.strength import strength_in_place


def is_undrained(layer: Layer) -> bool:
    return layer.soil.fails_undrained and not layer.drains_freely


def check_strengths(discretization: Discretization) -> None:
    """Raises ParameterError where a factor of safety is asked of soil with no known strength."""
    problem = discretization.problem
    asking = next((stage for stage in problem.stages if stage.safety), None)
    for layer, state in zip(problem.layers, discretization.initial.law_states, strict=True):
        is_known = is_undrained(layer) or layer.soil.linear or layer.soil.envelope(state)
        if asking and not is_known:
            raise ParameterError(
                f"{asking.key}.safety",
                f'"{layer.material}" drains freely, and the law "{layer.soil.name}" gives no '
                "drained strength to divide. Give the material a permeability, or another law.",
            )


def envelopes(discretization: Discretization, state: State) -> list[Envelope]:
    """Of each layer. One that is elastic, or is not there, has an infinite cohesion."""
    found = []
    for number, layer in enumerate(discretization.problem.layers):
        stress, own = state.stress[layer.elements].reshape(-1, 4), state.law_states[number]
        unlimited: Floats = np.full(len(stress), np.inf)
        envelope: Envelope | None = Envelope(unlimited, 0.0, 0.0, unlimited)
        if number not in state.absent and not layer.soil.linear:
            envelope = (
                Envelope(strength_in_place(layer.law, stress, own), 0.0, 0.0, unlimited)
                if is_undrained(layer)
                else layer.soil.envelope(own)
            )
        assert envelope
        found.append(envelope)
    return found
