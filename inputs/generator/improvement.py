"""Local changes that rid a triangulation of needless nodes and of flat triangles.

It is the largest angle that spoils an element's gradients. A thin triangle
with a right angle does no harm, and thin seams and drained faces need such triangles.
"""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.inputs.generator.triangles import Triangulation, angles_of

# In degrees: an angle that is mended if it can be, and one that is worth a new node.
OBTUSE, FLAT = 128.0, 142.0
SHARP = 20.0  # nodes do not merge into a fan of angles below this
# As shares of the size allowed: a side that is too short to keep, and a triangle too large to make.
SHORT, LARGE = 0.3, 1.3
MOST_PASSES, MOST_SPLITS = 60, 30


def improved(mesh: Triangulation, sizes: Floats, pinned: Ints) -> Triangulation:
    """`sizes` holds the width and height allowed in each trapezoid. Pinned nodes stay."""
    for _ in range(MOST_PASSES):
        before, mesh = mesh, _collapsed(_flipped(mesh), sizes, pinned)
        if mesh is before:
            break
    best = mesh
    for _ in range(MOST_SPLITS):
        if best.angles.max() <= FLAT:
            break
        mesh = _split(mesh)
        for _ in range(MOST_PASSES):
            before, mesh = mesh, _flipped(mesh)
            if mesh is before:
                break
        best = mesh if mesh.angles.max() < best.angles.max() else best
    return best


def _opposite(mesh: Triangulation, angle: float) -> Ints:
    """The sides opposite angles wider than this, the widest first."""
    angles = mesh.angles.ravel()
    return np.argsort(-angles, kind="stable")[: (angles > angle).sum()]


def _flipped(mesh: Triangulation) -> Triangulation:
    """Two triangles take their other diagonal where that narrows an obtuse angle."""
    sides = _opposite(mesh, OBTUSE)
    sides = sides[~mesh.is_boundary[sides]]
    halves = [[0, 1, 2], [2, 3, 0]]
    widest = angles_of(mesh.points[mesh.quadrilaterals(sides)[:, halves]]).max(axis=(1, 2))
    sides = mesh.disjoint(sides[widest < mesh.angles.ravel()[sides] - 1e-6])
    if not len(sides):
        return mesh
    corners = mesh.corners.copy()
    pairs = np.column_stack([sides, mesh.across[sides]]) // 3
    corners[pairs] = mesh.quadrilaterals(sides)[:, halves]
    return replace(mesh, corners=corners)


def _split(mesh: Triangulation) -> Triangulation:
    """A flat triangle, and its neighbour, are cut at the foot of its altitude."""
    sides = mesh.disjoint(_opposite(mesh, FLAT))
    start, end = mesh.points[mesh.sides[sides]].swapaxes(0, 1)
    apex, chord = mesh.points[mesh.corners.ravel()[sides]], end - start
    share = ((apex - start) * chord).sum(axis=1) / (chord**2).sum(axis=1)
    points = np.vstack([mesh.points, start + share[:, None] * chord])
    feet = np.tile(np.arange(len(mesh.points), len(points)), 2)
    sides = np.r_[sides, mesh.across[sides]]
    feet, (cut, slot) = feet[sides >= 0], np.divmod(sides[sides >= 0], 3)
    whole = np.r_[np.arange(len(mesh.corners)), cut]
    corners = mesh.corners[whole]
    corners[cut, (slot + 1) % 3] = feet
    corners[len(mesh.corners) + np.arange(len(cut)), (slot + 2) % 3] = feet
    return Triangulation(points, corners, mesh.kinds[whole], mesh.parents[whole])


def _collapsed(mesh: Triangulation, sizes: Floats, pinned: Ints) -> Triangulation:
    """A node merges into its neighbour if they are too close, or if that mends an angle."""
    allowed = np.full(mesh.points.shape, np.inf)
    np.minimum.at(allowed, mesh.corners.ravel(), sizes[mesh.parents].repeat(3, axis=0))
    moves = _possible_moves(mesh, pinned)
    lengths = (np.abs(np.diff(mesh.points[moves], axis=1))[:, 0] / allowed[moves[:, 0]]).max(axis=1)
    widest = np.zeros(len(mesh.points))
    np.maximum.at(widest, mesh.corners.ravel(), mesh.angles.max(axis=1).repeat(3))
    is_wanted = (lengths < SHORT) | (widest[moves[:, 0]] > FLAT)
    moves, lengths = moves[is_wanted], lengths[is_wanted]
    if not len(moves):
        return mesh

    # The triangles around each node that would go, before and after.
    counts = np.bincount(mesh.corners.ravel())
    around = np.argsort(mesh.corners.ravel(), kind="stable") // 3
    first, counts = (np.cumsum(counts) - counts)[moves[:, 0]], counts[moves[:, 0]]
    starts, move = np.cumsum(counts) - counts, np.repeat(np.arange(len(moves)), counts)
    ring = around[np.arange(len(move)) + (first - starts)[move]]
    old = mesh.corners[ring]
    source, target = moves[move, :1], moves[move, 1:]
    new, stays = np.where(old == source, target, old), (old != target).all(axis=1)
    new_angles = angles_of(mesh.points[new])
    angle, size, old_size, sharpness, old_sharpness = (
        np.maximum.reduceat(values, starts)
        for values in (
            stays * new_angles.max(axis=1),
            stays * _relative_sizes(mesh.points[new], allowed[source[:, 0]]),
            _relative_sizes(mesh.points[old], allowed[source[:, 0]]),
            stays / new_angles.min(axis=1),
            1 / mesh.angles.min(axis=1)[ring],
        )
    )
    old_angle = widest[moves[:, 0]]
    is_good = (lengths < SHORT) & (angle <= np.maximum(OBTUSE, old_angle + 1e-9))
    is_good &= sharpness <= np.maximum(1 / SHARP, old_sharpness * (1 + 1e-9))
    is_good |= (old_angle > FLAT) & (angle < old_angle - 1)
    is_good &= (size <= np.maximum(LARGE, old_size)) & (angle < 180)

    targets, touched = np.arange(len(mesh.points)), set[int]()
    order = np.lexsort([angle.round(6), lengths.round(6)])
    for index in order[is_good[order]].tolist():
        node, neighbour = moves[index].tolist()
        if node not in touched:
            touched.update(old[starts[index] : starts[index] + counts[index]].ravel().tolist())
            targets[node] = neighbour
    if not touched:
        return mesh
    corners = targets[mesh.corners]
    kept = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
    return Triangulation(mesh.points, corners[kept], mesh.kinds[kept], mesh.parents[kept])


def _possible_moves(mesh: Triangulation, pinned: Ints) -> Ints:
    """(moves, 2): a node, and a neighbour that it can merge into without moving a boundary."""
    is_outer = mesh.across < 0
    moves = np.vstack([mesh.sides, mesh.sides[is_outer, ::-1]])
    is_along: Mask = np.r_[mesh.is_boundary, is_outer[is_outer]]
    nodes, count = moves[is_along, 0], len(mesh.points)
    ways = np.diff(mesh.points[moves[is_along]], axis=1)[:, 0]
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    branches = np.bincount(nodes, minlength=count)
    bend = np.hypot(*(np.bincount(nodes, way, count) for way in ways.T))
    is_free, slides = branches == 0, (branches == 2) & (bend < 1e-8)
    slides[pinned] = False
    return np.asarray(moves[is_free[moves[:, 0]] | (slides[moves[:, 0]] & is_along)])


def _relative_sizes(outlines: Floats, allowed: Floats) -> Floats:
    """The width or the upright thickness of each triangle, as a share of that allowed."""
    (r1, z1), (r2, z2) = (outlines[:, 1:] - outlines[:, :1]).transpose(1, 2, 0)
    width = np.maximum(np.ptp(outlines[..., 0], axis=1), 1e-300)
    return np.asarray((np.column_stack([width, (r1 * z2 - r2 * z1) / width]) / allowed).max(axis=1))
