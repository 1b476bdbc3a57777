"""The places in a section where the answer changes fastest, and the sizes that they need."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.parameters import known_as
from clayfem.inputs.generator import grading
from clayfem.inputs.generator.coarse_mesh import CoarseMesh
from clayfem.inputs.generator.size_field import SLACK, SizeField, joined_paths, simplified
from clayfem.inputs.schema.boundaries import DrainTable, LoadTable, Selection

# A body counts as no thinner than this share of the one that matters most, so seams stay cheap.
THINNEST = 0.35
# The elements along a slope of the ground, and of fill, and the least size as a share of the depth.
# A natural slope's factor of safety needs the more.
ON_SLOPE, ON_FILL = (20, 0.04), (4, 0.06)
SLOPE_GROWTH = 0.4
# Under a load, as a share of its width: halving then leaves no element wider than in the grid.
LOADED, LOADED_GROWTH = grading.COARSEST_LOADED / SLACK, 0.15
# The tallest element far from the loads, as a share of the depth.
TALLEST = 1 / 4


def size_field(coarse: CoarseMesh) -> SizeField:
    file, mesh, selections = coarse.file, coarse.mesh, coarse.selections()
    field = SizeField(file.mesh.coarseness, coarse.depth)
    for table, part in selections:
        if isinstance(table, LoadTable) or table.r or table.z:
            _grade_to_edges(field, coarse, part.sides, table)
    _grade_to_slopes(field, coarse, mesh.boundaries["top"], ON_SLOPE)
    removed = {known_as(word, mesh.regions) for stage in file.stage for word in stage.remove}
    for name, own in coarse.members.items():
        if own.any() and (name in removed or not coarse.is_ground[own].any()):
            _grade_to_earthwork(field, coarse, name)
    _grade_to_drain_fields(field, coarse)
    drains = [part.sides for table, part in selections if isinstance(table, DrainTable)]
    _grade_to_drainage(field, coarse, np.concatenate([np.empty(0, np.int64), *drains]))

    is_column = not any(np.ptp(line.z) for line in coarse.section.strata.lines)
    is_column &= all(rule.size[0] == np.inf for rule in field.rules) and not file.support
    is_column &= all(load.on not in ("side", "inner") for load in file.load)
    field.cap((coarse.width * (0.5 if is_column else grading.COARSEST), coarse.depth * TALLEST))
    field.cap((np.inf, coarse.depth * grading.COARSEST), coarse.kinds_of(coarse.kinds >= 0))
    if (inner := file.mesh.ends[0]) > 0 and file.geometry == "axisymmetric" and not is_column:
        share, growth = grading.WELL
        field.near(_upright(coarse, inner), (share * inner, np.inf), growth)
    # Pumping loads the ground far from where it is done.
    changed = {name for stage in file.stage for name in stage.drains}
    if (
        any(drain.pressure for drain in file.drain)
        or any(stage.heads for stage in file.stage)
        or changed - {table.name for table in file.drain_field}
    ):
        field.loaded.clear()
    return field


def _upright(coarse: CoarseMesh, r: float) -> Floats:
    z = coarse.mesh.nodes[:, 1]
    return np.array([[[r, z.min()], [r, z.max()]]])


def _grade_to_edges(field: SizeField, coarse: CoarseMesh, sides: Ints, table: Selection) -> None:
    """Of a load, or of a drain or a support that covers a part of a boundary."""
    mesh, is_load, edge = coarse.mesh, isinstance(table, LoadTable), grading.at_edge(table)
    corners = coarse.segments[np.r_[mesh.boundaries["top"], mesh.boundaries["bottom"]]]
    corners = corners.reshape(-1, 2)[coarse.is_at_end(corners.reshape(-1, 2))]
    for path in joined_paths(coarse.segments[sides], mesh.round_off):
        r, ends, span = path[:, 0], path[[0, -1]], float(np.ptp(path, axis=0).max())
        if is_load:
            field.loaded.append((r.min(), r.max()) if np.ptp(r) else coarse.file.mesh.ends)
        is_edge = np.abs(ends[:, None] - corners).max(axis=2).min(axis=1) > mesh.round_off
        if not is_edge.any():
            continue
        size = edge[0] * min(span, coarse.depth if np.ptp(r) else coarse.width)
        field.near(ends[is_edge], (size, size), edge[1])
        size = span * LOADED
        field.near(np.stack([path[:-1], path[1:]], axis=1), (size, size), LOADED_GROWTH)
        if np.ptp(r) and 0 in ends[~is_edge, 0]:
            share, growth = grading.LOAD_CENTRE
            field.near(_upright(coarse, 0.0), (share * span, np.inf), growth)


def _grade_to_earthwork(field: SizeField, coarse: CoarseMesh, name: str) -> None:
    """The slopes and toes of a fill, or the sides and corners of what is dug."""
    mesh, own = coarse.mesh, coarse.members[name]
    r, sides = mesh.nodes[mesh.cells[own], 0], mesh.outline(own)
    field.loaded.append((r.min(), r.max()))
    sides = sides[~coarse.is_at_end(coarse.middles(sides))]
    is_under = mesh.normals(sides)[:, 1] < -1e-3
    if coarse.is_ground[own].any():
        walls = sides[~coarse.touching(sides, mesh.boundaries["top"])]
        paths = joined_paths(coarse.segments[walls], coarse.depth / 50)
        _grade_to_slopes(field, coarse, walls, ON_SLOPE)
    else:
        base = sides[is_under & coarse.touching(sides, np.flatnonzero(coarse.is_ground.repeat(4)))]
        paths = [path[[0, -1]] for path in joined_paths(coarse.segments[base], 0.0)]
        _grade_to_slopes(field, coarse, sides[~is_under], ON_FILL)
        rows = max(coarse.lengths(own)[1] / 2, ON_FILL[1] * coarse.depth)
        field.cap((np.inf, rows), coarse.kinds_of(own))
    for path in paths:
        if len(corners := path[~coarse.is_at_end(path)]):
            # A whole embankment is meshed as its half would be.
            span = np.ptp(r) / (1 if coarse.is_at_end(path).any() else 2)
            size = grading.TOE[0] * min(span, coarse.depth)
            field.near(corners, (size, size), grading.TOE[1])
            size, under = span * LOADED, coarse.segments[sides[is_under]]
            field.near(simplified(under, size / 4), (size, size), LOADED_GROWTH)


def _grade_to_slopes(
    field: SizeField, coarse: CoarseMesh, sides: Ints, kind: tuple[int, float]
) -> None:
    count, least = kind[0], kind[1] * coarse.depth
    for segment in simplified(coarse.segments[sides], least / 6):
        run, rise = np.abs(segment[1] - segment[0])
        if rise > run / 20:
            # A gentle slope bears little shear, and needs few elements however long it is.
            parts = min(count, max(ON_FILL[0], 50 * rise / (run + rise)))
            width = max(min(run / parts, 0.75 * coarse.depth), rise / parts, least)
            height = max(rise / parts, width / 2, least)
            field.near(segment[None], (width, height), SLOPE_GROWTH)


def _grade_to_drain_fields(field: SizeField, coarse: CoarseMesh) -> None:
    consolidating = coarse.kinds_of(np.isfinite(coarse.bodies()[1]))
    share, growth = grading.FIELD_EDGE
    for table, tips in zip(coarse.file.drain_field, coarse.section.drain_tips, strict=True):
        field.loaded.append((tips.r[0], tips.r[-1]))
        field.drain_tips.append(tips)
        ends = tips.points[[0, -1]]
        if width := min(ends[1, 0] - ends[0, 0], 4 * table.depth):
            edges = np.stack([ends, ends + np.array([0, table.depth])], axis=1)
            edges = edges[~coarse.is_at_end(ends)]
            field.near(edges, (share * width, np.inf), growth, consolidating)
            lines = np.stack([tips.points[:-1], tips.points[1:]], axis=1)
            under = lines[..., 1] - coarse.section.strata.base.at(lines[..., 0])
            lines = lines[under.max(axis=1) > coarse.mesh.round_off]
            field.across(lines, grading.FIELD_EDGE, (width, table.depth), consolidating)


def _grade_to_drainage(field: SizeField, coarse: CoarseMesh, drained: Ints) -> None:
    """A body drains into a more permeable neighbour much as into a drain."""
    bodies, permeability = coarse.bodies()
    contacts = coarse.contacts()
    own, other = contacts[np.diff(bodies[contacts // 4])[:, 0] != 0].T
    is_blanketed = np.isin(own, coarse.mesh.boundaries["top"]) & np.isinf(permeability[other // 4])
    drained = np.union1d(drained, own[is_blanketed])
    drained = drained[np.isfinite(permeability[drained // 4])]
    _grade_to_drains(field, coarse, drained)

    outlets = np.union1d(drained, own[permeability[other // 4] > 3 * permeability[own // 4]])
    joints = own[coarse.is_ground[own // 4] & coarse.is_ground[other // 4]]
    lengths = {body: coarse.lengths(bodies == body) for body in np.unique(bodies).tolist()}
    flow = {body: permeability[bodies == body].min() + 1e-30 for body in lengths}
    slow = [(lengths[body][1], flow[body]) for body in lengths if flow[body] < np.inf]
    on_aquifer = np.isin(outlets, own[np.isinf(permeability[other // 4]) & ~is_blanketed])
    for body, (width, thickness) in lengths.items():
        inside, across = bodies == body, max(width, THINNEST * min(coarse.width, coarse.depth))
        for is_aquifer in set(on_aquifer[inside[outlets // 4]].tolist()):
            faces = outlets[inside[outlets // 4] & (on_aquifer == is_aquifer)]
            jump, largest = grading.interface(coarse.file, is_aquifer)
            # A seam that drains long before the slowest body does needs no rows of its own.
            like = max(path * np.sqrt(flow[body] / k) for path, k in slow)
            path = max(thickness, THINNEST * min(like, max(slow)[0]))
            within, paths = coarse.kinds_of(inside), (min(across, path), path)
            field.across(coarse.segments[faces], jump, paths, within)
            field.cap((np.inf, path * largest), within)
        paths = min(across, coarse.depth), max(thickness, THINNEST * coarse.depth)
        segments, within = (
            coarse.segments[joints[inside[joints // 4]]],
            coarse.kinds_of(bodies >= 0),
        )
        field.across(segments, grading.LAYER_BOUNDARY, paths, within)


def _grade_to_drains(field: SizeField, coarse: CoarseMesh, sides: Ints) -> None:
    within = coarse.kinds_of(np.isfinite(coarse.bodies()[1]))
    at_end = coarse.is_at_end(coarse.middles(sides))
    for axis, own in enumerate((sides[at_end], sides[~at_end])):
        if len(own):
            # Water that can leave by two opposite faces goes half as far.
            facing = coarse.mesh.normals(own)[:, axis]
            path = (coarse.width, coarse.depth)[axis] / (2 if np.ptp(facing) > 1.5 else 1)
            field.across(coarse.segments[own], grading.DRAINED_FACE, (path, path), within)
            size = path * grading.COARSEST_DRAINING
            field.cap((np.inf, size) if axis else (size, np.inf), within)
