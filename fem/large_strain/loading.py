"""What the weight of the ground, and the pressures on it, gain as it moves.

The schedule gives them on the mesh as it is drawn, as in small strain. Only the gain is added here.
"""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.large_strain.reference import Reference
from clayfem.fem.mesh.layout import DISPLACEMENT_DOFS, NODES
from clayfem.fem.mesh.shapes import LINE_POINTS, LINE_WEIGHTS, SIDES, along_side


class Gravity(NamedTuple):
    water: Groundwater
    shares: Floats  # of each element's weight, which a lift gains by degrees


class Weight:
    """A piece of ground keeps its moist weight above the water, and its buoyant weight below."""

    def __init__(self, discretization: Discretization, water: Groundwater) -> None:
        problem, mesh = discretization.problem, discretization.mesh
        self.water = water
        self._terms = [
            (level, weights[problem.layer_of_element, :1], weights[problem.layer_of_element, 1:])
            for level, weights in water.weight_terms(problem.layers)
        ]
        r = mesh.nodes[mesh.cells, 0]
        fall = water.table.at(r.min(axis=1)) - water.table.at(r.max(axis=1))
        self._push = water.unit_weight * fall / np.ptp(r, axis=1)
        drawn = discretization.reference(discretization.initial)
        self._as_drawn = self._forces(drawn, np.zeros_like(drawn.laid))

    def gain(self, reference: Reference, moves: Floats) -> Floats:
        """(elements, 8, 2)."""
        return self._forces(reference, moves) - self._as_drawn

    def add_stiffness(
        self, reference: Reference, moves: Floats, shares: Floats, matrices: Floats
    ) -> None:
        r, z = np.moveaxis(reference.outlines + moves, -1, 0)
        upward = slice(1, DISPLACEMENT_DOFS, 2)
        for level, above, below in self._terms:
            _, is_cut, rates = reference.volumes_above(z - level.at(r))
            jumps = ((above - below) * shares[:, None])[is_cut, :, None]
            matrices[is_cut, upward, upward] += jumps * rates

    def _forces(self, reference: Reference, moves: Floats) -> Floats:
        r, z = np.moveaxis(reference.outlines + moves, -1, 0)
        forces, whole = np.zeros(moves.shape), reference.node_volumes
        for level, above, below in self._terms:
            dry = reference.volumes_above(z - level.at(r))[0]
            forces[..., 1] -= below * whole + (above - below) * dry
        if self._push.any():  # The last level is the table's.
            now = reference.deformation(moves)
            swelling = np.average(now.area * now.ring, 1, reference.volumes)
            forces[..., 0] = (self._push * swelling)[:, None] * (whole - dry)
        return forces


class Pressures:
    """Flexible loads and the surcharge follow their surface. A plate keeps its size."""

    def __init__(self, discretization: Discretization) -> None:
        problem, mesh = discretization.problem, discretization.mesh
        ground = mesh.outline(~problem.is_fill)
        ground = ground[(mesh.normals(ground)[:, 1] > 1e-3) & bool(problem.surcharge)]
        parts = [(ground, np.tile([-1.0, 1.0], (len(ground), 1)), np.full(len(ground), -1))]
        for number, load in enumerate(problem.loads):
            if not load.is_plate:
                parts.append((load.sides, load.spans, np.full(len(load.sides), number)))
        sides, spans, self._owners = map(np.concatenate, zip(*parts, strict=True))
        self._surcharge, self._axisymmetric = problem.surcharge, problem.axisymmetric
        self._elements, self._slots = sides[:, None] // 4, SIDES[sides % 4]
        middle, half = spans.mean(axis=1, keepdims=True), np.diff(spans) / 2
        self._shapes, self._slopes = along_side(middle + half * LINE_POINTS)
        self._weighted = (self._shapes * (half * LINE_WEIGHTS)[..., None]).swapaxes(1, 2)
        self._drawn = mesh.nodes[mesh.sides[sides]]
        self._as_drawn = self._weighted @ np.multiply(*self._surface(self._drawn))

    def add_gain(self, pressures: Floats, displacements: Floats, forces: Floats) -> None:
        """Both `displacements` and `forces` are (elements, 8, 2)."""
        if len(self._owners):
            nodes = self._drawn + displacements[self._elements, self._slots]
            gain = self._weighted @ np.multiply(*self._surface(nodes)) - self._as_drawn
            np.add.at(forces, (self._elements, self._slots), self._on_sides(pressures) * gain)

    def add_stiffness(self, pressures: Floats, displacements: Floats, matrices: Floats) -> None:
        if not len(self._owners):
            return
        radii, inward = self._surface(self._drawn + displacements[self._elements, self._slots])
        weighted = self._on_sides(pressures) * self._weighted
        rates = np.einsum("sab,ij->saibj", weighted @ (radii * self._slopes), [[0, -1], [1, 0]])
        if self._axisymmetric:
            rates[..., 0] += np.einsum("sag,sgi,sgb->saib", weighted, inward, self._shapes)
        rows = np.arange(2 * NODES).reshape(-1, 2)[self._slots].reshape(-1, 6, 1)
        places = self._elements[..., None], rows, rows.swapaxes(1, 2)
        np.add.at(matrices, places, -rates.reshape(-1, 6, 6))

    def _on_sides(self, pressures: Floats) -> Floats:
        return np.asarray(np.append(pressures, self._surcharge)[self._owners, None, None])

    def _surface(self, nodes: Floats) -> tuple[Floats, Floats]:
        """The radius and the inward normal at each Gauss point of each side."""
        radii = self._shapes @ nodes[..., :1]
        inward = (self._slopes @ nodes)[..., ::-1] * [-1, 1]
        return radii if self._axisymmetric else np.ones_like(radii), inward
