"""Vertical lines through a mesh."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Layer, Problem


def crossings(mesh: Mesh, sides: Ints, r: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Where verticals cross sides: the vertical, the side, two of its nodes, and their weights."""
    halves = mesh.sides[sides][:, [[0, 2], [2, 1]]].reshape(-1, 2)
    start, end = mesh.nodes[halves, 0].T
    line, half = np.nonzero((start <= r[:, None]) != (end <= r[:, None]))
    share = (r[line] - start[half]) / (end[half] - start[half])
    return line, sides[half // 2], halves[half], np.column_stack([1 - share, share])


class Vertical:
    """The elements that a vertical line passes through, from the top down."""

    def __init__(self, problem: Problem, r: float, present: Mask) -> None:
        mesh = problem.mesh
        self._problem = problem
        # Just off the nodes, and inside the mesh.
        self.r = r + mesh.round_off * (1 if r < mesh.nodes[:, 0].max() - 2 * mesh.round_off else -1)
        every = np.flatnonzero(np.repeat(present, 4))
        _, sides, nodes, weights = crossings(mesh, every, np.array([self.r]))
        z = (mesh.nodes[nodes, 1] * weights).sum(axis=1)
        order = np.argsort(-z)
        self._z, self._nodes, self._weights = z[order], nodes[order], weights[order]
        elements, index = np.unique(sides // 4, return_inverse=True)
        ends = np.tile([-np.inf, np.inf], (len(elements), 1))
        np.maximum.at(ends[:, 0], index, z)
        np.minimum.at(ends[:, 1], index, z)
        order = np.argsort(-ends.sum(axis=1))
        self.elements: Ints = elements[order]
        self.tops, self.bottoms = ends[order].T

    @property
    def lowest_nodes(self) -> Ints:
        return np.asarray(self._nodes[-1])

    def points(self, z: Floats) -> Floats:
        return np.column_stack([np.full(len(z), self.r), z])

    def strata(self) -> Iterator[tuple[Layer, float, float]]:
        """Each layer on the line, with its top and its bottom there."""
        numbers = self._problem.layer_of_element[self.elements]
        for number, run in groupby(range(len(numbers)), numbers.__getitem__):
            own = list(run)
            top, bottom = float(self.tops[own[0]]), float(self.bottoms[own[-1]])
            if top - bottom > 100 * self._problem.mesh.round_off:
                yield self._problem.layers[number], top, bottom

    def sample(self, nodal: Floats, z: Floats) -> Floats:
        """A field at these levels, from its values at all the nodes or at the corners alone."""
        mesh = self._problem.mesh
        if len(nodal) < len(mesh.nodes):
            corners, nodal = nodal, np.empty(len(mesh.nodes))
            nodal[mesh.sides[:, 2]] = corners[mesh.sides[:, :2]].mean(axis=1)
            nodal[: len(corners)] = corners
        return np.asarray(np.interp(-z, -self._z, (nodal[self._nodes] * self._weights).sum(axis=1)))
