"""The mesh of an input file that names no mesh file."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.errors import entry_key
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import along_side
from clayfem.inputs.build.boundaries import Part, select
from clayfem.inputs.build.faces import named_faces
from clayfem.inputs.generator.features import Features
from clayfem.inputs.generator.grid import grid_mesh
from clayfem.inputs.generator.improvement import improved
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.generator.trapezoids import Trapezoids, bisected, evenly_divided
from clayfem.inputs.generator.triangles import paired, triangulated
from clayfem.inputs.schema.boundaries import Selection
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.key_types import polyline


def generate_mesh(file: RunFile) -> Mesh:
    return _section_mesh(file) if file.is_section else grid_mesh(file)


def _section_mesh(file: RunFile) -> Mesh:
    section = CrossSection(file)
    outline, _ = _outline(section, *section.trapezoids())
    ends, levels = _range_ends(file, outline)
    guides = [*section.drain_tips, *(section.strata.clipped(Polyline.level(z)) for z in levels)]
    if file.water.table is not None:
        guides.append(section.strata.clipped(polyline(file.water.table)))
    cells, holders = section.trapezoids(guides, ends[:, 0].tolist())

    if file.mesh.divisions:
        ground = outline.nodes[
            outline.sides[np.r_[outline.boundaries["top"], outline.boundaries["bottom"]]]
        ]
        size = np.ptp(ground, axis=(0, 1)) / file.mesh.divisions
        cells = evenly_divided(cells, size)
        sizes = np.tile(size, (len(cells.r), 1))
    else:
        outline, kinds = _outline(section, cells, holders)
        field = Features(section, outline, kinds).size_field(_selected(file, outline))
        cells = bisected(cells, field.at)
        sizes = field.at(cells.centres, cells.kinds)
    triangles = triangulated(cells)
    pinned = np.array([np.abs(triangles.points - end).max(axis=1).argmin() for end in ends], int)
    triangles = improved(triangles, sizes, pinned)
    corners, kinds = paired(triangles)
    return section.mesh(triangles.points, corners, holders[kinds])[0]


def _outline(section: CrossSection, cells: Trapezoids, holders: Mask) -> tuple[Mesh, Ints]:
    """The coarsest mesh, with its named boundaries, and the kind of each of its elements."""
    triangles = triangulated(cells)
    corners = triangles.corners[:, [0, 1, 2, 0]]
    mesh, places = section.mesh(triangles.points, corners, holders[triangles.kinds])
    members = {name: np.isin(np.arange(len(places)), own) for name, own in mesh.regions.items()}
    faces = named_faces(section.file, mesh, members)
    return replace(mesh, boundaries=faces), triangles.kinds[places]


def _selected(file: RunFile, mesh: Mesh) -> list[tuple[Selection, Part]]:
    return [
        (table, select(mesh, table, entry_key(kind, index, getattr(table, "name", None))))
        for kind in ("load", "drain", "support")
        for index, table in enumerate(getattr(file, kind))
    ]


def _range_ends(file: RunFile, outline: Mesh) -> tuple[Floats, list[float]]:
    """The points at which loads, drains and supports end, and the z of those on upright faces."""
    ends, levels = [np.empty((0, 2))], list[float]()
    for selection, part in _selected(file, outline):
        if selection.r or selection.z:
            sides = outline.nodes[outline.sides[part.sides]]
            points = along_side(part.spans)[0] @ sides
            is_cut = np.abs(part.spans) < 1
            is_upright = np.ptp(sides[..., 0], axis=1, keepdims=True) == 0
            levels += points[is_cut & is_upright, 1].tolist()
            limits = np.array([selection.r or (np.inf,) * 2, selection.z or (np.inf,) * 2]).T
            points = np.vstack([points.reshape(-1, 2), outline.nodes[part.nodes]])
            gaps = np.abs(points[:, None] - limits)
            # Exactly on the limit, not within round-off of it.
            nearest = limits[gaps.argmin(axis=1), [0, 1]]
            is_on = gaps.min(axis=1) <= outline.round_off
            ends.append(np.where(is_on, nearest, points)[is_on.any(axis=1)])
    return np.vstack(ends), levels
