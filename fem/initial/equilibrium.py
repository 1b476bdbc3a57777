"""Brings the stresses at rest into balance where the ground is not level."""

from collections import deque
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.core.threads import serial_blas
from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import CannotContinueError, Instability, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import gravity_forces, stress_forces
from clayfem.fem.problem import Stage
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.schedule import FlowRegime, LoadInterval, Schedule

# A smaller imbalance, as a share of the weight, is the error of integrating level ground.
NEGLIGIBLE = 2e-3
# A section's mesh follows the water table, which leaves level ground no such error.
NEGLIGIBLE_IN_SECTION = 1e-6
TOLERANCE = 0.01


def balance_initial_state(discretization: Discretization) -> None:
    """Let the drained ground take up what its column weights and K0 leave out of balance.

    The stresses and the hardening that result become `model.initial`; the movement is forgotten.
    Raises ParameterError where the ground cannot stand, unless its factor of safety is asked for.
    """
    if (imbalance := _imbalance(discretization)) is None:
        return
    stage = Stage("initial", duration=0.0, ramp=0.0, drained=True, targets={})
    bare = Discretization(
        replace(
            discretization.problem,
            large_strain=False,
            loads=(),
            geotextiles=(),
            drains=(),
            drain_fields=(),
            stages=(stage,),
        )
    )
    state, schedule = bare.initial, Schedule(bare, 0, bare.initial)
    schedule.body_forces = state.body_forces, bare.dofs.assemble_nodal(imbalance)
    interval = LoadInterval(FlowRegime.DRAINED, np.zeros(2), np.array([[0.0], [1.0]]))
    path, analysis = LoadPath(schedule, interval, state.values), Analysis(bare)
    steps = analysis.stepper.automatic(path, state, TOLERANCE)
    try:
        with serial_blas():
            state = deque(analysis.checked(path, state, steps), maxlen=1)[0]
    except CannotContinueError as error:
        text = (
            f"the ground cannot carry its own weight before any load: {error} Flatten the slope "
            "there, or give the soil more strength, such as a cohesion or an attraction."
        )
        if not any(stage.safety for stage in discretization.problem.stages):
            raise ParameterError("layer", f'{text} "clayfem safety" gives its factor.') from None
        cause = error.cause._replace(kind=Kind.COLLAPSE, text=text)
        discretization.instability = Instability(cause, imbalance)
        return
    discretization.initial = replace(
        discretization.initial, stress=state.stress, law_states=state.law_states
    )


def _imbalance(discretization: Discretization) -> Floats | None:
    """Nodal forces (nodes, 2). Supports, the sides and the bottom carry whatever holds them."""
    problem, mesh = discretization.problem, discretization.mesh
    present = ~problem.is_fill
    weight = gravity_forces(discretization, present)
    forces = weight - stress_forces(discretization, discretization.initial.stress, present)
    outline = mesh.outline(present)
    r, facing = mesh.nodes[mesh.sides[outline], 0], mesh.normals(outline)[:, 1]
    upright = np.ptp(r, axis=1) <= mesh.round_off
    at_end = np.minimum(r[:, 0] - r.min(), r.max() - r[:, 0]) <= mesh.round_off
    forces[mesh.sides[outline[upright & at_end]], 0] = 0.0
    forces[mesh.sides[outline[facing < -1e-3]]] = 0.0
    forces[problem.fixed] = 0.0
    negligible = NEGLIGIBLE_IN_SECTION if problem.is_section else NEGLIGIBLE
    return forces if np.abs(forces).sum() > negligible * np.abs(weight).sum() else None
