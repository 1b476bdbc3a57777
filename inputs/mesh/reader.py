"""A mesh from a file, with whatever can safely be mended put right."""

from pathlib import Path

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.errors import InputError
from clayfem.core.parameters import LARGEST, SMALLEST, ParameterError
from clayfem.fem.mesh.mesh import Mesh, build_mesh
from clayfem.fem.mesh.shapes import SIDES
from clayfem.fem.problem import point_text
from clayfem.inputs.limits import MAX_MESH_BYTES
from clayfem.inputs.mesh.parts import MeshError, MeshParts
from clayfem.inputs.schema.ground import MeshTable
from clayfem.inputs.text.decoding import read_bytes
from clayfem.inputs.text.document import Document
from clayfem.inputs.text.units import factor

_REVERSED_QUADRILATERAL = [0, 3, 2, 1, 7, 6, 5, 4]
_REVERSED_TRIANGLE = [0, 2, 1, 0, 6, 5, 4, 7]


def mesh_named_by(table: MeshTable, document: Document, axisymmetric: bool) -> Mesh:
    try:
        scale = factor(table.unit, "m")
    except ValueError:
        raise ParameterError(
            "mesh.unit", f'"{table.unit}" is not a unit of length. Use one such as "m" or "mm".'
        ) from None
    name = table.file or ""
    return read_mesh(document.beside(name), scale, axisymmetric, document.attached.get(name))


def mesh_copy(document: Document, name: str) -> tuple[str, bytes]:
    """The ending and content of one file that can stand for the mesh of this name anywhere."""
    from clayfem.inputs.mesh.formats import self_contained

    return self_contained(document.beside(name), document.attached.get(name))


def read_mesh(path: Path, scale: float, axisymmetric: bool, raw: bytes | None = None) -> Mesh:
    """`scale` is the file's unit of length, in metres. `raw` is its content, if that is at hand."""
    from clayfem.inputs.mesh.formats import read_parts  # a generated mesh is spared meshio

    try:
        raw = raw or read_bytes(path, MAX_MESH_BYTES)
    except InputError as error:
        raise ParameterError("mesh.file", str(error)) from None
    try:
        return _assemble(read_parts(path, raw), scale, axisymmetric)
    except (MeshError, InputError) as error:
        raise ParameterError("mesh.file", f"{path}: {error}") from None


def _assemble(parts: MeshParts, scale: float, axisymmetric: bool) -> Mesh:
    from clayfem.inputs.mesh.faults import check_mesh  # a generated mesh is spared its imports

    numbers, cells = parts.elements()
    cells = _collapsed_as_triangles(cells)
    kept, element = _distinct(cells)
    cells, numbers = cells[kept], numbers[kept]
    points = _in_plane(parts, np.unique(cells[cells >= 0]), scale, axisymmetric)
    cells = _anticlockwise(points, cells)

    regions = {name: np.unique(element[np.concatenate(own)]) for name, own in parts.regions.items()}
    lines = parts.boundaries()
    _add_node_sets(parts, cells, regions, lines)
    middles = np.where(cells[:, 4:, None] < 0, np.nan, points[cells[:, 4:]])
    mesh = build_mesh(points, cells[:, :4], regions, lines, middles)
    check_mesh(mesh, numbers)
    return mesh


def _collapsed_as_triangles(cells: Ints) -> Ints:
    """Older programs write a triangle as a quadrilateral with one corner given twice."""
    doubled = cells[:, :4] == cells[:, [1, 2, 3, 0]]
    turns = np.where(doubled.any(axis=1), doubled.argmax(axis=1) + 1, 0)
    order = (np.arange(4) + turns[:, None]) % 4
    cells = np.take_along_axis(cells, np.hstack([order, order + 4]), axis=1)
    cells[doubled.any(axis=1), 7] = -1
    return cells


def _distinct(cells: Ints) -> tuple[Ints, Ints]:
    """The elements that are not repeats, in the file's order, and which of them each one is."""
    corners = cells[:, :4].copy()
    corners[corners[:, 3] == corners[:, 0], 3] = -1
    _, first, which = np.unique(
        np.sort(corners, axis=1), axis=0, return_index=True, return_inverse=True
    )
    kept = np.sort(first)
    return kept, np.searchsorted(kept, first[which.ravel()])


def _in_plane(parts: MeshParts, used: Ints, scale: float, axisymmetric: bool) -> Floats:
    points = np.zeros(parts.points.shape)
    if not (sound := (np.abs(parts.points[used]) < LARGEST).all(axis=1)).all():
        number = parts.node_numbers[used[sound.argmin()]]
        raise MeshError(f"node {number} has a coordinate that is no number. Export it again.")
    points[used] = parts.points[used] * scale
    extent = np.ptp(points[used], axis=0)
    round_off = max(1e-6 * extent.max(), SMALLEST)
    axes = np.flatnonzero(extent > round_off)
    if len(axes) < 2:
        raise MeshError("its nodes all lie on one line. Check their coordinates.")
    if len(axes) > 2:
        offsets = points[used, extent.argmin()]
        number = parts.node_numbers[used[np.abs(offsets - np.median(offsets)).argmax()]]
        raise MeshError(
            f"node {number} is out of the plane of the others. Draw the section in the x-y or the "
            "x-z plane."
        )
    points = points[:, axes]
    if axisymmetric:
        inmost = used[points[used, 0].argmin()]
        if points[inmost, 0] < -round_off:
            raise MeshError(
                f"node {parts.node_numbers[inmost]} is at {point_text(points[inmost])}, beyond the "
                'axis. Mesh only r >= 0, or set geometry = "plane-strain".'
            )
        # A coarser rule would close a narrow well.
        points[points[:, 0] < round_off / 100, 0] = 0.0
    return points


def _anticlockwise(points: Floats, cells: Ints) -> Ints:
    corners = points[cells[:, :4]]
    first, second = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
    clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
    is_triangle = cells[:, :1] == cells[:, 3:4]
    turned = np.where(is_triangle, cells[:, _REVERSED_TRIANGLE], cells[:, _REVERSED_QUADRILATERAL])
    return np.where(clockwise[:, None], turned, cells)


def _add_node_sets(
    parts: MeshParts, cells: Ints, regions: dict[str, Ints], lines: dict[str, Ints]
) -> None:
    """A set of nodes that fills elements is a region, and any other is a boundary."""
    if not parts.node_sets:
        return
    sides = cells[:, SIDES].reshape(-1, 3)
    sides = sides[sides[:, 0] != sides[:, 1]]
    keys = sides[:, :2].min(axis=1) * len(parts.points) + sides[:, :2].max(axis=1)
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    is_outer = counts[which] == 1
    for name, numbers in parts.node_sets.items():
        # The extra last entry answers for -1, a mid-side node that an element lacks.
        holds = np.append(np.isin(parts.node_numbers, numbers), True)
        filled = holds[cells].all(axis=1)
        if filled.any() and np.isin(cells[holds[cells]], np.append(cells[filled], -1)).all():
            regions.setdefault(name, np.flatnonzero(filled))
            if not len(lines.get(name, ())):
                lines.pop(name, None)
            continue
        # A set for the pore pressure lists only corners.
        if not holds[cells[:, 4:][cells[:, 4:] >= 0]].any():
            holds[cells[:, 4:]] = True
        if not len(lines.get(name, ())):
            lines[name] = _sides_along(sides, holds, is_outer)
        # Abaqus/CAE lists the elements along an edge under the edge's name.
        if name in regions and holds[cells[regions[name], :4]].any(axis=1).all():
            del regions[name]


def _sides_along(sides: Ints, holds: Mask, is_outer: Mask) -> Ints:
    """An inner side between two nodes of the outline only cuts a corner, and is left out."""
    within = holds[sides].all(axis=1)
    on_outline = np.isin(sides[:, :2], sides[within & is_outer, :2]).all(axis=1)
    return sides[within & (is_outer | ~on_outline), :2]
