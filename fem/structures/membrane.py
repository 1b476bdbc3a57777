"""A geotextile: a membrane in tension alone, elastic up to its strength and then plastic.

It has two independent sets of strands, along the section and around the hoop. Each has an elastic
strain, which is negative while it is slack. In large strain it is logarithmic, and the tension
follows the moved sheet.

With an interface, the sheet has its own unknown: its slip along itself. Each face holds it with up
to adhesion + tan(friction) times the effective normal stress of the ground on that face.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.shapes import along_side
from clayfem.fem.problem import Geotextile, Problem
from clayfem.fem.structures.structure import (
    YIELD_STRAIN,
    Motion,
    Springs,
    Structure,
    StructureResponse,
)

POINTS = np.array([-1.0, 1.0]) / np.sqrt(3)
# Friction is taken at the nodes, where it does not oscillate.
NODE_WEIGHTS = np.array([1.0, 1.0, 4.0]) / 6
# The slip that brings the whole friction into play, as a share of the sheet's length.
ELASTIC_SLIP = 1e-4
# Slack or yielding strands and sliding faces keep this share of their stiffness in the Jacobian.
LEFT_IN_JACOBIAN = 1e-6
# The variables: strains at the points, and friction over its limit and slip at the nodes.
STRAINS, WHOLE_STRAINS, GRIP, SLIP = slice(0, 4), slice(4, 8), slice(8, 11), slice(11, 14)


class Membrane(Structure):
    variable_count, is_linear = 14, False

    def __init__(self, problem: Problem, geometry: Geometry, table: Geotextile) -> None:
        super().__init__(problem, table.name, table.sides, table.stage, 3 * bool(table.interface))
        self.table, self._moves = table, problem.large_strain
        self._has_hoop = problem.axisymmetric
        shapes, slopes = along_side(POINTS)
        tangents = slopes @ self.points
        halves = np.linalg.norm(tangents, axis=2, keepdims=True)
        self._along = tangents / halves
        self.stations = r = (shapes @ self.points)[..., 0]
        radii = r if problem.axisymmetric else np.ones_like(r)
        self._areas = np.repeat((halves[..., 0] * radii)[..., None], 2, axis=2)

        # (elements, 2 points, ..., 9): the slope of the displacement, of the slip, and u_r / r.
        self._gradient = np.zeros((*r.shape, 2, 9))
        self._gradient[:, :, 0, 0:6:2] = self._gradient[:, :, 1, 1:6:2] = slopes / halves
        self._slipping, self._hoop = np.zeros((2, *r.shape, 9))
        self._slipping[..., 6:] = slopes / halves
        if problem.axisymmetric:
            self._hoop[..., 0:6:2] = shapes / radii[..., None]
            self._hoop[..., 6:] = self._hoop[..., 0:6:2] * self._along[..., :1]
        used = slice(6 + self.own_count)
        self._gradient, self._slipping, self._hoop = (
            one[..., used] for one in (self._gradient, self._slipping, self._hoop)
        )
        if table.interface:
            self._take_faces(problem, geometry)

    def tensions(self, variables: Floats) -> Floats:
        """(elements, 2 points, 2): along the section and around the hoop."""
        return self.table.stiffness * np.maximum(variables[:, STRAINS], 0.0).reshape(-1, 2, 2)

    def profiles(self, variables: Floats) -> dict[str, Floats]:
        along, hoop = np.moveaxis(self.tensions(variables), 2, 0)
        found = {"tension_kN_per_m": along}
        if self._has_hoop:
            found["hoop_tension_kN_per_m"] = hoop
        if self.table.interface:
            found["slip_m"] = variables[:, SLIP] @ along_side(POINTS)[0].T
        return found

    def readings(self, variables: Floats) -> dict[str, float]:
        found = {
            "tension_kN_per_m": float(self.tensions(variables).max()),
            "strain": float(variables[:, WHOLE_STRAINS].max(initial=0.0)),
        }
        if self.table.interface:
            found["slip_m"] = float(np.abs(variables[:, SLIP]).max())
        return found

    def respond(self, variables: Floats, motion: Motion) -> StructureResponse:
        table, variables = self.table, variables.copy()
        rates, increment, turning = self._kinematics(motion)
        strain = variables[:, STRAINS].reshape(-1, 2, 2) + increment
        limit = table.strength / table.stiffness
        variables[:, STRAINS] = np.minimum(strain, limit).reshape(-1, 4)
        variables[:, WHOLE_STRAINS] += increment.reshape(-1, 4)
        carried = self._areas * self.tensions(variables)
        is_taut = (strain >= 0) & (strain <= limit)
        moduli = self._areas * table.stiffness * np.where(is_taut, 1.0, LEFT_IN_JACOBIAN)
        forces = np.einsum("epd,epdi->ei", carried, rates)
        if self._moves:
            moduli = moduli / self._stretches(motion.start + motion.change)[0]
        stiffness = np.einsum("epd,epdi,epdj->eij", moduli, rates, rates)
        stiffness += np.einsum("ep,epi,epj->eij", carried[..., 0], turning, turning)
        if table.interface:
            friction, springs, variables[:, GRIP] = self._friction(variables[:, GRIP], motion)
            variables[:, SLIP] += motion.change[:, 6:]
            forces[:, 6:] += friction
            stiffness[:, [6, 7, 8], [6, 7, 8]] += springs
        return StructureResponse(forces, stiffness, variables)

    def at_failure(self, variables: Floats, motion: Motion, modulus: float) -> Springs:
        """The strands keep their whole strength. The grip is soil's, under the present stress."""
        areas, strength = self._areas.reshape(-1, 4), self.table.strength
        rates = self._kinematics(motion)[0].reshape(len(areas), 4, -1)
        stiffness = areas * min(strength / YIELD_STRAIN, modulus * self.lengths.sum())
        forces = areas * self.tensions(variables).reshape(-1, 4)
        limits = np.array([0 * areas, strength * areas])
        if self.table.interface:
            grips = self._grip_limits(motion)
            rates = np.hstack([rates, np.broadcast_to(np.eye(9)[6:], (len(areas), 3, 9))])
            stiffness = np.hstack([stiffness, modulus * self._face_areas / self.lengths[:, None]])
            forces = np.hstack([forces, grips * variables[:, GRIP]])
            limits = np.concatenate([limits, [-grips, grips]], axis=2)
        return Springs(rates, stiffness, forces, limits, np.arange(forces.shape[1]) >= 4)

    def _kinematics(self, motion: Motion) -> tuple[Floats, Floats, Floats]:
        """The rates of both stretches, their strain increments, and the rate of turning."""
        end = motion.start + motion.change
        stretches, tangents = self._stretches(end * self._moves)
        lengths = np.linalg.norm(tangents, axis=2, keepdims=True)
        along = np.einsum("epa,epai->epi", tangents / lengths, self._gradient) + self._slipping
        rates = np.stack([along, self._hoop], axis=2)
        if not self._moves:
            return rates, np.einsum("epdi,ei->epd", rates, motion.change), np.zeros_like(along)
        normals = tangents[..., ::-1] * [-1, 1] / lengths**1.5
        turning = np.einsum("epa,epai->epi", normals, self._gradient)
        return rates, np.log(stretches / self._stretches(motion.start)[0]), turning

    def _stretches(self, values: Floats) -> tuple[Floats, Floats]:
        """Of the sheet as it is drawn; and its tangent, which is as long as the ground's."""
        tangents = self._along + np.einsum("epai,ei->epa", self._gradient, values)
        slip, hoop = (np.einsum("epi,ei->ep", one, values) for one in (self._slipping, self._hoop))
        return np.stack([np.linalg.norm(tangents, axis=2) + slip, 1 + hoop], axis=2), tangents

    def _take_faces(self, problem: Problem, geometry: Geometry) -> None:
        """The stress at a face's nodes is that of a plane fitted to its element's points."""
        positions = geometry.positions[self.sides // 4]
        nodes, centres = self.points[self._element_of_side], positions.mean(axis=1, keepdims=True)
        fitted, wanted = (np.insert(x - centres, 0, 1.0, axis=2) for x in (positions, nodes))
        self._to_nodes = wanted @ np.linalg.pinv(fitted)
        across, up = problem.mesh.normals(self.sides).T
        self._normal = np.column_stack([across**2, up**2, 0 * up, 2 * across * up])
        self._face_areas = self.lengths[:, None] * NODE_WEIGHTS
        if problem.axisymmetric:
            self._face_areas *= self.points[..., 0]
        self._elastic_slip = ELASTIC_SLIP * self.lengths.sum()

    def _grip_limits(self, motion: Motion) -> Floats:
        """(elements, 3): the most that both faces hold at each node."""
        assert self.table.interface
        friction, adhesion = self.table.interface
        ground = self.sides // 4
        normal = np.einsum("snp,spi,si->sn", self._to_nodes, motion.stress[ground], self._normal)
        strengths = (adhesion + friction * np.maximum(normal, 0.0)) * motion.ground[ground, None]
        limits = np.zeros_like(self._face_areas)
        np.add.at(limits, self._element_of_side, strengths)
        return np.asarray(limits * self._face_areas)

    def _friction(self, grip: Floats, motion: Motion) -> tuple[Floats, Floats, Floats]:
        """The forces on the slips, their stiffnesses and the grip, each (elements, 3).

        The Jacobian leaves out how the normal stress changes, which slip hardly affects.
        """
        limits = self._grip_limits(motion)
        tried = grip + motion.change[:, 6:] / self._elastic_slip
        grip = np.clip(tried, -1.0, 1.0)
        least = LEFT_IN_JACOBIAN * self.table.stiffness * self._areas[:, :1, 0]
        stiffness = limits / self._elastic_slip * (np.abs(tried) <= 1)
        return limits * grip, stiffness + least / self.lengths[:, None] ** 2, grip
