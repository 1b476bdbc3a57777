"""Viscous damping, for steps that Newton's method cannot solve as they are.

Frictional soil that dilates less than its friction angle, cracked soil and softening clay are
unstable at the scale of an element, so a shorter step is no easier. Such a layer gets the stress

    share * D (strain increment - expected increment)

with D its elastic stiffness. It acts in this step alone, and vanishes where the step goes as
expected. Solving again, with the last answer as the expectation, takes it away by degrees.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.biot import Iterate, StepEquations
from clayfem.fem.equations.blocks import Block
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import State
from clayfem.models.law import StressUpdate

WEIGHTLESS = 0.05  # of the stress that the ground has gained, or that drives its creep
# Sand drifts if a step moves it by the first share of the movement so far, while the loading does
# less than the second share of the work that it would do on that move.
NOTABLE_MOVE, IDLE_LOADING = 0.02, 1e-3


def weightless_lifts(discretization: Discretization, state: State) -> list[int]:
    """Lifts of sand that have only begun to weigh. No residual shows if they drift."""
    lifts = [
        (number, layer.elements)
        for number, layer in enumerate(discretization.problem.layers)
        if layer.is_fill and layer.soil.is_cohesionless and number not in state.absent
    ]
    if not lifts:
        return []
    gained = np.abs(state.stress - discretization.initial.stress).mean(axis=(1, 2))
    scale = max(gained.max(), discretization.creep_drive * discretization.initial.stress.max())
    return [number for number, own in lifts if gained[own].mean() < WEIGHTLESS * scale]


def drifting_unknown(equations: StepEquations, trial: Iterate) -> int | None:
    """In sand that has lost its stress, and so moves where nothing drives it."""
    problem, dofs = equations.discretization.problem, equations.discretization.dofs
    if not any(layer.soil.is_cohesionless for layer in problem.layers):
        return None
    change = (trial.values - equations.start.values)[dofs.displacements]
    fastest = int(np.abs(change).argmax())
    move, work = abs(change[fastest]), equations.forces[dofs.displacements] @ change
    if (
        move > NOTABLE_MOVE * np.abs(equations.start.values[dofs.displacements]).max() > 0
        and abs(work) < IDLE_LOADING * trial.balance.force_scale * move
    ):
        is_near = (dofs.of_element == fastest).any(axis=1)
        is_near &= equations.discretization.domain(equations.start.absent).present
        is_sand = problem.per_element(lambda layer: layer.soil.is_cohesionless)
        return fastest if is_sand[is_near].all() else None
    return None


class DampedEquations(StepEquations):
    def __init__(self, plain: StepEquations, shares: Floats, expected: Floats) -> None:
        """`shares` is by layer, and `expected` is a strain increment (elements, 9, 4)."""
        super().__init__(plain.discretization, plain.start, plain.moduli, plain.step)
        self._shares, self._expected = shares, expected
        by_element = shares[self.discretization.problem.layer_of_element]
        self._viscosity = by_element[:, None, None] * self.moduli.elastic

    def carried_share(self, trial: Iterate) -> float:
        """The share of the loading that the damping carries, by their work in this step."""
        discretization = self.discretization
        weighted = discretization.geometry.volumes[..., None] * trial.strain
        viscous = np.vdot(weighted, (trial.strain - self._expected) @ self._viscosity)
        added = np.einsum("epi,epi->e", weighted, trial.stress - discretization.initial.stress)
        return float(abs(viscous) / max(np.abs(added).sum(), 1e-300))

    def _response(self, block: Block, strain: Floats) -> StressUpdate:
        response = super()._response(block, strain)
        if not self._shares[block.layer]:
            return response
        viscosity = self._viscosity[block.elements]
        surprise = strain.reshape(-1, POINTS, 4) - self._expected[block.elements]
        stress = (surprise @ viscosity).reshape(-1, 4)
        if response.stabilizing_stress is not None:
            stress += response.stabilizing_stress
        tangent = response.tangent.reshape(-1, POINTS, 4, 4) + viscosity[:, None]
        return StressUpdate(response.stress, tangent.reshape(-1, 4, 4), response.state, stress)
