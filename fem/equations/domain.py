"""The ground that is there at one time."""

from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.equations.blocks import make_blocks
from clayfem.fem.mesh.dofs import DofMap
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.problem import Problem


class ActiveDomain:
    def __init__(
        self, problem: Problem, geometry: Geometry, dofs: DofMap, absent: frozenset[int]
    ) -> None:
        self._mesh, layers = problem.mesh, problem.layer_of_element
        self.present = problem.present_elements(absent)
        self.blocks = [block for block in make_blocks(problem) if block.layer not in absent]
        drains_freely = np.array([layer.permeability is None for layer in problem.layers])[layers]
        self.dry = self.present & np.array([layer.is_dry for layer in problem.layers])[layers]
        self.wet = self.present & ~self.dry
        self.consolidating = self.present & ~drains_freely

        wet = self.wet[:, None, None]
        self.coupling, self.lumping = wet * geometry.coupling(), wet * geometry.lumping()
        # The volume that the ground loses for a unit of each unknown.
        self.volume_loss = dofs.assemble(np.pad(self.coupling.sum(axis=1), ((0, 0), (0, 4))))
        self.inactive = np.ones(dofs.count, bool)  # the unknowns that have no equation
        self.inactive[dofs.of_element[self.present, :16]] = False
        self.inactive[dofs.of_element[self.wet, 16:]] = False
        self.constant_entries: Floats | None = None  # of the Jacobian, where every law is linear

    @cached_property
    def free_draining_bodies(self) -> list[Ints]:
        """The corners of each connected body of free-draining ground."""
        corners = self._mesh.cells[self.wet & ~self.consolidating, :4]
        if not len(corners):
            return []
        parts = connected_parts(corners, self._mesh.corner_count)
        return [np.flatnonzero(parts == part) for part in np.unique(parts[corners])]
