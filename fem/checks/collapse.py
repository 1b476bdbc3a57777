"""Telling collapse from settlement.

Soil has failed when it goes on shearing with no rise in stress and no loss of volume. Ground that
compacts is gaining strength, however fast or far it settles and whether or not it creeps.
"""

import numpy as np

from clayfem.fem.checks.increment import Increment
from clayfem.fem.checks.mechanism import failure_of
from clayfem.fem.checks.stop import Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import point_text
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.newton import NoConvergenceError
from clayfem.fem.state import State

# Shares of the elastic stiffness. Virgin compression keeps kappa / lambda, far more than the first.
FLOWING_STIFFNESS, FAILING_STIFFNESS = 2e-3, 0.02
# Shares of the straining. Clay's is about M - q/p', so the first is clay within some 10 % of M.
FLOWING_COMPACTION, FAILING_COMPACTION = 0.1, 0.3
# Shares of the load over the movement so far. Elements of clay go on hardening a little in
# collapse, so more is asked once the movement is a tenth of a load's width or of the depth.
HOLDING_STIFFNESS, HOLDING_WHEN_SUNK = 0.05, 0.25
# Flow is collapse once it has added this share to the movement.
SUSTAINED = 0.25


class CollapseDetector:
    """Ground that flows under a load has no settlement worth reporting."""

    def __init__(self, discretization: Discretization, findings: dict[str, float]) -> None:
        """How far the ground has flowed is kept in `findings`, which checkpoints store."""
        self._discretization, self._findings = discretization, findings
        findings["flow"] = 0.0
        self._failing: tuple[State, Increment] | None = None
        mesh = discretization.mesh
        spans = (
            np.ptp(mesh.nodes[mesh.sides[load.sides]], (0, 1))
            for load in discretization.problem.loads
        )
        self._sunk = 0.1 * min(mesh.extent[1], max(map(max, spans), default=np.inf))

    def forget(self) -> None:
        """The ground that was flowing has been held."""
        self._findings["flow"], self._failing = 0.0, None

    def cause_to_stop(self, path: LoadPath, state: State, step: Increment) -> Cause | None:
        """Why the step that led to `state` is no answer, if it is not."""
        discretization, found = self._discretization, self._findings
        displacements = discretization.dofs.displacements
        moves, movements = np.abs(step.values[displacements]), np.abs(state.values[displacements])
        move, movement = float(moves.max()), float(movements.max())
        is_sunk = movement > self._sunk
        # A plate that is pushed to a settlement may well make the ground flow.
        is_pushed = any(
            path.constrained[plate] and step.values[plate]
            for plate in discretization.plates.values()
        )
        # A stiff crust may crack, and lose nearly all of the stiffness, while the clay holds.
        needed = HOLDING_WHEN_SUNK if is_sunk else HOLDING_STIFFNESS
        holds = step.work.sum() * movement > needed * state.balance.force_scale * move**2
        is_failing = (
            not (is_pushed or holds)
            and step.stiffness < FAILING_STIFFNESS
            and step.compaction_share < FAILING_COMPACTION
        )
        flows = (
            is_failing
            and (is_sunk or step.stiffness < FLOWING_STIFFNESS)
            and step.compaction_share < FLOWING_COMPACTION
        )
        self._failing = (state, step) if is_failing else None
        # It is counted across stages, or a load that is raised in many of them would never fail.
        found["flow"] = max(found["flow"] + (move if flows else -move), 0.0)
        is_lost = movement > discretization.mesh.extent[1]
        if (flows and found["flow"] > SUSTAINED * (movement - found["flow"])) or (
            is_failing and is_lost
        ):
            return failure_of(discretization, state, step)
        if is_lost:
            point = discretization.mesh.nodes[discretization.dofs.node[movements.argmax()]]
            return Cause(
                Kind.LARGE_MOVEMENT,
                f"the ground near {point_text(point)} moves further than the model is deep. Check "
                "its stiffness and the loads, and their units.",
                point,
            )
        return None

    def cause_of(self, error: NoConvergenceError) -> Cause:
        """No balance beyond a step that left next to no stiffness is collapse."""
        discretization = self._discretization
        if self._failing:
            return failure_of(discretization, *self._failing)
        point = discretization.mesh.nodes[discretization.dofs.node[error.unknown]]
        return Cause(
            Kind.NO_CONVERGENCE,
            f"no convergence, however small the step: {error.cause}, worst near "
            f"{point_text(point)}. Look there for soil that has no effective stress, or a face "
            "too steep to stand.",
            point,
        )
