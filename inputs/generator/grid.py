"""A grid for layered ground, graded toward the places where the answer changes fastest."""

from itertools import pairwise

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError
from clayfem.fem.mesh.mesh import Mesh, build_mesh
from clayfem.inputs.generator.grading import (
    COARSEST,
    COARSEST_DRAINING,
    COARSEST_LOADED,
    DRAINED_FACE,
    FIELD_EDGE,
    LAYER_BOUNDARY,
    LOAD_CENTRE,
    TOE,
    WELL,
    at_edge,
    interface,
    permeability,
)
from clayfem.inputs.generator.grid_axis import GridAxis
from clayfem.inputs.generator.lifts import Lift, lift_cells, lifts_of
from clayfem.inputs.limits import check_element_count
from clayfem.inputs.schema.boundaries import Selection
from clayfem.inputs.schema.files import RunFile

# The axis that crosses each face, and the end of that axis at which it lies.
FACES = {"inner": (0, 0), "side": (0, 1), "bottom": (1, 0), "top": (1, 1)}


def grid_mesh(file: RunFile) -> Mesh:
    assert file.mesh.radius is not None
    levels = -np.cumsum([0.0, *_thicknesses(file)]) + 0.0
    axes = (
        GridAxis((file.mesh.inner_radius, file.mesh.radius)),
        GridAxis((levels[-1], 0.0), list(levels)),
    )
    lifts = lifts_of(file)
    for selection in (*file.load, *file.drain, *file.support):
        _grade_to_edges(axes, selection)
    _grade_to_lifts(axes, lifts)
    _grade_to_zones(axes, file)
    pits = {zone.name: zone.r for zone in file.zone}
    for load in file.load:
        if load.depth and (span := pits[load.name]):
            _grade_to_span(axes, 1, -load.depth, span, at_edge(load))
    if file.water.table:
        axes[1].lines.append(file.water.table[0][1])
    for sheet in file.geotextile:
        axes[0].lines += [*sheet.r, *(r for lift in lifts for r in lift.face_at(sheet.z[0][1]))]
        axes[1].lines.append(sheet.z[0][1])
    if file.mesh.divisions:
        check_element_count(file.mesh.divisions[0] * file.mesh.divisions[1], "mesh.divisions")
        r, z = (axis.uniform(count) for axis, count in zip(axes, file.mesh.divisions, strict=True))
    else:
        _grade_to_drains(axes, file)
        _grade_to_layers(axes[1], file, levels)
        across_only = all(FACES.get(load.on, (1, 1))[0] == 1 for load in file.load)
        is_column = across_only and not axes[0].rules and not file.support
        axes[0].cap(axes[0].length * (0.5 if is_column else COARSEST))
        axes[1].cap(axes[1].length * COARSEST)
        if file.mesh.inner_radius > 0 and file.geometry == "axisymmetric" and not is_column:
            axes[0].grade(file.mesh.inner_radius, WELL, file.mesh.inner_radius)
        r, z = (axis.graded(file.mesh.coarseness) for axis in axes)
        check_element_count((len(r) - 1) * (len(z) - 1), "mesh")

    points = np.stack(np.meshgrid(r, z[::-1]), axis=-1).reshape(-1, 2)
    grid = np.arange(len(points)).reshape(len(z), len(r))
    corners = np.stack([grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:], grid[:-1, :-1]], axis=-1)
    corners = corners.reshape(-1, 4)
    layers = np.searchsorted(-levels, -points[corners, 1].mean(axis=1)) - 1
    regions = {
        layer.name: np.flatnonzero(layers == index) for index, layer in enumerate(file.layer)
    }
    surface = grid[0]
    sheets = [sheet.z[0][1] for sheet in file.geotextile]
    for lift in lifts:
        added, cells, surface = lift_cells(lift, r, surface, len(points), sheets)
        regions[lift.name] = len(corners) + np.arange(len(cells))
        points, corners = np.vstack([points, added]), np.vstack([corners, cells])
    return build_mesh(points, corners, regions, {})


def _thicknesses(file: RunFile) -> list[float]:
    total = sum(layer.thickness or 0.0 for layer in file.layer)
    for index, layer in enumerate(file.layer):
        key = entry_key("layer", index, layer.name) + ".thickness"
        if layer.thickness is None:
            raise ParameterError(key, "missing. A generated mesh needs each layer's thickness.")
        if layer.thickness < 1e-5 * total:
            raise ParameterError(
                key, "the layer is too thin to mesh. Check its unit, or remove it."
            )
    return [layer.thickness or 0.0 for layer in file.layer]


def _grade_to_edges(axes: tuple[GridAxis, GridAxis], selection: Selection) -> None:
    if selection.on not in FACES:  # a lift's crest, or a zone's floor
        axes[0].lines += selection.r or ()
        axes[1].lines += selection.z or ()
        return
    crossing, end = FACES[selection.on]
    if span := (selection.r, selection.z)[1 - crossing]:
        _grade_to_span(axes, crossing, axes[crossing].ends[end], span, at_edge(selection))


def _grade_to_span(
    axes: tuple[GridAxis, GridAxis],
    crossing: int,
    place: float,
    span: tuple[float, float],
    kind: tuple[float, float],
) -> None:
    across, along = axes[crossing], axes[1 - crossing]
    low, high = np.clip(sorted(span), *along.ends)
    along.lines += span
    length = min(high - low, across.length)
    for edge in (low, high):
        if along.holds(edge) and length > 1e-6 * along.length:
            along.grade(edge, kind, length)
            along.cap((high - low) * COARSEST_LOADED, (low, high))
            across.grade(place, kind, length)
            if crossing == 1 and low == 0:
                along.grade(0.0, LOAD_CENTRE, high)


def _grade_to_lifts(axes: tuple[GridAxis, GridAxis], lifts: list[Lift]) -> None:
    along, across = axes
    for lift in lifts:
        along.lines += [lift.toe, lift.crest]
        if lift.crest < lift.toe:
            along.cap((lift.toe - lift.crest) / 2, (lift.crest, lift.toe))
        if along.holds(lift.crest):
            length = min(lift.toe - along.ends[0], across.length)
            along.grade(lift.toe, TOE, length)
            along.cap((lift.toe - along.ends[0]) * COARSEST_LOADED, (along.ends[0], lift.toe))
            across.grade(0.0, TOE, length)


def _grade_to_zones(axes: tuple[GridAxis, GridAxis], file: RunFile) -> None:
    spans = [(LAYER_BOUNDARY, zone.r, zone.z) for zone in file.zone]
    spans += [(FIELD_EDGE, field.r, (-field.depth, 0.0)) for field in file.drain_field]
    for kind, *ranges in spans:
        for axis, span in zip(axes, ranges, strict=True):
            axis.lines += span or ()
            length = np.ptp(np.clip(span or axis.ends, *axis.ends))
            for edge in filter(axis.holds, span or ()):
                axis.grade(edge, kind, max(length, 1e-4 * axis.length))


def _drained_faces(file: RunFile) -> set[str]:
    faces = {drain.on for drain in file.drain if drain.on in FACES}
    is_blanketed = file.fill and file.material[file.fill[0].material].ground.free_draining
    return faces | {"top"} if is_blanketed else faces


def _grade_to_drains(axes: tuple[GridAxis, GridAxis], file: RunFile) -> None:
    faces = {FACES[face] for face in _drained_faces(file)}
    for face, layer in (("top", file.layer[0]), ("bottom", file.layer[-1])):
        if file.material[layer.material].ground.free_draining:
            faces.discard(FACES[face])
    for crossing, end in faces:
        axis = axes[crossing]
        path = axis.length / (2 if (crossing, 1 - end) in faces else 1)
        axis.grade(axis.ends[end], DRAINED_FACE, path)
        axis.cap(path * COARSEST_DRAINING)


def _grade_to_layers(axis: GridAxis, file: RunFile, levels: Floats) -> None:
    """A layer drains into a more permeable neighbour much as into a drain."""
    permeabilities = [permeability(file.material[layer.material]) for layer in file.layer]
    outside = [np.inf if face in _drained_faces(file) else 0.0 for face in ("top", "bottom")]
    beyond = [outside[0], *permeabilities, outside[1]]
    jump, largest = interface(file)
    for index, (top, bottom) in enumerate(pairwise(levels)):
        for level, neighbour in ((top, beyond[index]), (bottom, beyond[index + 2])):
            if neighbour > 3 * permeabilities[index]:
                axis.grade(level, jump, top - bottom, (bottom, top))
                axis.cap((top - bottom) * largest, (bottom, top))
            elif axis.holds(level):
                axis.grade(level, LAYER_BOUNDARY, top - bottom)
