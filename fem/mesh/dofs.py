"""The numbering of the unknowns."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.equations.assembly import add_at
from clayfem.fem.problem import Problem


class DofMap:
    """Displacements come first, then the excess pore pressure of each corner.

    The nodes under a rigid plate share one vertical unknown. Supported nodes keep theirs, so
    that their reactions are simply residuals.
    """

    def __init__(self, problem: Problem) -> None:
        mesh = problem.mesh
        owners = np.arange(mesh.nodes.size).reshape(-1, 2)
        for load in problem.loads:
            if load.rigid:
                nodes = mesh.sides[load.sides]
                owners[nodes, 1] = owners[nodes.min(), 1]
        kept, numbers = np.unique(owners, return_inverse=True)

        self.of_node: Ints = numbers.reshape(-1, 2)
        self.count = len(kept) + mesh.corner_count
        self.displacements = slice(0, len(kept))
        self.pressures = slice(len(kept), self.count)
        self.node: Ints = np.concatenate([kept // 2, np.arange(mesh.corner_count)])
        self.is_vertical = np.concatenate([kept % 2 == 1, np.zeros(mesh.corner_count, bool)])
        self.of_element: Ints = np.column_stack(
            [self.of_node[mesh.cells].reshape(-1, 16), len(kept) + mesh.cells[:, :4]]
        ).astype(np.uint32)

    def assemble(self, per_element: Floats) -> Floats:
        """The sum of element vectors (elements, 20)."""
        total = np.zeros(self.count)
        add_at(total, self.of_element.ravel(), per_element.ravel())
        return total

    def assemble_nodal(self, per_node: Floats) -> Floats:
        """The sum of nodal forces (nodes, 2)."""
        return np.asarray(np.bincount(self.of_node.ravel(), per_node.ravel(), self.count), float)
