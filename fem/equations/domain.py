"""The ground that is there at one time."""

from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.equations.blocks import make_blocks
from clayfem.fem.mesh.dofs import DofMap
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.layout import DISPLACEMENTS
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.problem import Problem


class ActiveDomain:
    def __init__(
        self, problem: Problem, geometry: Geometry, dofs: DofMap, absent: frozenset[int]
    ) -> None:
        self._mesh = problem.mesh
        self.present = problem.present_elements(absent)
        self.blocks = [block for block in make_blocks(problem) if block.layer not in absent]
        drains_freely = problem.per_element(lambda layer: layer.permeability is None)
        self.dry = self.present & problem.is_dry
        self.wet = self.present & ~self.dry
        self.consolidating = self.present & ~drains_freely

        wet = self.wet[:, None, None]
        self.coupling, self.lumping = wet * geometry.coupling(), wet * geometry.lumping()
        # The volume that the ground loses for a unit of each unknown.
        self.volume_loss = dofs.assemble(self.coupling.sum(axis=1), DISPLACEMENTS)
        self.inactive = np.ones(dofs.count, bool)  # the unknowns that have no equation
        self.inactive[dofs.element_displacements[self.present]] = False
        self.inactive[dofs.element_pressures[self.wet]] = False
        self.constant_entries: Floats | None = None  # of the Jacobian, where every law is linear

    @cached_property
    def free_draining_bodies(self) -> list[Ints]:
        """The corners of each connected body of free-draining ground."""
        corners = self._mesh.cells[self.wet & ~self.consolidating, :4]
        if not len(corners):
            return []
        parts = connected_parts(corners, self._mesh.corner_count)
        return [np.flatnonzero(parts == part) for part in np.unique(parts[corners])]
