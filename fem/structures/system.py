"""The structures of a problem, as terms of its one system of equations.

`State.structures` has an array for each, with a row for each element: whether it is there, its
nodal forces, and its variables. So any solver that steps from a state takes the structures along.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.mesh.dofs import DofMap
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.layout import ELEMENT_DOFS
from clayfem.fem.problem import Problem
from clayfem.fem.state import State
from clayfem.fem.structures.membrane import Membrane
from clayfem.fem.structures.raft import Raft
from clayfem.fem.structures.structure import (
    Motion,
    Springs,
    Structure,
    StructureResponse,
    mirror_nodes,
)

# Residuals are weighed by the ground's stiffness, or a stiff raft would hide what it fails to
# balance. This share of a structure's own keeps its round-off from counting.
WEIGHING_SHARE = 1e-6


class Structures:
    def __init__(self, problem: Problem, geometry: Geometry) -> None:
        self._problem = problem
        self.members: list[Structure] = [
            Membrane(problem, geometry, table) for table in problem.geotextiles
        ]
        self.members += [Raft(problem, load) for load in problem.loads if load.slab]
        own = [np.unique(one.nodes[:, : one.own_count]) for one in self.members]
        shared = [(problem.mesh.sides[load.sides], 1) for load in problem.loads if load.rigid]
        pits = (load.pit for load in problem.loads if load.pit)
        shared += [(pit.walls, 0) for pit in pits if not pit.is_centred]
        self.dofs = dofs = DofMap(problem.mesh, shared, np.concatenate([np.empty(0, int), *own]))
        self.unknowns: list[Ints] = []  # (elements, k) for each
        first = dofs.structural.start
        for one, nodes in zip(self.members, own, strict=True):
            numbers = first + np.searchsorted(nodes, one.nodes[:, : one.own_count])
            self.unknowns.append(np.hstack([dofs.of_node[one.nodes].reshape(-1, 6), numbers]))
            first += len(nodes)
        self.is_mirrored: Mask = mirror_nodes(problem)[dofs.node[dofs.structural]]
        self.is_linear = all(one.is_linear for one in self.members)
        self.unlaid = tuple(
            np.zeros((len(unknowns), 1 + unknowns.shape[1] + one.variable_count))
            for one, unknowns in zip(self.members, self.unknowns, strict=True)
        )
        self._diagonal = np.zeros(dofs.count)

    def suit(self, at_rest: State) -> None:
        """Completes them, once the ground's state at rest is known."""
        stress, ground = np.zeros_like(at_rest.stress), ~self._problem.is_fill
        for one, unknowns, rows in self._each(self.unlaid):
            one.suit(self._problem, at_rest)
            still = np.zeros(unknowns.shape)
            response = one.respond(_variables(one, rows), Motion(still, still, stress, ground))
            np.add.at(self._diagonal, unknowns, np.einsum("eii->ei", response.stiffness))

    def __bool__(self) -> bool:
        return bool(self.members)

    def connectivity(self) -> tuple[Ints, Ints]:
        """The unknowns of the ground's elements and then of the structures'; and each one's host.

        A structure's rows are filled up by repeating their first unknown.
        """
        padded = [
            np.hstack([own, own[:, :1].repeat(ELEMENT_DOFS - own.shape[1], axis=1)])
            for own in self.unknowns
        ]
        rows = np.vstack([self.dofs.of_element, *padded]).astype(np.uint32)
        hosts = np.arange(len(self.dofs.of_element)), *(one.hosts for one in self.members)
        return rows, np.concatenate(hosts)

    def weighed(self, diagonal: Floats) -> Floats:
        """The ground's diagonal, completed for the structures."""
        own = self.dofs.structural
        diagonal[own] = diagonal[self.dofs.of_node[self.dofs.node[own], 1]]
        return diagonal + WEIGHING_SHARE * self._diagonal

    def laid(self, state: State, stage: int) -> State:
        """As this stage begins. An element goes with the last ground that it touches.

        What it carried is then let go with that ground's support, as a body force.
        """
        if not self:
            return state
        ground = self._problem.present_elements(state.absent)
        states, body_forces = [], state.body_forces.copy()
        for one, unknowns, rows in self._each(state.structures):
            is_there = one.touches(ground) & (one.stage <= stage)
            np.subtract.at(body_forces, unknowns[~is_there], _forces(one, rows)[~is_there])
            body_forces[np.setdiff1d(unknowns[:, 6:], unknowns[is_there])] = 0.0
            states.append(np.column_stack([is_there, rows[:, 1:] * is_there[:, None]]))
        return replace(state, structures=tuple(states), body_forces=body_forces)

    def respond(
        self, start: State, values: Floats, stress: Floats, ground: Mask
    ) -> list[StructureResponse]:
        """Of each structure, to these values at the end of a step from `start`."""
        responses = []
        for one, unknowns, rows in self._each(start.structures):
            is_there, before = rows[:, :1], start.values[unknowns]
            motion = Motion(
                before * is_there, (values[unknowns] - before) * is_there, stress, ground
            )
            forces, stiffness, variables = one.respond(_variables(one, rows), motion)
            stiffness = stiffness * is_there[..., None]
            # An own unknown that nothing uses yet is held where it is.
            is_idle = ~np.isin(unknowns[:, 6:], unknowns[is_there[:, 0] > 0])
            own = np.arange(6, unknowns.shape[1])
            stiffness[:, own, own] += is_idle * self._diagonal[unknowns[:, 6:]]
            responses.append(StructureResponse(forces * is_there, stiffness, variables))
        return responses

    def at_failure(self, state: State, moduli: Floats) -> list[tuple[Ints, Springs]]:
        """The unknowns and springs of each, beside elements of the ground with these moduli."""
        found, ground = [], self._problem.present_elements(state.absent)
        for one, unknowns, rows in self._each(state.structures):
            is_there, beside = rows[:, :1], one.sides[ground[one.sides // 4]] // 4
            moved = state.values[unknowns] * is_there
            springs = one.at_failure(
                _variables(one, rows),
                Motion(moved, np.zeros_like(moved), state.stress, ground),
                float(np.median(moduli[beside])) if len(beside) else 1.0,
            )
            found.append((unknowns, springs._replace(rates=springs.rates * is_there[..., None])))
        return found

    def add_forces(self, responses: Sequence[StructureResponse], residual: Floats) -> None:
        for unknowns, response in zip(self.unknowns, responses, strict=True):
            np.add.at(residual, unknowns, response.forces)

    def add_stiffness(self, stiffnesses: Iterable[Floats], slots: Ints, entries: Floats) -> None:
        """`slots` are those of the pattern of `connectivity`."""
        first = len(self.dofs.of_element)
        for stiffness in stiffnesses:
            count, size, _ = stiffness.shape
            np.add.at(entries, slots[first : first + count, :size, :size], stiffness)
            first += count

    def states(self, start: State, responses: Sequence[StructureResponse]) -> tuple[Floats, ...]:
        return tuple(
            np.hstack([rows[:, :1], response.forces, response.variables])
            for rows, response in zip(start.structures, responses, strict=True)
        )

    def work(self, last: State, state: State) -> Floats:
        """Of the change in their forces on the movement, for each element of the ground."""
        work, change = np.zeros(len(state.stress)), state.values - last.values
        for (one, unknowns, rows), before in zip(
            self._each(state.structures), last.structures, strict=True
        ):
            np.add.at(work, one.hosts, (_forces(one, rows - before) * change[unknowns]).sum(axis=1))
        return work

    def standing(self, state: State) -> Iterator[tuple[Structure, Mask, Floats]]:
        """Each structure, with which of its elements are there, and its variables."""
        for one, _, rows in self._each(state.structures):
            yield one, rows[:, 0] > 0, _variables(one, rows)

    def _each(self, states: Sequence[Floats]) -> Iterator[tuple[Structure, Ints, Floats]]:
        return zip(self.members, self.unknowns, states, strict=True)


def _forces(structure: Structure, rows: Floats) -> Floats:
    return rows[:, 1 : -structure.variable_count]


def _variables(structure: Structure, rows: Floats) -> Floats:
    return rows[:, -structure.variable_count :]
