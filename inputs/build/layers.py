"""Layers, zones and lifts of fill, placed on the mesh."""

from dataclasses import replace

import numpy as np
import shapely

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.core.polyline import Polyline
from clayfem.core.profile import Profile
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Layer, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.build.faces import named_faces
from clayfem.inputs.build.stress_history import su_refusal
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.ground import FillTable, LayerTable, ZoneTable
from clayfem.models.clay.critical_state import CriticalStateClay

Points = tuple[tuple[float | None, float], ...]
Ends = tuple[Polyline, Polyline]  # a bottom and a top


def check_materials(file: RunFile) -> None:
    for lift in filter(lambda lift: lift.to_level and file.strain == "small", file.fill):
        raise ParameterError(
            f"fill.{lift.name}.to_level",
            "in small strain the mesh does not sink, so there is nothing to top up. Set strain = "
            '"large" at the top of the file, or remove it.',
        )
    for kind in ("layer", "zone", "fill"):
        for table in filter(lambda table: table.material, getattr(file, kind)):
            ground = file.material_named(table.material, f"{kind}.{table.name}.material").ground
            key = f"material.{table.material}"
            if ground.unit_weight is None:
                raise ParameterError(
                    f"{key}.unit_weight", 'missing. Add it, as in unit_weight = "18 kN/m3".'
                )
            if not (ground.permeability or ground.cv or ground.free_draining):
                raise ParameterError(
                    f"{key}.permeability",
                    'missing. Add it, as in permeability = "1e-9 m/s", or cv = "2 m2/year", or '
                    "free_draining = true.",
                )


class Layers:
    """Cuts the mesh into the solver's layers, and orders its elements by them."""

    def __init__(self, file: RunFile, mesh: Mesh) -> None:
        self._file, self.is_section = file, file.is_section
        self._tables: list[LayerTable | FillTable] = [*file.layer, *file.fill]
        self.warnings: list[str] = []
        owners = self._owners(mesh)
        zones = [self._in_zone(mesh, zone, owners < len(file.layer)) for zone in file.zone]
        kinds, kind_of = np.unique(np.column_stack([owners, *zones]), axis=0, return_inverse=True)
        order = np.argsort(kind_of.ravel(), kind="stable")
        self.mesh, kind_of, owners = mesh.reordered(order), kind_of.ravel()[order], owners[order]

        layers = []
        self.named: dict[str, tuple[int, ...]] = {}  # the solver's layers under each name
        for number, (owner, *is_inside) in enumerate(kinds.tolist()):
            table = self._tables[owner]
            within = [zone for zone, inside in zip(file.zone, is_inside, strict=True) if inside]
            ends = self._ends(owners == owner)
            layers.append(self._layer(table, within, np.flatnonzero(kind_of == number), ends))
            for name in (table.name, *(zone.name for zone in within)):
                self.named[name] = (*self.named.get(name, ()), number)
        self.layers = tuple(layers)
        self.is_ground: Mask = owners < len(file.layer)
        self.top = float(self.mesh.nodes[self.mesh.cells[self.is_ground], 1].max())
        members = {name: np.isin(kind_of, numbers) for name, numbers in self.named.items()}
        faces = named_faces(file, self.mesh, members)
        self.mesh = replace(self.mesh, boundaries=faces | dict(self.mesh.boundaries))

    def _owners(self, mesh: Mesh) -> Ints:
        """The layer or lift of each element."""
        owners = np.full(len(mesh.cells), -1)
        for index, table in enumerate(self._tables):
            key = _key(table)
            for own in ("thickness", "radius", "slope", "bottom", "top"):
                if self._file.mesh.file and own in table.model_fields_set:
                    raise ParameterError(f"{key}.{own}", "the mesh file sets it. Remove it.")
            elements = self._region(mesh, table)
            if (other := owners[elements].max()) >= 0:
                raise ParameterError(
                    key, f'it shares elements with "{self._tables[other].name}". Remove one.'
                )
            owners[elements] = index
        if (owners < 0).any():
            bare = int(owners.argmin())
            names = " or ".join(f'"{name}"' for name, own in mesh.regions.items() if bare in own)
            mend = f"Add a [[layer]] named {names}" if names else "Put it in a group of the mesh"
            where = point_text(mesh.nodes[mesh.cells[bare, :3]].mean(axis=0))
            raise ParameterError("layer", f"the ground near {where} is in no layer. {mend}.")
        return owners

    def _region(self, mesh: Mesh, table: LayerTable | FillTable) -> Ints:
        if (known := known_as(table.name, mesh.regions)) in mesh.regions:
            return mesh.regions[known]
        undivided = all(len(elements) == len(mesh.cells) for elements in mesh.regions.values())
        if undivided and len(self._tables) == 1:
            return np.arange(len(mesh.cells))
        raise ParameterError(
            f"{_key(table)}.name",
            f"the mesh has no such region. {suggestion(table.name, mesh.regions)}",
        )

    def _in_zone(self, mesh: Mesh, zone: ZoneTable, is_ground: Mask) -> Mask:
        """An element goes with its centre."""
        outlines = mesh.nodes[mesh.cells[:, :4]]
        inside = is_ground & _holds(zone, outlines.mean(axis=1))
        if self.is_section:  # The mesh follows it, and has it as a region.
            inside = np.isin(np.arange(len(inside)), mesh.regions[zone.name])
        if not inside.any():
            raise ParameterError(
                f"zone.{zone.name}",
                f"it holds no element of the ground, which has {reach(outlines[is_ground])}. "
                f"Give {'a polygon' if zone.polygon else 'ranges'} within that (z is negative "
                "below the surface).",
            )
        sticks_out = inside & ~_holds(zone, outlines, mesh.round_off).all(axis=1)
        reaches_in = ~inside & _holds(zone, outlines, -mesh.round_off).any(axis=1)
        if (sticks_out | (is_ground & reaches_in)).any() and not self.is_section:
            self.warnings.append(
                f"zone.{zone.name}: its edges cut through elements, so it has those whose centres "
                f"it holds: {reach(outlines[inside])}. Put element sides along its edges."
            )
        return inside

    def _ends(self, elements: Mask) -> Ends:
        """In a section they are those above and below each point; elsewhere, the extremes."""
        if self.is_section:
            return self.mesh.envelopes(elements)
        return _levels(self.mesh.nodes[self.mesh.cells[elements], 1])

    def _zone_ends(self, zone: ZoneTable) -> Ends | None:
        if zone.polygon and self.is_section:
            return self._ends(
                np.isin(np.arange(len(self.mesh.cells)), self.mesh.regions[zone.name])
            )
        heights = [z for _, z in zone.polygon] if zone.polygon else zone.z
        return _levels(np.array(heights)) if heights else None

    def _layer(
        self, table: LayerTable | FillTable, zones: list[ZoneTable], elements: Ints, ends: Ends
    ) -> Layer:
        """A later zone overrides an earlier one, and each of them the layer."""
        name, flow, k0, set_by_su = table.material, None, None, None
        profiles: dict[str, Profile] = {}
        source = _key(table)
        for own in (table, *zones):
            if isinstance(own, FillTable):
                break
            if isinstance(own, ZoneTable):
                flow = own.permeability or (None if own.material else flow)
                name = own.material or name
            k0 = k0 if own.k0 is None else own.k0
            if own.past_stress_keys or own.su:
                source, set_by_su = _key(own), None if own.past_stress_keys else own
                profiles = {key: value for key, value in profiles.items() if key == "e0"}
            own_ends = (self._zone_ends(own) if isinstance(own, ZoneTable) else None) or ends
            for key in ("ocr", "pop", "yield_stress", "su", "e0"):
                if points := getattr(own, key):
                    profiles[key] = _profile(points, own_ends, f"{_key(own)}.{key}")
        material = self._file.material[name]
        ground, law = material.ground, material.law
        if set_by_su and not isinstance(law, CriticalStateClay):
            if set_by_su.material in (name, None):
                raise ParameterError(f"{_key(set_by_su)}.su", su_refusal(law))
            del profiles["su"]  # A zone of other soil has replaced the clay.
        has_e0 = "e0" in profiles or (getattr(law, "e0", None) and "e0" not in law.assumed())
        if ground.ck and not has_e0:
            raise ParameterError(
                f"material.{name}.e0", "missing, and ck follows the void ratio. Add it."
            )
        weight, moist = ground.unit_weight or 0.0, ground.moist_unit_weight
        return Layer(
            name=" in ".join([*(zone.name for zone in reversed(zones)), table.name]),
            elements=elements,
            material=name,
            soil=material.law,
            unit_weight=weight,
            moist_unit_weight=weight if moist is None else moist,
            permeability=(flow.horizontal, flow.vertical) if flow else material.permeability,
            ck=ground.ck,
            top=ends[1],
            ocr=profiles.get("ocr", Profile((1.0,))),
            pop=profiles.get("pop", Profile((0.0,))),
            e0=profiles.get("e0"),
            k0=k0,
            is_fill=isinstance(table, FillTable),
            consolidation=None if flow else material.consolidation,
            yield_stress=profiles.get("yield_stress"),
            su=profiles.get("su"),
            is_set_by_su=set_by_su is not None and "su" in profiles,
            to_level=isinstance(table, FillTable) and table.to_level,
            has_history=bool(profiles.keys() - {"e0"}),
            key=source,
        )


def within(
    points: Floats,
    r: tuple[float, float] | None,
    z: tuple[float, float] | None,
    margin: float = 0.0,
) -> Mask:
    """Which points (..., 2) lie in the ranges."""
    low, high = np.sort([r or (-np.inf, np.inf), z or (-np.inf, np.inf)]).T
    return np.asarray(((low - margin <= points) & (points <= high + margin)).all(axis=-1))


def _holds(zone: ZoneTable, points: Floats, margin: float = 0.0) -> Mask:
    if zone.polygon is None:
        return within(points, zone.r, zone.z, margin)
    outline = shapely.Polygon(zone.polygon).buffer(margin)
    return np.asarray(shapely.contains_xy(outline, points[..., 0], points[..., 1]))


def _levels(heights: Floats) -> Ends:
    return Polyline.level(heights.min()), Polyline.level(heights.max())


def _key(table: LayerTable | ZoneTable | FillTable) -> str:
    return f"{type(table).__name__.removesuffix('Table').lower()}.{table.name}"


def _profile(points: Points, lines: Ends, key: str) -> Profile:
    if len(points) == 2 and points[0][0] is None and len(lines[0].z) > 1:
        return Profile((points[1][1], points[0][1]), (0.0, 1.0), lines)
    ends = min(lines[0].z), max(lines[1].z)
    levels = [sorted(ends)[1 - index] if z is None else z for index, (z, _) in enumerate(points)]
    if len(set(levels)) < len(levels):
        raise ParameterError(
            key, "two of its points have the same z. Part them, or split the layer."
        )
    if len(levels) > 1 and (min(levels) >= max(ends) or max(levels) <= min(ends)):
        raise ParameterError(
            key,
            f"its points lie outside z = {min(ends):g} to {max(ends):g} m. Give each as "
            "[z, value]; z is upward, so a depth is negative.",
        )
    order = np.argsort(levels)
    return Profile(tuple(points[i][1] for i in order), tuple(float(levels[i]) for i in order))
