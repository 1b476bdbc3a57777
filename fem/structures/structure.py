"""What the solver asks of a structure."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Problem
from clayfem.fem.state import State

# In strength reduction, every part gets about the stiffness at which it yields at this strain.
YIELD_STRAIN = 3e-3


class Motion(NamedTuple):
    """A structure's unknowns, (elements, k), and the stress of the ground."""

    start: Floats  # of the step
    change: Floats
    stress: Floats  # at the end of the step: (elements of the ground, 9, 4), effective
    ground: Mask  # the elements that are there


class StructureResponse(NamedTuple):
    forces: Floats  # (elements, k): those that balance what it carries
    stiffness: Floats  # (elements, k, k)
    variables: Floats  # (elements, variables)


class Springs(NamedTuple):
    """A structure in strength reduction. Each is (elements, springs), or has that shape last."""

    rates: Floats  # (elements, springs, k): the stretch for a unit of each unknown
    stiffness: Floats
    forces: Floats  # that they carry
    limits: Floats  # the least and the greatest force
    is_soil: Mask  # whether the limits are the soil's strength, and so are divided


class Structure(ABC):
    """A row of three-node elements, from left to right. Each is laid free of stress.

    An element's unknowns are u_r and u_z of its left, right and middle node, and then one of the
    structure's own at each of the first `own_count` of those nodes. Own unknowns are lengths.
    """

    variable_count: ClassVar[int]
    is_linear: ClassVar[bool]
    stations: Floats  # (elements, m): the r at which it gives its profiles

    def __init__(
        self, problem: Problem, name: str, sides: Ints, stage: int, own_count: int
    ) -> None:
        """`sides` are those of all the ground that it ever touches. `stage` lays it."""
        mesh = problem.mesh
        self.name, self.stage, self.own_count = name, stage, own_count
        self.nodes, self._element_of_side = in_a_row(mesh, sides)
        self.sides = sides
        self.points: Floats = mesh.nodes[self.nodes]
        self.lengths: Floats = np.hypot(*(self.points[:, 1] - self.points[:, 0]).T)
        self.hosts = np.empty(len(self.nodes), int)  # an element of the ground beside each
        self.hosts[self._element_of_side] = sides // 4

    def touches(self, ground: Mask) -> Mask:
        """Which of its elements lie against these elements of the ground."""
        return np.bincount(self._element_of_side, ground[self.sides // 4]) > 0

    def suit(self, problem: Problem, at_rest: State) -> None:  # noqa: B027
        """Called once, before any response, with the ground's state at rest."""

    @abstractmethod
    def respond(self, variables: Floats, motion: Motion) -> StructureResponse:
        """From the variables at the start of the step, which it leaves unchanged."""

    @abstractmethod
    def at_failure(self, variables: Floats, motion: Motion, modulus: float) -> Springs:
        """As it stands, beside ground that has been given this Young's modulus."""

    @abstractmethod
    def profiles(self, variables: Floats) -> dict[str, Floats]:
        """What it carries at its stations, by names that end in a unit."""

    @abstractmethod
    def readings(self, variables: Floats) -> dict[str, float]:
        """Its columns of the history."""


def mirror_nodes(problem: Problem) -> Mask:
    """Those on a side of the model that is held in r, and so is a line of symmetry."""
    r = problem.mesh.nodes[:, 0]
    is_at_end = np.minimum(r - r.min(), r.max() - r) <= problem.mesh.round_off
    return np.asarray(is_at_end & problem.fixed[:, 0])


def in_a_row(mesh: Mesh, sides: Ints) -> tuple[Ints, Ints]:
    """The left, right and middle node of each distinct side, in order; and each side's row."""
    nodes = mesh.sides[sides]
    r = mesh.nodes[nodes, 0]
    nodes = np.where(r[:, :1] < r[:, 1:2], nodes, nodes[:, [1, 0, 2]])
    _, first, rows = np.unique(r[:, 2], return_index=True, return_inverse=True)
    return nodes[first], rows
