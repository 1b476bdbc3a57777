"""Telling collapse from settlement."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.checks.increment import Increment
from clayfem.fem.discretization import Discretization
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.state import State

# Shares of the elastic stiffness. Virgin compression keeps kappa / lambda, far more than the first.
FLOWING_STIFFNESS = 2e-3
FAILING_STIFFNESS = 0.02
# Shares of the load over the movement so far. Elements of clay go on hardening a little in
# collapse, so more is asked once the movement is a tenth of a load's width or of the depth.
HOLDING_STIFFNESS, HOLDING_WHEN_SUNK = 0.05, 0.25
# Creep too meets no resistance, but it slows down. Rupture outruns the mean speed so far.
RUNAWAY_SPEED = 30.0


class CollapseDetector:
    """Watches one load path. Ground that flows under a load has no settlement worth reporting."""

    def __init__(self, discretization: Discretization, path: LoadPath) -> None:
        self._discretization = discretization
        # A plate that is pushed to a settlement may well make the ground flow.
        self._is_displacement_controlled = any(
            path.constrained[plate] for plate in discretization.plates.values()
        )
        self._movement_before_flow = self._movement(path.origin)
        self._stiffness = 1.0
        mesh = discretization.mesh
        spans = (
            np.ptp(mesh.nodes[mesh.sides[load.sides]], (0, 1))
            for load in discretization.problem.loads
        )
        self._sunk = 0.1 * min(mesh.extent[1], max(map(max, spans), default=np.inf))

    @property
    def is_failing(self) -> bool:
        """Whether the last step left so little stiffness that no balance beyond it is collapse."""
        return self._stiffness < FAILING_STIFFNESS

    def collapse_reason(self, last: State, state: State, increment: Increment) -> str | None:
        """Why the step from `last` to `state` is no answer, if it is not."""
        discretization, movement = self._discretization, self._movement(state.values)
        moves = np.abs(state.values - last.values)[discretization.dofs.displacements]
        is_creep = (
            discretization.is_viscous
            and moves.max() * state.time < RUNAWAY_SPEED * movement * (state.time - last.time)
        )
        if discretization.is_viscous:  # Fast loading leaves clay to compact under a constant load.
            strain = discretization.element_volumes[:, None] * increment.strain
            is_creep = is_creep or strain[:, :3].sum() > 0.3 * np.abs(strain).sum()
        # A stiff crust may crack, and lose nearly all of the stiffness, while the clay holds.
        needed = HOLDING_WHEN_SUNK if movement > self._sunk else HOLDING_STIFFNESS
        holds = (
            increment.work.sum() * movement > needed * state.balance.force_scale * moves.max() ** 2
        )
        self._stiffness = (
            1.0 if self._is_displacement_controlled or is_creep or holds else increment.stiffness
        )
        where = discretization.dof_text(int(moves.argmax()))
        if movement > discretization.mesh.extent[1]:
            return f"collapse: the ground near {where} moves further than the model is deep."
        if self._stiffness > FLOWING_STIFFNESS:
            self._movement_before_flow = movement
        elif movement > 1.25 * self._movement_before_flow > 0:
            return f"collapse: the ground flows with no more resistance, fastest near {where}."
        return None

    def _movement(self, values: Floats) -> float:
        return float(np.abs(values[self._discretization.dofs.displacements]).max())
