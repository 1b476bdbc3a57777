"""What gives way in a step of failure: it is named by the loading that does the work."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.checks.increment import Increment
from clayfem.fem.checks.stop import Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import construction_forces, gravity_forces
from clayfem.fem.problem import point_text
from clayfem.fem.state import State

MOVING = 0.1  # of the fastest movement: slower ground is no part of the mechanism
BYSTANDER = 0.05  # of the work of all the loading: what does less cannot drive a failure
EDGE = 0.25  # of a load's width: a mechanism under less of it is at its edge


def failure_of(discretization: Discretization, state: State, step: Increment) -> Cause:
    problem, dofs, loads = discretization.problem, discretization.dofs, discretization.problem.loads
    present = discretization.domain(state.absent).present
    moves = step.values[dofs.of_node]
    speeds = np.hypot(*moves.T)
    point = problem.mesh.nodes[speeds.argmax()]
    layer = problem.layers[np.bincount(problem.layer_of_element, step.straining).argmax()]

    by_loads = state.load_pressures * (discretization.unit_forces @ step.values)
    by_fill = np.vdot(gravity_forces(discretization, problem.is_fill & present), moves)
    by_digging = np.vdot(construction_forces(discretization, state.absent), moves) - by_fill
    works = np.maximum([*by_loads, by_fill, by_digging], 0.0)
    # A load may do much of the work by its size alone, while the ground under it stands.
    stands = np.array(
        [speeds[problem.mesh.sides[load.sides]].max() < MOVING * speeds.max() for load in loads]
        + [False, False]
    )
    if works @ ~stands > BYSTANDER * works.sum():
        works *= ~stands
    driver, kind = int(works.argmax()), Kind.COLLAPSE

    if not works.any():
        part, mend = "the ground", ""
    elif driver < len(loads):
        load = loads[driver]
        part, mend = f'the ground under "{load.name}"', ""
        if _moving_share(problem.mesh.nodes, problem.mesh.sides[load.sides], speeds) < EDGE:
            kind, part = Kind.LOCAL_FAILURE, f'the ground at the edge of "{load.name}"'
            mend = (
                " The rest of the load is carried. Make the load rigid, or give the surface some "
                "strength: a surcharge, a cohesion or an attraction."
            )
    elif driver == len(loads):
        part = "the slope of the fill" if layer.is_fill else "the ground under the fill"
        mend = " Flatten it." if layer.is_fill else " Build more slowly, or lower or flatter."
    else:
        part, mend = _dug_face(discretization, state, moves), " Support it, or dig less deep."

    spared = [
        f'"{load.name}"'
        for number, load in enumerate(loads)
        if state.load_pressures[number] and stands[number] and number != driver
    ]
    if spared and driver >= len(loads):
        kind = Kind.LOCAL_FAILURE
    if spared:
        mend = f" The ground under {' and '.join(spared)} has not failed.{mend}"
    text = (
        f'{kind.value}: {part} gives way, shearing mostly in "{layer.name}" and moving fastest '
        f"near {point_text(point)}.{mend}"
    )
    return Cause(kind, text, point, part, layer.name, driver if driver < len(loads) else None)


def _moving_share(nodes: Floats, sides: Ints, speeds: Floats) -> float:
    """Of the length of these sides."""
    lengths = np.hypot(*np.ptp(nodes[sides], axis=1).T)
    is_moving = speeds[sides].mean(axis=1) > MOVING * speeds[sides].max()
    return float(lengths @ is_moving / lengths.sum())


def _dug_face(discretization: Discretization, state: State, moves: Floats) -> str:
    """That through which most ground moves."""
    problem, mesh = discretization.problem, discretization.mesh
    present = discretization.domain(state.absent).present
    sides = mesh.outline(~present & ~problem.is_fill)
    nodes, normals = mesh.sides[sides], mesh.normals(sides)
    lengths = np.hypot(*np.ptp(mesh.nodes[nodes], axis=1).T)
    inflow = -lengths * np.einsum("si,si->s", moves[nodes].mean(axis=1), normals)
    is_floor = normals[:, 1] < -0.95
    face = "floor" if inflow @ is_floor > inflow @ ~is_floor else "wall"
    return f"the {face} of the excavation"
