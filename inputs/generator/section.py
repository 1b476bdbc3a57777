"""What lies at each place of a section, as the stages dig and fill it."""

from collections.abc import Sequence

import numpy as np
import shapely

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.parameters import ParameterError, known_as
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.mesh import Mesh, build_mesh
from clayfem.inputs.generator.fills import fill_lines
from clayfem.inputs.generator.strata import Strata
from clayfem.inputs.generator.trapezoids import Trapezoids, decompose
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.key_types import polyline


class CrossSection:
    """A place is described by which layers, fills and zones hold it, in that order."""

    def __init__(self, file: RunFile) -> None:
        self.file, self.strata = file, Strata(file)
        self.fills = fill_lines(file, self.strata)
        self.owners = [layer.name for layer in file.layer] + [fill.name for fill in file.fill]
        self.names = self.owners + [zone.name for zone in file.zone]

    @property
    def drain_tips(self) -> list[Polyline]:
        strata = self.strata
        return [
            strata.surface.between(*np.clip(sorted(x.r or strata.ends), *strata.ends)).shifted(
                -x.depth
            )
            for x in self.file.drain_field
        ]

    @property
    def sheets(self) -> list[Polyline]:
        """The line of each geotextile, on the faces that it is meant to lie on."""
        faces, lines = [*self.strata.lines, *(fill.top for fill in self.fills)], []
        for table in self.file.geotextile:
            line = polyline(table.z).between(*np.clip(sorted(table.r), *self.strata.ends))
            snapped = self.strata.snapped(line.points, faces)
            if len(table.z) == 1 and np.ptp(snapped[:, 1]):  # A level sheet stays level.
                snapped = line.points
            lines.append(Polyline(line.r, tuple(snapped[:, 1])))
        return lines

    def on_face(self, point: Floats) -> Floats:
        """The point, or the one on the surface, the base or a fill's top that it is meant for."""
        tops = [fill.top for fill in self.fills if fill.top.r[0] <= point[0] <= fill.top.r[-1]]
        lines = [self.strata.surface, self.strata.base, *tops]
        return np.asarray(self.strata.snapped(point[None], lines)[0])

    def holders(self, points: Floats) -> Mask:
        """(points, names). Ground that is dug out and the fill that replaces it both hold."""
        r, z = points.T
        above = np.array([z < line.at(r) for line in self.strata.lines])
        held = dict(zip(self.owners, above[:-1] & ~above[1:], strict=False))
        is_ground = above[0] & ~above[-1]
        for zone, outline in zip(self.file.zone, self.strata.zones, strict=True):
            held[zone.name] = is_ground & shapely.contains_xy(shapely.Polygon(outline), r, z)
        present = {"": is_ground}  # the ground, and each fill, that is there
        for removed, placed in self._programme():
            for name in removed & held.keys():
                own = name if name in present else ""
                present[own] = present[own] & ~held[name]
            for fill in (fill for fill in self.fills if fill.name in placed - held.keys()):
                is_taken = np.any(list(present.values()), axis=0)
                held[fill.name] = present[fill.name] = fill.covers(r, z) & ~is_taken
        return np.column_stack([held[name] for name in self.names])

    def _programme(self) -> list[tuple[set[str], set[str]]]:
        """What each stage removes and places. Fill that no stage places comes last."""
        steps = [
            tuple({known_as(word, self.names) for word in words} for words in (x.remove, x.place))
            for x in self.file.stage
        ]
        return [*((removed, placed) for removed, placed in steps), (set(), {*self.owners})]

    def trapezoids(
        self, guides: Sequence[Polyline] = (), walls: Sequence[float] = ()
    ) -> tuple[Trapezoids, Mask]:
        """The cells, and the holders of each kind. Cells also end at each guide and wall."""
        strata = self.strata
        lines = [*strata.lines, *(fill.top for fill in self.fills), *guides]
        paths = [line.points for line in lines] + [np.vstack([x, x[:1]]) for x in strata.zones]
        segments = np.vstack([np.stack([path[:-1], path[1:]], axis=1) for path in paths])

        def describe(points: Floats) -> Ints:
            (r, z), held = points.T, self.holders(points)
            under = [(x.r[0] < r) & (r < x.r[-1]) & (z < x.at(r)) for x in guides]
            return np.asarray(
                np.column_stack([held, *under]) & held.any(axis=1, keepdims=True), int
            )

        cuts = np.unique(np.clip([*strata.ends, *walls], *strata.ends))
        cells, rows = decompose(segments, cuts, describe, strata.tolerance)
        holders = rows[:, : len(self.names)] > 0
        self._check_filled(holders[cells.kinds].sum(axis=0) > 0)
        return cells, holders

    def _check_filled(self, is_somewhere: Mask) -> None:
        for table, fill in zip(self.file.fill, self.fills, strict=True):
            if is_somewhere[self.names.index(fill.name)]:
                continue
            r = np.linspace(fill.top.r[0], fill.top.r[-1], 203)[1:-1]
            held = self.holders(np.column_stack([r, fill.top.at(r) - 3 * self.strata.tolerance]))
            counts = held[:, : len(self.owners)].sum(axis=0)
            inside = f': it lies in "{self.owners[counts.argmax()]}"' if counts.any() else ""
            raise ParameterError(
                f"fill.{fill.name}.{'top' if table.top else 'thickness'}",
                f"from r = {fill.top.r[0]:g} to {fill.top.r[-1]:g} m there is nothing to fill "
                f"below its top{inside}. Raise it, place the lifts from the bottom up, or dig "
                "the hole before it is placed.",
            )

    def mesh(self, points: Floats, corners: Ints, holders: Mask) -> tuple[Mesh, Ints]:
        """The mesh, and each element's row of `corners`.

        Where fill replaces ground, each has its own elements, on the same nodes.
        """
        owners, places = np.nonzero(holders[:, : len(self.owners)].T)
        regions = {name: np.flatnonzero(owners == x) for x, name in enumerate(self.owners)}
        for column, zone in enumerate(self.file.zone, len(self.owners)):
            is_inside = holders[places, column] & (owners < len(self.file.layer))
            regions[zone.name] = np.flatnonzero(is_inside)
        return build_mesh(points + 0.0, corners[places], regions, {}), places
