"""The ground that is there at one time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.equations.blocks import make_blocks
from clayfem.fem.mesh.dofs import DofMap
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.layout import DISPLACEMENTS
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.problem import Problem


class FreeDrainingBody(NamedTuple):
    """Free-draining ground that is connected, and so has one excess pressure."""

    elements: Ints
    corners: Ints
    has_free_surface: bool  # to the air, open water or dry fill
    reaches_far_side: bool


class ActiveDomain:
    def __init__(
        self, problem: Problem, geometry: Geometry, dofs: DofMap, absent: frozenset[int]
    ) -> None:
        self._problem = problem
        self.present = problem.present_elements(absent)
        self.blocks = [block for block in make_blocks(problem) if block.layer not in absent]
        drains_freely = problem.per_element(lambda layer: layer.drains_freely)
        self.dry = self.present & problem.is_dry
        self.wet = self.present & ~self.dry
        self.consolidating = self.present & ~drains_freely

        wet = self.wet[:, None, None]
        self.coupling, self.lumping = wet * geometry.coupling(), wet * geometry.lumping()
        # The volume that the ground loses for a unit of each unknown.
        self.volume_loss = dofs.assemble(self.coupling.sum(axis=1), DISPLACEMENTS)
        self.inactive = np.ones(dofs.count, bool)  # the unknowns that have no equation
        self.inactive[dofs.element_displacements[self.present]] = False
        self.inactive[dofs.structural] = False
        self.inactive[dofs.element_pressures[self.wet]] = False
        for pit in (load.pit for load in problem.loads):
            if pit and pit.is_centred and pit.layers <= absent:
                self.inactive[dofs.of_node[pit.walls, 0]] = True  # The footing holds them.
        self.constant_entries: Floats | None = None  # of the Jacobian, where every law is linear

    @cached_property
    def free_draining_bodies(self) -> list[FreeDrainingBody]:
        return self._bodies(self.wet)

    @property
    def buried_fills(self) -> list[FreeDrainingBody]:
        """Bodies that hold dry fill, and reach neither a free surface nor a far side."""
        bodies = self._bodies(self.present) if self.dry.any() else []
        buried = (one for one in bodies if not (one.has_free_surface or one.reaches_far_side))
        return [body for body in buried if self.dry[body.elements].any()]

    def _bodies(self, ground: Mask) -> list[FreeDrainingBody]:
        mesh, elements = self._problem.mesh, np.flatnonzero(ground & ~self.consolidating)
        if not len(elements):
            return []
        parts = connected_parts(mesh.cells[elements, :4], mesh.corner_count)
        r, outline = mesh.nodes[:, 0], mesh.outline(ground)
        is_inner, is_far = r <= r.min() + mesh.round_off, r >= r.max() - mesh.round_off
        # The line r = 0 is a line of symmetry, and so is the inner face of a ring.
        if not self._problem.axisymmetric and abs(r.min()) > mesh.round_off:
            is_far |= is_inner
        ends = mesh.sides[outline]
        is_side = (is_inner | is_far)[ends].all(axis=1)
        is_base = (mesh.normals(outline)[:, 1] < 1e-3) & self._problem.fixed[ends[:, 2]].any(axis=1)
        exposed = outline[~is_side & ~is_base] // 4
        bodies = []
        for part in np.unique(labels := parts[mesh.cells[elements, 0]]):
            own, corners = elements[labels == part], np.flatnonzero(parts == part)
            is_exposed = bool(np.isin(own, exposed).any())
            bodies.append(FreeDrainingBody(own, corners, is_exposed, bool(is_far[corners].any())))
        return bodies
