"""The mesh of an input file that names no mesh file."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.geometry import integrate_mesh
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import along_side
from clayfem.inputs.generator.coarse_mesh import CoarseMesh
from clayfem.inputs.generator.features import size_field
from clayfem.inputs.generator.grid import grid_mesh
from clayfem.inputs.generator.improvement import improved
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.generator.trapezoids import bisected, evenly_divided
from clayfem.inputs.generator.triangles import paired, triangulated
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.key_types import polyline


def generate_mesh(file: RunFile) -> Mesh:
    return _section_mesh(file) if file.is_section else grid_mesh(file)


def check_same_fills(file: RunFile, mesh: Mesh) -> None:
    """A fill takes what is empty when it is placed, so a new stage may need another mesh."""
    section = CrossSection(file)
    cells, holders = section.trapezoids()
    areas = cells.widths * (cells.top - cells.bottom).mean(axis=1)
    meshed = integrate_mesh(mesh, axisymmetric=False).volumes
    for fill in file.fill:
        area = areas @ holders[cells.kinds, section.names.index(fill.name)]
        if abs(area - meshed[mesh.regions[fill.name]].sum()) > 10 * mesh.round_off * mesh.extent[0]:
            raise ParameterError(
                f"fill.{fill.name}",
                "the stages now leave it another space to fill than in the run that is resumed. "
                "Undo the change, or run without --resume.",
            )


def _section_mesh(file: RunFile) -> Mesh:
    section = CrossSection(file)
    coarse = CoarseMesh(section, *section.trapezoids())
    ends, levels = _range_ends(coarse)
    lines = [Polyline.level(z) for z in levels]
    if file.water.table:
        lines.append(polyline(file.water.table))
    guides = [*section.drain_tips, *section.sheets, *map(section.strata.clipped, lines)]
    cells, holders = section.trapezoids(guides, ends[:, 0].tolist())
    if file.mesh.divisions:
        size = np.divide([coarse.width, coarse.depth], file.mesh.divisions)
        cells = evenly_divided(cells, size)
        sizes = np.tile(size, (len(cells.r), 1))
    else:
        field = size_field(CoarseMesh(section, cells, holders))
        cells = bisected(cells, field.at)
        sizes = field.at(cells.centres, cells.kinds)
    triangles = triangulated(cells)
    pinned = np.array([np.abs(triangles.points - end).max(axis=1).argmin() for end in ends], int)
    triangles = improved(triangles, sizes, pinned)
    corners, kinds = paired(triangles)
    return section.mesh(triangles.points, corners, holders[kinds])[0]


def _range_ends(coarse: CoarseMesh) -> tuple[Floats, list[float]]:
    """The points at which loads, drains and supports end, and the z of those on upright faces."""
    mesh, ends, levels = coarse.mesh, [np.empty((0, 2))], list[float]()
    for table, part in coarse.selections():
        sides = mesh.nodes[mesh.sides[part.sides]]
        cuts = along_side(part.spans)[0] @ sides
        is_upright = np.ptp(sides[..., 0], axis=1, keepdims=True) == 0
        levels += cuts[(np.abs(part.spans) < 1) & is_upright, 1].tolist()
        points = np.vstack([cuts.reshape(-1, 2), mesh.nodes[part.nodes]])
        limits = np.array([table.r or (np.inf, np.inf), table.z or (np.inf, np.inf)]).T
        gaps = np.abs(points[:, None] - limits)
        is_on = gaps.min(axis=1) <= mesh.round_off
        exact = np.where(is_on, limits[gaps.argmin(axis=1), [0, 1]], points)
        ends.append(exact[is_on.any(axis=1)])
    return np.vstack(ends), levels
