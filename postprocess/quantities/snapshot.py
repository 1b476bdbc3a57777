"""One frame of the fields as plain arrays: its outline, its triangles, and values at any place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.mesh.shapes import QUADRILATERAL, SIDES, TRIANGLE, gradient

if TYPE_CHECKING:
    import pyvista

_VTK_TRIANGLE, _VTK_QUADRILATERAL = 22, 23
# The slots of the flat triangles that a quadrilateral, and then a triangle, is drawn with.
_FINE = (
    [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]],
    [[0, 4, 6], [4, 1, 5], [6, 5, 2], [4, 5, 6]],
)
_COARSE = ([[0, 1, 2], [0, 2, 3]], [[0, 1, 2]])


@dataclass(frozen=True)
class Patch:
    """Elements in the layout of `fem.shapes`. Nodes may be in any order, and need not be used."""

    nodes: Floats
    cells: Ints

    @staticmethod
    def of_vtk(nodes: Floats, connectivity: Ints, types: Ints) -> "Patch":
        is_triangle = types == _VTK_TRIANGLE
        cells = np.empty((len(types), 8), int)
        cells[_real_slots(is_triangle)] = connectivity
        cells[is_triangle, 3::4] = cells[is_triangle, :1]
        return Patch(nodes, cells)

    @property
    def real_slots(self) -> Mask:
        return _real_slots(self.is_triangle)

    @property
    def vtk_types(self) -> Ints:
        return np.where(self.is_triangle, _VTK_TRIANGLE, _VTK_QUADRILATERAL)

    def is_like(self, other: "Patch") -> bool:
        return np.array_equal(self.cells, other.cells) and np.array_equal(self.nodes, other.nodes)

    @cached_property
    def is_triangle(self) -> Mask:
        return np.asarray(self.cells[:, 3] == self.cells[:, 0])

    @cached_property
    def edges(self) -> Ints:
        """(edges, 3): the start, middle and end of each, once."""
        return self._edges[0]

    @cached_property
    def rim(self) -> Ints:
        """The edges with elements to their left alone."""
        return np.asarray(self.edges[self._edges[1]])

    @cached_property
    def surface(self) -> Ints:
        """The nodes of the ground that faces up, from the inside outward."""
        run, rise = (self.nodes[self.rim[:, 2]] - self.nodes[self.rim[:, 0]]).T
        nodes = np.unique(self.rim[run < -1e-3 * np.abs(rise)])
        return np.asarray(nodes[np.argsort(self.nodes[nodes, 0], kind="stable")])

    def loops(self) -> list[list[int]]:
        """The nodes of each closed outline."""
        onward: dict[int, list[list[int]]] = {}
        for start, *rest in self.rim.tolist():
            onward.setdefault(start, []).append(rest)
        loops = []
        for start, edges in onward.items():
            while edges:
                loop = [start]
                while onward[loop[-1]]:
                    loop += onward[loop[-1]].pop()
                loops.append(loop)
        return loops

    def triangles(self, coarse: bool = False) -> tuple[Ints, Ints]:
        """Flat triangles that cover the elements, and the element of each."""
        groups = np.flatnonzero(~self.is_triangle), np.flatnonzero(self.is_triangle)
        pairs = list(zip(groups, _COARSE if coarse else _FINE, strict=True))
        return (
            np.concatenate([self.cells[own][:, slots].reshape(-1, 3) for own, slots in pairs]),
            np.concatenate([own.repeat(len(slots)) for own, slots in pairs]),
        )

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Each point's element and shape functions (points, 8), which are NaN outside the mesh."""
        outlines = self.nodes[self.cells]
        low, high = outlines.min(axis=1), outlines.max(axis=1)
        low, high = low - 0.25 * (high - low), high + 0.25 * (high - low)
        near = [np.flatnonzero(((low <= at) & (at <= high)).all(axis=1)) for at in points]
        point, element = np.repeat(np.arange(len(points)), list(map(len, near))), np.hstack(near)
        shapes, excess = np.empty((len(point), 8)), np.empty(len(point))
        round_off = 1e-6 * np.ptp(self.nodes, axis=0).max()
        for shape, own in (
            (QUADRILATERAL, ~self.is_triangle[element]),
            (TRIANGLE, self.is_triangle[element]),
        ):
            outline, local = outlines[element[own]], np.full((own.sum(), 2), 0.25)
            for _ in range(15):
                shapes[own] = shape.quadratic(local)
                miss = points[point[own]] - np.einsum("ea,eai->ei", shapes[own], outline)
                found = np.abs(miss).max(axis=1) <= 1e-6 * round_off
                if (found | (np.abs(local) == 1.5).any(axis=1)).all():
                    break
                jacobian = np.einsum("eaj,eai->eij", gradient(shape.quadratic, local), outline)
                move = np.einsum("eji,ei->ej", np.linalg.pinv(jacobian), miss)
                local = np.clip(local + move, -1.5, 1.5)
            found = np.abs(miss).max(axis=1) <= round_off
            excess[own] = np.where(found, shape.excess(local), np.inf)
        # Written from the worst fit to the best, so that the best stays.
        order = np.argsort(-excess)
        order = order[excess[order] < 1e-3]
        elements, weights = np.zeros(len(points), int), np.full((len(points), 8), np.nan)
        elements[point[order]], weights[point[order]] = element[order], shapes[order]
        return elements, weights

    @cached_property
    def _edges(self) -> tuple[Ints, Mask]:
        sides = self.cells[:, SIDES[:, [0, 2, 1]]].reshape(-1, 3)
        sides = sides[sides[:, 0] != sides[:, 2]]
        _, first, edge = np.unique(sides[:, 1], return_index=True, return_inverse=True)
        # Dug ground and the fill that replaces it lie on the same side of their edges.
        return sides[first], np.bincount(edge, sides[:, 0] != sides[first[edge], 0]) == 0


@dataclass(frozen=True)
class Snapshot:
    patch: Patch
    point_arrays: dict[str, Floats]
    cell_arrays: dict[str, Floats]
    time: float

    def grid(self) -> "pyvista.UnstructuredGrid":
        """The mesh lies in the x-y plane, with x = r and y = z."""
        import pyvista

        patch, real = self.patch, self.patch.real_slots
        listed = np.pad(real, ((0, 0), (1, 0)), constant_values=True)
        grid = pyvista.UnstructuredGrid(
            np.column_stack([real.sum(axis=1), patch.cells])[listed],
            patch.vtk_types.astype(np.uint8),
            np.pad(patch.nodes, ((0, 0), (0, 1))),
        )
        grid.point_data.update(dict(self.point_arrays))
        grid.cell_data.update(dict(self.cell_arrays))
        grid.field_data["time_s"] = np.array([self.time])
        return grid

    def natural_surface(self, fills: Sequence[int]) -> Ints:
        """The nodes of the top of the ground, beneath the layers with these numbers."""
        is_natural = ~np.isin(self.cell_arrays["layer"], fills)
        return Patch(self.patch.nodes, self.patch.cells[is_natural]).surface

    def at(self, located: tuple[Ints, Floats]) -> dict[str, Floats]:
        """Every array at the places that `Patch.locate` found, and NaN outside the ground."""
        elements, weights = located
        nodes, is_outside = self.patch.cells[elements], np.isnan(weights[:, 0])
        return {
            name: np.einsum("pa,pa...->p...", weights, values[nodes])
            for name, values in self.point_arrays.items()
        } | {
            name: np.where(is_outside, np.nan, values[elements])
            for name, values in self.cell_arrays.items()
        }


def _real_slots(is_triangle: Mask) -> Mask:
    real = np.ones((len(is_triangle), 8), bool)
    real[is_triangle, 3::4] = False
    return real
