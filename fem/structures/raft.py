"""A raft: a thin elastic plate, by Kirchhoff's theory, on the sides of the ground's elements.

Its deflection is a quartic that passes through the three nodes of a side, and its own unknowns are
the slopes at the corners. So it has the ground's settlement at every node, and cannot lock. A rough
raft also stretches with the ground, which grips it half a thickness below its middle plane.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyder, polyvander

from clayfem.core.arrays import Floats
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.problem import Load, Problem
from clayfem.fem.state import State
from clayfem.fem.structures.structure import (
    Motion,
    Springs,
    Structure,
    StructureResponse,
    mirror_nodes,
)
from clayfem.models.tensors import VERTICAL

# Its modulus times (thickness / width)^3, over the ground's modulus, beyond which a raft is rigid.
STIFFEST = 1e4
# In strength reduction a raft is rigid if that measure is above the first, and else limp.
STIFF, AS_RIGID, AS_LIMP = 0.05, 1e3, 1e-14
STATIONS = np.linspace(-1, 1, 5)
# Of an element's unknowns: u_r at its nodes; and u_z at its nodes, then the slope at its ends.
ACROSS, DEFLECTION = [0, 2, 4], [1, 3, 5, 6, 7]


class Raft(Structure):
    """Its variables are its unknowns, counted from when it was laid."""

    variable_count, is_linear = 8, True

    def __init__(self, problem: Problem, load: Load) -> None:
        assert load.slab
        super().__init__(problem, load.name, load.sides, problem.first_loading(load), 2)
        self._slab, self._has_hoop = load.slab, problem.axisymmetric
        self._mirrored = mirror_nodes(problem)[[self.nodes[0, 0], self.nodes[-1, 1]]]
        left, right, middle = self.points[..., 0].T
        self._centres, self._halves = (left + right)[:, None] / 2, (right - left)[:, None] / 2
        self.stations = self._centres + self._halves * STATIONS

        nodes = (np.column_stack([left, right, middle]) - self._centres) / self._halves
        self._across = np.linalg.inv(polyvander(nodes, 2))  # coefficients, for each unknown
        slopes = (
            _powers(np.array([-1.0, 1.0]), 4, 1) * self.lengths.mean() / self._halves[..., None]
        )
        self._deflection = np.linalg.inv(np.hstack([polyvander(nodes, 4), slopes]))

        thickness, young, poisson, is_rough = load.slab
        self._moduli = young / (1 - poisson**2) * np.array([[1, poisson], [poisson, 1]])
        points, weights = leggauss(5)
        self._stiffness = (
            thickness**3 / 12 * self._matrix(self._curvatures(points), points, weights)
        )
        if is_rough:
            points, weights = leggauss(2)  # With more, stretching would lock the bending.
            strains = self._stretches(points) - thickness / 2 * self._curvatures(points)
            self._stiffness += thickness * self._matrix(strains, points, weights)

    def suit(self, problem: Problem, at_rest: State) -> None:
        """A raft that is as good as rigid is made no stiffer, or round-off would hide the ground.

        Its forces are then those of a rigid plate, and its bending is scaled back in the results.
        """
        span, moduli = max(self.lengths.sum(), self._slab.thickness), []
        for layer, state in zip(problem.layers, at_rest.law_states, strict=True):
            stress = at_rest.stress[layer.elements].reshape(-1, 4)
            tangent = layer.law.update(stress, state, np.zeros_like(stress), 0.0).tangent
            levels = problem.mesh.nodes[problem.mesh.cells[layer.elements], 1].max(axis=1)
            is_near = levels.repeat(POINTS) > self.points[..., 1].min() - span
            moduli.append(tangent[is_near, VERTICAL, VERTICAL].max(initial=0.0))
        self._bending = self._slab.young * (self._slab.thickness / span) ** 3
        self._is_stiff = self._bending > STIFF * max(moduli)
        self._share = min(STIFFEST * max(moduli) / self._bending, 1.0)
        self._moduli, self._stiffness = self._share * self._moduli, self._share * self._stiffness

    def respond(self, variables: Floats, motion: Motion) -> StructureResponse:
        moved = variables + motion.change
        return StructureResponse(self._forces(moved), self._stiffness, moved)

    def at_failure(self, variables: Floats, motion: Motion, modulus: float) -> Springs:
        """Its natural modes. It never yields, so a thin one is given no further moments."""
        values, modes = np.linalg.eigh(self._stiffness)
        values, rates = values * (values > 1e-12 * values[:, -1:]), modes.swapaxes(1, 2)
        forces = np.einsum("esi,ei->es", rates, self._forces(variables))
        scale = (AS_RIGID if self._is_stiff else AS_LIMP) * modulus / (self._share * self._bending)
        limits = np.multiply.outer([-np.inf, np.inf], np.ones_like(forces))
        return Springs(rates, scale * values, forces, limits, np.zeros(8, bool))

    def profiles(self, variables: Floats) -> dict[str, Floats]:
        curvatures = np.einsum("epdi,ei->epd", self._curvatures(STATIONS), _bent(variables))
        moments = self._slab.thickness**3 / 12 * curvatures @ self._moduli
        moments[1:, 0] = moments[:-1, -1] = (moments[1:, 0] + moments[:-1, -1]) / 2
        found = {"moment_kNm_per_m": moments[..., 0]}
        if self._has_hoop:
            found["hoop_moment_kNm_per_m"] = moments[..., 1]
        return found | {"shear_kN_per_m": self._shears(variables)}

    def readings(self, variables: Floats) -> dict[str, float]:
        *moments, shears = self.profiles(variables).values()
        return {
            "differential_m": self._share * self._differential(variables),
            "moment_kNm_per_m": _largest(np.array(moments)),
            "shear_kN_per_m": _largest(shears),
        }

    def _differential(self, variables: Floats) -> float:
        """A half has its centre on the line of symmetry; a whole strip or a ring has two edges."""
        left, right = -variables[0, 1], -variables[-1, 3]
        if self._mirrored.any():
            return float(left - right if self._mirrored[0] else right - left)
        r = (self.stations[0, 0] + self.stations[-1, -1]) / 2
        own = int(np.searchsorted(self.stations[:, -1], r))
        powers = _powers((r - self._centres[own]) / self._halves[own], 4, 0)[0]
        centre = -powers @ self._deflection[own] @ variables[own, DEFLECTION]
        return float(centre - (left + right) / 2)

    def _shears(self, variables: Floats) -> Floats:
        """By statics. A corner's force is parted between its two sides, by their lengths."""
        forces, halves = self._forces(variables), self._halves[:, 0]
        before, after = -forces[:-1, 3], forces[1:, 1]
        shears = before + (after - before) * halves[:-1] / (halves[:-1] + halves[1:])
        corners = np.pad(shears / (self.stations[1:, 0] if self._has_hoop else 1.0), 1)
        return np.asarray(corners[:-1, None] + np.diff(corners)[:, None] * (STATIONS + 1) / 2)

    def _forces(self, moved: Floats) -> Floats:
        return np.asarray(np.einsum("eij,ej->ei", self._stiffness, _bent(moved)))

    def _curvatures(self, points: Floats) -> Floats:
        """(elements, points, 2, 8): along the section and around the hoop. Sagging is positive."""
        return self._strains(points, self._deflection, DEFLECTION, 1)

    def _stretches(self, points: Floats) -> Floats:
        """The same for the strains of its underside."""
        return self._strains(points, self._across, ACROSS, 0)

    def _strains(self, points: Floats, shapes: Floats, unknowns: list[int], order: int) -> Floats:
        """For a derivative f of these shapes, df/dr and f/r. On the axis the two are equal."""
        value, rate = (
            _powers(points, len(unknowns) - 1, own) @ shapes / self._halves[..., None] ** own
            for own in (order, order + 1)
        )
        r = (self._centres + self._halves * points)[..., None]
        strains = np.zeros((*r.shape[:2], 2, 8))
        strains[:, :, 0, unknowns] = rate
        if self._has_hoop:
            is_off_axis = r > 1e-9 * self._halves[..., None]
            strains[:, :, 1, unknowns] = np.divide(value, r, out=rate, where=is_off_axis)
        return strains

    def _matrix(self, strains: Floats, points: Floats, weights: Floats) -> Floats:
        radii = self._centres + self._halves * points if self._has_hoop else 1.0
        areas = self._halves * weights * radii
        return np.asarray(np.einsum("ep,epai,ab,epbj->eij", areas, strains, self._moduli, strains))


def _powers(points: Floats, degree: int, order: int) -> Floats:
    """(points, degree + 1): this derivative of each power."""
    return np.asarray(polyvander(points, degree - order) @ polyder(np.eye(degree + 1), order))


def _bent(moved: Floats) -> Floats:
    """Without each element's own settlement, whose round-off a stiff raft would magnify."""
    return np.asarray(moved - moved[:, 1:2] * [0, 1, 0, 1, 0, 1, 0, 0])


def _largest(values: Floats) -> float:
    return float(values.flat[np.abs(values).argmax()])
