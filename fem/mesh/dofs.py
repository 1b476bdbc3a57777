"""The numbering of the unknowns."""

from collections.abc import Iterable

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.compilation import compiled
from clayfem.fem.mesh.layout import CORNERS, DISPLACEMENT_DOFS, DISPLACEMENTS, PRESSURES
from clayfem.fem.mesh.mesh import Mesh


class DofMap:
    """Displacements come first, then the excess pore pressure of each corner.

    The last displacements are the structures' own, such as a geotextile's slip.
    The nodes under a rigid plate share one vertical unknown. Supported nodes keep theirs, so
    that their reactions are simply residuals.
    """

    def __init__(self, mesh: Mesh, shared: Iterable[tuple[Ints, int]], structural: Ints) -> None:
        """`shared` has nodes that move as one, and the axis; `structural`, each unknown's node."""
        owners = np.arange(mesh.nodes.size).reshape(-1, 2)
        for nodes, axis in shared:
            owners[nodes, axis] = owners[nodes.min(), axis]
        kept, numbers = np.unique(owners, return_inverse=True)

        self.of_node: Ints = numbers.reshape(-1, 2)
        self.node: Ints = np.concatenate([kept // 2, structural, np.arange(mesh.corner_count)])
        self.count = len(self.node)
        self.structural = slice(len(kept), len(kept) + len(structural))
        self.displacements = slice(0, self.structural.stop)
        self.pressures = slice(self.structural.stop, self.count)
        self.is_vertical = np.pad(kept % 2 == 1, (0, self.count - len(kept)))
        moves = self.of_node[mesh.cells].reshape(-1, DISPLACEMENT_DOFS)
        pressures = self.pressures.start + mesh.cells[:, :CORNERS]
        self.of_element: Ints = np.column_stack([moves, pressures]).astype(np.uint32)
        self.element_displacements = self.of_element[:, DISPLACEMENTS]
        self.element_pressures = self.of_element[:, PRESSURES]

    def assemble(self, per_element: Floats, part: slice = slice(None)) -> Floats:
        """The sum of element vectors, or of their DISPLACEMENTS or PRESSURES part alone."""
        total = np.zeros(self.count)
        _add_at(total, self.of_element[:, part].ravel(), per_element.ravel())
        return total

    def assemble_nodal(self, per_node: Floats) -> Floats:
        """The sum of nodal forces (nodes, 2)."""
        return np.asarray(np.bincount(self.of_node.ravel(), per_node.ravel(), self.count), float)


@compiled
def _add_at(total: Floats, places: Ints, values: Floats) -> None:
    for i in range(len(places)):
        total[places[i]] += values[i]
