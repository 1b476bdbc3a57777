"""The places in a section where the answer changes fastest, and the sizes that they need."""

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.parameters import known_as
from clayfem.fem.mesh.mesh import Mesh
from clayfem.inputs.build.boundaries import Part
from clayfem.inputs.generator import grading
from clayfem.inputs.generator.section import CrossSection
from clayfem.inputs.generator.size_field import SizeField, joined_paths, simplified
from clayfem.inputs.schema.boundaries import DrainTable, LoadTable, Selection
from clayfem.inputs.schema.ground import FillTable, LayerTable, ZoneTable

# A body counts as no thinner than this share of the one that matters most, so seams stay cheap.
THINNEST = 0.35
# A slope has this many elements along its run and up its rise, but none below a share of the depth.
ALONG_SLOPE, UP_SLOPE, LEAST_ON_SLOPE = 4, 5, 0.06
SLOPE_GROWTH = 0.4


class Features:
    """`outline` is the coarsest mesh of the section, and `kinds` the kind of each element."""

    def __init__(self, section: CrossSection, outline: Mesh, kinds: Ints) -> None:
        self._section, self._file, self._mesh, self._kinds = section, section.file, outline, kinds
        self._segments: Floats = outline.nodes[outline.sides[:, :2]]
        self._is_ground = self._members(*(layer.name for layer in self._file.layer))
        self._width, self._depth = self._lengths(self._is_ground)
        self._bodies, self._permeability = self._soil_bodies()
        self._contacts = self._pairs_that_meet()
        self._field = SizeField(self._file.mesh.coarseness, self._depth, self._file.mesh.ends)

    def size_field(self, parts: list[tuple[Selection, Part]]) -> SizeField:
        """`parts` holds what each load, drain and support selects."""
        file, field = self._file, self._field
        for selection, part in parts:
            self._grade_to_edges(selection, self._segments[part.sides])
        self._grade_to_earthworks()
        self._grade_to_drain_fields()
        drained = [part.sides for one, part in parts if isinstance(one, DrainTable)]
        self._grade_to_drains(np.concatenate([np.empty(0, np.int64), *drained]))
        self._grade_to_interfaces()
        run, rise = np.abs(np.diff(self._segments[self._mesh.outer_sides], axis=1)[:, 0]).T
        lines = self._section.strata.lines
        is_column = not (file.support or (run * rise).any() or any(np.ptp(x.z) for x in lines))
        is_column &= all(rule.size[0] == np.inf for rule in field.rules)
        is_column &= all(load.on not in ("side", "inner") for load in file.load)
        field.cap((self._width * (0.5 if is_column else grading.COARSEST), self._depth / 5))
        field.cap((np.inf, self._depth * grading.COARSEST), self._of_kinds(self._bodies >= 0))
        if (inner := file.mesh.ends[0]) > 0 and file.geometry == "axisymmetric" and not is_column:
            face = np.array([[[inner, z] for z in np.sort(self._mesh.nodes[:, 1])[[0, -1]]]])
            field.across(face, grading.WELL, (inner, inner))
        # Pumping loads the ground far from where it is done.
        if any(drain.pressure for drain in file.drain) or any(
            getattr(stage, "heads", None)
            or stage.drains.keys() - {x.name for x in file.drain_field}
            for stage in file.stage
        ):
            field.loaded.clear()
        return field

    def _members(self, *names: str) -> Mask:
        inside = np.zeros(len(self._mesh.cells), bool)
        for name in names:
            inside[self._mesh.regions.get(name, [])] = True
        return inside

    def _of_kinds(self, elements: Mask) -> Mask:
        return np.bincount(self._kinds, elements) > 0

    def _lengths(self, elements: Mask) -> tuple[float, float]:
        """The width, and the greatest thickness."""
        bottom, top = self._mesh.envelopes(elements)
        return top.r[-1] - top.r[0], float(np.subtract(top.z, bottom.z).max())

    def _soil_bodies(self) -> tuple[Ints, Floats]:
        """A number for each body of one soil, and its permeability, for each element."""
        file, count = self._file, len(self._mesh.cells)
        bodies, permeability = np.zeros(count, np.int64), np.zeros(count)
        tables: list[LayerTable | FillTable | ZoneTable] = [*file.layer, *file.fill, *file.zone]
        for number, table in enumerate(tables):
            own, flow = self._mesh.regions[table.name], getattr(table, "permeability", None)
            if flow:
                bodies[own], permeability[own] = number, flow.vertical
            elif table.material:
                material = file.material[table.material]
                bodies[own], permeability[own] = number, grading.permeability(material)
        return bodies, permeability

    def _pairs_that_meet(self) -> Ints:
        """Opposed sides, but for those of dug ground against the fill that replaces it."""
        mesh = self._mesh
        order = np.zeros(len(mesh.cells), np.int64)  # 0 for the ground, and then each fill
        for number, fill in enumerate(self._file.fill, 1):
            order[mesh.regions[fill.name]] = number
        shares = np.zeros((self._kinds.max() + 1, len(self._file.fill) + 1), bool)
        shares[self._kinds, order] = True
        own, other = (mesh.opposed // 4).T
        replace = shares[self._kinds[own], order[other]] | shares[self._kinds[other], order[own]]
        return np.asarray(mesh.opposed[(order[own] == order[other]) | ~replace])

    def _is_inside(self, points: Floats) -> Mask:
        """Whether they lie off the ends of the section."""
        return np.asarray(
            np.abs(points[:, :1] - self._file.mesh.ends).min(axis=1) > self._mesh.round_off
        )

    def _grade_to_edges(self, selection: Selection, segments: Floats) -> None:
        corners = self._mesh.nodes[
            np.concatenate(
                [self._mesh.sides[self._mesh.boundaries[x], :2].ravel() for x in ("top", "bottom")]
            )
        ]
        corners = corners[~self._is_inside(corners)]
        for path in joined_paths(segments, self._mesh.round_off):
            if isinstance(selection, LoadTable):
                is_upright = not np.ptp(path[:, 0])
                reach = self._file.mesh.ends if is_upright else (path[:, 0].min(), path[:, 0].max())
                self._field.loaded.append(reach)
            elif not (selection.r or selection.z):
                continue
            ends = path[[0, -1]]
            at_corner = (
                np.abs(ends[:, None] - corners).max(axis=2).min(axis=1) <= self._mesh.round_off
            )
            if at_corner.all():
                continue
            span = float(np.ptp(path, axis=0).max())
            length = min(span, self._depth if np.ptp(path[:, 0]) else self._width)
            share, growth = grading.EDGE
            self._field.near(ends[~at_corner], (share * length,) * 2, growth)
            self._field.near(
                simplified(segments, span / 20), (span * grading.COARSEST_LOADED,) * 2, growth
            )
            share, growth = grading.LOAD_CENTRE
            self._field.near(ends[ends[:, 0] == 0], (share * span, np.inf), growth)

    def _grade_to_earthworks(self) -> None:
        """Slopes, the toes of fills, and the corners of pits."""
        mesh, file, field = self._mesh, self._file, self._field
        self._grade_to_slopes(self._segments[mesh.boundaries["top"]])
        removed = {known_as(word, mesh.regions) for stage in file.stage for word in stage.remove}
        for name in self._section.names:
            own = self._members(name)
            is_fill = not self._is_ground[own].any()
            if not (own.any() and (is_fill or name in removed)):
                continue
            r = mesh.nodes[mesh.cells[own], 0]
            field.loaded.append((r.min(), r.max()))
            sides = mesh.outline(own)
            sides = sides[self._is_inside(mesh.nodes[mesh.sides[sides, 2]])]
            is_below = mesh.normals(sides)[:, 1] < -1e-3
            self._grade_to_slopes(self._segments[sides[~is_below if is_fill else slice(None)]])
            if is_fill:
                contact = sides[
                    is_below & np.isin(mesh.sides[sides, 2], mesh.cells[self._is_ground])
                ]
                paths = [x[[0, -1]] for x in joined_paths(self._segments[contact], 0.0)]
            else:
                floor = self._segments[
                    sides[~np.isin(mesh.sides[sides, 2], mesh.sides[mesh.boundaries["top"], 2])]
                ]
                paths = joined_paths(floor, self._depth / 50)
            for path in paths:
                if len(corners := path[self._is_inside(path)]):
                    # A whole embankment is meshed as its half would be.
                    span = np.ptp(r) / max(1, self._is_inside(path[[0, -1]]).sum())
                    share, growth = grading.TOE
                    field.near(corners, (share * min(span, self._depth),) * 2, growth)
                    under = simplified(self._segments[sides[is_below]], span / 20)
                    field.near(under, (span * grading.COARSEST_LOADED,) * 2, growth)
            if is_fill:
                rows = max(self._lengths(own)[1] / 2, LEAST_ON_SLOPE * self._depth)
                field.cap((np.inf, rows), self._of_kinds(own))

    def _grade_to_slopes(self, segments: Floats) -> None:
        least = LEAST_ON_SLOPE * self._depth
        for segment in simplified(segments, least / 6):
            run, rise = np.abs(segment[1] - segment[0])
            if rise > run / 20:
                width = max(min(run / ALONG_SLOPE, self._depth / 2), rise / UP_SLOPE, least)
                height = max(rise / UP_SLOPE, width / 3, least)
                self._field.near(segment[None], (width, height), SLOPE_GROWTH)

    def _grade_to_drain_fields(self) -> None:
        for table, tips in zip(self._file.drain_field, self._section.drain_tips, strict=True):
            self._field.loaded.append((tips.r[0], tips.r[-1]))
            ends = tips.points[[0, -1]]
            lengths = min(ends[1, 0] - ends[0, 0], 4 * table.depth), table.depth
            if lengths[0] <= 0:
                continue
            edges = np.stack([ends, ends + np.array([0, table.depth])], axis=1)[
                self._is_inside(ends)
            ]
            below = np.stack([tips.points[:-1], tips.points[1:]], axis=1)
            base = self._section.strata.base.at(below[..., 0])
            below = below[(below[..., 1] > base + self._mesh.round_off).any(axis=1)]
            wet = self._of_kinds(np.isfinite(self._permeability))
            for segments in (edges, below):
                self._field.across(segments, grading.FIELD_EDGE, lengths, wet)

    def _grade_to_drains(self, sides: Ints) -> None:
        mesh, is_wet = self._mesh, np.isfinite(self._permeability)
        own, other = self._contacts[np.isin(self._contacts[:, 0], mesh.boundaries["top"])].T
        is_blanketed = ~is_wet[other // 4]
        sides = np.union1d(sides, own[is_blanketed])
        sides = sides[is_wet[sides // 4]]
        normals, wet = mesh.normals(sides), self._of_kinds(is_wet)
        at_ends = ~self._is_inside(mesh.nodes[mesh.sides[sides, 2]])
        # Water that can leave by two opposite faces goes half as far.
        path = self._width / max(1, len(np.unique(np.sign(normals[at_ends, 0]))))
        if at_ends.any():
            self._field.across(
                self._segments[sides[at_ends]], grading.DRAINED_FACE, (path, path), wet
            )
            self._field.cap((path * grading.COARSEST_DRAINING, np.inf), wet)
        path = self._depth / (
            2 if (normals[:, 1] > 0.5).any() and (normals[:, 1] < -0.5).any() else 1
        )
        if not at_ends.all():
            self._field.across(
                self._segments[sides[~at_ends]], grading.DRAINED_FACE, (path, path), wet
            )
            self._field.cap((np.inf, path * grading.COARSEST_DRAINING), wet)
        self._drained = sides

    def _grade_to_interfaces(self) -> None:
        """A body drains into a more permeable neighbour much as into a drain."""
        bodies, permeability = self._bodies, self._permeability
        own, other = self._contacts[np.diff(bodies[self._contacts // 4])[:, 0] != 0].T
        drains = np.union1d(
            own[permeability[other // 4] > 3 * permeability[own // 4]], self._drained
        )
        lengths = {body: self._lengths(bodies == body) for body in np.unique(bodies).tolist()}
        flow = {body: permeability[bodies == body].min() + 1e-30 for body in lengths}
        wet = [body for body in lengths if flow[body] < np.inf]
        thickest = max((lengths[body][1] for body in wet), default=0.0)
        slowest = max((lengths[body][1] ** 2 / flow[body] for body in wet), default=1.0)
        for body, (width, thickness) in lengths.items():
            inside = bodies == body
            within = self._of_kinds(inside)
            if len(faces := drains[inside[drains // 4]]):
                # A seam that drains long before the slowest body does needs no rows of its own.
                least = THINNEST * min(thickest, np.sqrt(slowest * flow[body]))
                paths = max(min(width, thickness), least), max(thickness, least)
                self._field.across(self._segments[faces], grading.PERMEABILITY_JUMP, paths, within)
                self._field.cap((np.inf, paths[1] / 12), within)
            faces = own[inside[own // 4] & self._is_ground[own // 4] & self._is_ground[other // 4]]
            least = THINNEST * self._depth
            sizes = max(min(width, self._depth), least), max(thickness, least)
            self._field.across(
                self._segments[faces], grading.LAYER_BOUNDARY, sizes, self._of_kinds(bodies >= 0)
            )
