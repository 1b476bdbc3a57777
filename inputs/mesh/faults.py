"""Faults of a mesh that would give a wrong answer, each with its element and place."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.mesh.geometry import jacobians
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import point_text
from clayfem.inputs.mesh.parts import MeshError

_JOIN = "Make the elements share their nodes there (in Gmsh, with Coherence or BooleanFragments)."


def check_mesh(mesh: Mesh, numbers: Ints) -> None:
    """`numbers` are those of the elements in their file."""

    def named(element: int) -> str:
        centre = mesh.nodes[np.unique(mesh.cells[element, :4])].mean(axis=0)
        return f"element {numbers[element]}, near {point_text(centre)}"

    if (misshapen := _misshapen(mesh)).any():
        raise MeshError(
            f"{named(int(misshapen.argmax()))}, is inverted or flat. Mesh that place again."
        )
    if (folds := _folds(mesh)).any():
        raise MeshError(
            f"{named(int(folds.argmax()))}, is inverted: it overlaps its neighbours. "
            "Mesh that place again."
        )
    real = np.flatnonzero(mesh.sides[:, 0] != mesh.sides[:, 1])
    incidence = coo_array((np.ones(len(real)), (real // 4, mesh.sides[real, 2]))).tocsr()
    count, parts = connected_components(incidence @ incidence.T, directed=False)
    if count > 1:
        apart = int(np.argmax(parts != np.bincount(parts).argmax()))
        raise MeshError(
            f"it falls into {count} parts that are not joined. One holds {named(apart)}. {_JOIN}"
        )
    if (side := _seam(mesh)) is not None:
        raise MeshError(
            f"element {numbers[side // 4]} touches its neighbour at "
            f"{point_text(mesh.nodes[mesh.sides[side, 2]])}, but is not joined to it. {_JOIN}"
        )


def _misshapen(mesh: Mesh) -> Mask:
    areas = np.linalg.det(jacobians(mesh))
    chords = np.diff(mesh.nodes[mesh.sides[:, :2]], axis=1).reshape(-1, 4, 2)
    lengths = (chords**2).sum(axis=2)
    collapsed = (lengths == 0).sum(axis=1) > mesh.is_triangle
    return np.asarray((areas.min(axis=1) <= 1e-9 * lengths.max(axis=1)) | collapsed)


def _folds(mesh: Mesh) -> Ints:
    """For each element, the sides along which another runs the same way, and so lies on top."""
    start, end, middle = mesh.sides.T
    sign = np.sign(end - start)
    crowded = np.abs(np.bincount(middle, sign))[middle] > 1
    crowded |= np.bincount(middle, np.abs(sign))[middle] > 2
    return np.asarray(crowded.reshape(-1, 4).sum(axis=1))


def _seam(mesh: Mesh) -> int | None:
    """An outer side that lies against another: doubled nodes, or a node that hangs."""
    outer = mesh.outer_sides
    start, end, middle = mesh.nodes[mesh.sides[outer].T]
    lengths = np.linalg.norm(end - start, axis=1)
    near = KDTree(middle).query_ball_point(middle, lengths / 2)
    own, other = np.repeat(np.arange(len(outer)), [*map(len, near)]), np.concatenate(near)
    along = _fraction(middle[other] - start[own], end[own] - start[own])[:, None]
    on_side = (1 - along) * start[own] + along * end[own]
    on_side += 4 * along * (1 - along) * (middle - (start + end) / 2)[own]
    normals = mesh.normals(outer)
    gap = ((middle[other] - on_side) * normals[own]).sum(axis=1)
    faces = (normals[own] * normals[other]).sum(axis=1) < -0.9
    is_apart = outer[own] // 4 != outer[other] // 4
    touches = np.abs(gap) <= np.minimum(mesh.round_off, 1e-3 * lengths[own])
    seams = own[faces & is_apart & touches]
    return int(outer[seams[0]]) if len(seams) else None


def _fraction(offsets: Floats, chords: Floats) -> Floats:
    return np.asarray((offsets * chords).sum(axis=1) / (chords**2).sum(axis=1))
