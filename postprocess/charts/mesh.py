"""A mesh with its regions and boundaries, as a chart."""

from collections.abc import Mapping

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.mesh.mesh import Mesh
from clayfem.postprocess.charts.chart import GREY, Area, Axis, Chart, Line, Mark

_AROUND = [0, 4, 1, 5, 2, 6, 3, 7]
_MOST_NAMES = 16  # of each kind
_MOST_OUTLINES = 20_000


def mesh_chart(
    title: str, mesh: Mesh, regions: Mapping[str, Ints], boundaries: Mapping[str, Ints]
) -> Chart:
    """Where regions overlap, the smaller shows. Boundaries that overlap lie side by side."""
    owners = np.full(len(mesh.cells), -1)
    shown = [*regions.items()][:_MOST_NAMES]
    for index in sorted(range(len(shown)), key=lambda index: -len(shown[index][1])):
        owners[shown[index][1]] = index
    outlines = mesh.nodes[mesh.cells[:, _AROUND]]
    marks: list[Mark] = [
        Area(name, *_parted(outlines[owners == index]), opacity=0.3)
        for index, (name, _) in enumerate(shown)
        if (owners == index).any()
    ]
    drawn = mesh.sides if len(mesh.cells) <= _MOST_OUTLINES else mesh.sides[mesh.outer_sides]
    marks.append(Line("", *_parted(mesh.nodes[drawn[:, [0, 2, 1]]]), colour=GREY, width=0.4))

    slenderness = mesh.extent[1] / mesh.extent[0]
    to_scale = bool(1 / 12 < slenderness < 12)
    step = 0.012 * (mesh.extent.max() if to_scale else mesh.extent)
    stacked = np.zeros(len(mesh.sides))
    for name, sides in [*boundaries.items()][:_MOST_NAMES]:
        offset = step * stacked[sides].max() * mesh.normals(sides)
        stacked[sides] = stacked[sides].max() + 1
        points = mesh.nodes[mesh.sides[sides][:, [0, 2, 1]]] + offset[:, None]
        marks.append(Line(name, *_parted(points), width=3.5))
    height = float(np.clip(1.1 * slenderness + 0.15, 0.5, 1.1))
    # Room for the boundary on the axis, and for the numbers under a narrow column.
    half = 0.54 * max(mesh.extent[0], 0.6 * mesh.extent[1] * to_scale)
    centre = mesh.nodes[:, 0].min() + mesh.extent[0] / 2
    r = Axis("r", "m", limits=(centre - half, centre + half))
    return Chart(title, r, Axis("z", "m"), marks, wide=True, to_scale=to_scale, height=height)


def _parted(shapes: Floats) -> tuple[Floats, Floats]:
    """(shapes, points, 2) as r and z, with NaN between one shape and the next."""
    points = np.pad(shapes, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    return points[:, 0], points[:, 1]
