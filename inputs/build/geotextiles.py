"""Geotextiles, placed on the mesh and among the stages."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.parameters import ParameterError, known_as
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Geotextile, Problem, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.geotextiles import GeotextileTable
from clayfem.inputs.schema.key_types import polyline


def with_geotextiles(problem: Problem, file: RunFile) -> Problem:
    """The problem must have its stages."""
    if not file.geotextile:
        return problem
    lines = [polyline(table.z).between(*sorted(table.r)) for table in file.geotextile]
    lines = CrossSection(file).sheets if file.is_section else lines
    sheets = []
    for table, line in zip(file.geotextile, lines, strict=True):
        sides = _sides_along(problem.mesh, line, table.name, file.mesh.file is not None)
        slip = table.interface
        interface = slip and (math.tan(math.radians(slip.friction_angle)), slip.adhesion)
        stage = _laying_stage(problem, file, table, sides)
        sheets.append(
            Geotextile(table.name, sides, stage, table.stiffness, table.strength, interface or None)
        )
    return replace(problem, geotextiles=tuple(sheets))


def geotextile_cautions(problem: Problem, file: RunFile) -> Iterator[str]:
    mesh = problem.mesh
    for table, sheet in zip(file.geotextile, problem.geotextiles, strict=True):
        nodes = mesh.nodes[mesh.sides[np.unique(sheet.sides)]]
        covered = np.ptp(nodes[np.unique(nodes[:, 2, 0], return_index=True)[1], :, 0], axis=1).sum()
        if covered < 0.999 * np.ptp(table.r):
            yield (
                f"geotextile.{table.name}.r: {np.ptp(table.r) - covered:.3g} m of it touches no "
                f"ground or fill, and is left out. The rest has {reach(nodes)}."
            )
        if 1 < table.strength / table.stiffness < 100:  # Beyond that, it is meant not to yield.
            yield (
                f"geotextile.{table.name}: it would stretch by "
                f"{100 * table.strength / table.stiffness:.0f} % before it yields. Check "
                "that stiffness and strength have not changed places."
            )


def _sides_along(mesh: Mesh, line: Polyline, name: str, is_given: bool) -> Ints:
    key, margin = f"geotextile.{name}", 2 * mesh.round_off
    r, z = np.moveaxis(mesh.nodes[mesh.sides], -1, 0)
    is_on = (np.abs(z - line.at(r)) <= margin) & (line.r[0] - margin <= r)
    is_on &= r <= line.r[-1] + margin
    sides = np.flatnonzero(is_on.all(axis=1) & (np.ptp(r, axis=1) > 0))
    spans = np.unique(np.sort(r[sides, :2], axis=1), axis=0)
    for left, right in np.r_[line.r[0], spans.ravel(), line.r[-1]].reshape(-1, 2):
        if right - left > margin and (point := _in_ground(mesh, line, left, right)) is not None:
            mend = "Mesh a line along it, with a node at each end."
            raise ParameterError(
                key,
                f"the mesh has no element sides along it near {point_text(point)}. "
                + (mend if is_given else "Move it onto the line beside it, or further away."),
            )
    if not len(sides):
        raise ParameterError(
            key,
            f"it touches no ground or fill: the mesh has {reach(mesh.nodes)}. Check its r and z; "
            "z is upward, so a depth is negative.",
        )
    return sides


def _in_ground(mesh: Mesh, line: Polyline, left: float, right: float) -> Floats | None:
    """A point of this stretch that some element holds."""
    points = (np.array([r, line.at(r)]) for r in np.linspace(left, right, 23)[1:-1])
    return next((point for point in points if len(mesh.locate(point)[0])), None)


def _laying_stage(problem: Problem, file: RunFile, table: GeotextileTable, sides: Ints) -> int:
    """The one that names it; or else that of the first lift over it, or under it; or the first."""
    names = [one.name for one in file.fill] + [one.name for one in file.geotextile]
    naming = [
        number
        for number, stage in enumerate(file.stage)
        if table.name in (known_as(word, names) for word in stage.place)
    ]
    layers = problem.layer_of_element[sides // 4]
    if len(naming) > 1:
        key = f"{problem.stages[naming[1]].key}.place.{table.name}"
        raise ParameterError(key, "an earlier stage laid it. Lay a geotextile once.")
    if naming:
        if {*layers.tolist()} <= problem.absent_layers(naming[0] + 1):
            raise ParameterError(
                f"{problem.stages[naming[0]].key}.place.{table.name}",
                "there is no ground yet for it to lie on. Place it with the lift that covers it.",
            )
        return naming[0]
    for lifts in (layers[problem.mesh.normals(sides)[:, 1] < 0], layers):
        for number, stage in enumerate(problem.stages):
            if np.isin(stage.place, lifts).any():
                return number
    return 0
