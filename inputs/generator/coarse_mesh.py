"""The coarsest mesh of a section, on which its boundaries and its bodies of soil are found."""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.errors import entry_key
from clayfem.inputs.build.boundaries import Part, select
from clayfem.inputs.build.faces import named_faces
from clayfem.inputs.generator import grading
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.generator.trapezoids import Trapezoids
from clayfem.inputs.generator.triangles import triangulated
from clayfem.inputs.schema.boundaries import Selection
from clayfem.inputs.schema.ground import FillTable, LayerTable, ZoneTable


class CoarseMesh:
    def __init__(self, section: CrossSection, cells: Trapezoids, holders: Mask) -> None:
        self.section, self.file = section, section.file
        triangles = triangulated(cells)
        corners = triangles.corners[:, [0, 1, 2, 0]]
        mesh, places = section.mesh(triangles.points, corners, holders[triangles.kinds])
        self.members = {x: np.isin(range(len(places)), own) for x, own in mesh.regions.items()}
        self.mesh = replace(mesh, boundaries=named_faces(self.file, mesh, self.members))
        self.kinds = triangles.kinds[places]
        self.segments: Floats = mesh.nodes[mesh.sides[:, :2]]
        self.is_ground = np.any([self.members[layer.name] for layer in self.file.layer], axis=0)
        self.width, self.depth = self.lengths(self.is_ground)

    def selections(self) -> list[tuple[Selection, Part]]:
        """Each load, drain and support, with what it selects."""
        return [
            (table, select(self.mesh, table, entry_key(kind, index, getattr(table, "name", None))))
            for kind in ("load", "drain", "support")
            for index, table in enumerate(getattr(self.file, kind))
        ]

    def kinds_of(self, elements: Mask) -> Mask:
        return np.bincount(self.kinds, elements) > 0

    def lengths(self, elements: Mask) -> tuple[float, float]:
        """The width, and the greatest thickness."""
        bottom, top = self.mesh.envelopes(elements)
        return top.r[-1] - top.r[0], float(np.subtract(top.z, bottom.z).max())

    def is_at_end(self, points: Floats) -> Mask:
        """Whether they lie on the inner or the outer side."""
        gaps = np.abs(points[:, :1] - self.file.mesh.ends).min(axis=1)
        return np.asarray(gaps <= self.mesh.round_off)

    def middles(self, sides: Ints) -> Floats:
        return np.asarray(self.segments[sides].mean(axis=1))

    def touching(self, sides: Ints, others: Ints) -> Mask:
        """Which sides coincide with one of the others."""
        return np.isin(self.mesh.sides[sides, 2], self.mesh.sides[others, 2])

    def bodies(self) -> tuple[Ints, Floats]:
        """For each element, the number of its body of one soil, and its permeability."""
        file, count = self.file, len(self.kinds)
        bodies, permeability = np.zeros(count, np.int64), np.zeros(count)
        tables: list[LayerTable | FillTable | ZoneTable] = [*file.layer, *file.fill, *file.zone]
        for number, table in enumerate(tables):
            own = self.members[table.name]
            if flow := getattr(table, "permeability", None):
                bodies[own], permeability[own] = number, flow.vertical
            elif table.material:
                material = file.material[table.material]
                bodies[own], permeability[own] = number, grading.permeability(material)
        return bodies, permeability

    def contacts(self) -> Ints:
        """Opposed sides, but for those of dug ground against the fill that replaces it."""
        order = np.zeros(len(self.kinds), np.int64)  # 0 for the ground, and then each fill
        for number, fill in enumerate(self.file.fill, 1):
            order[self.members[fill.name]] = number
        shares = np.zeros((self.kinds.max() + 1, len(self.file.fill) + 1), bool)
        shares[self.kinds, order] = True
        own, other = (self.mesh.opposed // 4).T
        replaces = shares[self.kinds[own], order[other]] | shares[self.kinds[other], order[own]]
        return np.asarray(self.mesh.opposed[(order[own] == order[other]) | ~replaces])
