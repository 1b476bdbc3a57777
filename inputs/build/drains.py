"""Drains and fields of drains, as the solver takes them."""

import math

import numpy as np

from clayfem.core.parameters import ParameterError
from clayfem.core.polyline import Polyline
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.problem import Drain, DrainField, DrainSetting, Well
from clayfem.inputs.build.boundaries import Part, reach
from clayfem.inputs.build.layers import Layers
from clayfem.inputs.schema.boundaries import DrainFieldTable, DrainTable

# The radius of the circle that has one drain's share of the plan, over the spacing.
CELL_RADIUS = {"square": math.pi**-0.5, "triangular": (math.sqrt(3) / (2 * math.pi)) ** 0.5}


def boundary_drain(
    table: DrainTable, name: str, mesh: Mesh, part: Part, axisymmetric: bool
) -> Drain:
    key, setting = f"drain.{name}", DrainSetting(table.open, table.pressure)
    nodes = part.nodes[part.nodes < mesh.corner_count]
    r, z = mesh.nodes[nodes].T
    if axisymmetric and not r.any():
        raise ParameterError(
            f"{key}.on",
            "the drain lies on the axis, where it has no area and its effect would depend "
            "on the mesh. Give the drain's radius as mesh.inner_radius.",
        )
    if table.discharge_capacity is None:
        return Drain(name, nodes, setting)
    if not axisymmetric or np.ptp(r) > mesh.round_off or not len(part.whole_sides):
        raise ParameterError(
            f"{key}.discharge_capacity",
            'only the upright drain of an axisymmetric cell has one. Use on = "inner", or a '
            "[[drain_field]].",
        )
    well = Well(part.whole_sides, table.discharge_capacity)
    return Drain(name, nodes[[z.argmax()]], setting, well)


def _ground_between(layers: Layers, inner: float, outer: float) -> tuple[Polyline, Polyline]:
    """Its base and its surface: lines in a section, and elsewhere the extreme levels."""
    mesh = layers.mesh
    if layers.is_section:
        base, surface = mesh.envelopes(layers.is_ground)
        return base.between(inner, outer), surface.between(inner, outer)
    r, z = mesh.nodes[mesh.cells[layers.is_ground]].reshape(-1, 2).T
    z = z[is_under] if (is_under := (inner <= r) & (r <= outer)).any() else z
    return Polyline.level(z.min()), Polyline.level(z.max())


def drain_field(table: DrainFieldTable, layers: Layers) -> DrainField:
    key, mesh = f"drain_field.{table.name}", layers.mesh
    ground = mesh.nodes[mesh.cells[layers.is_ground]].reshape(-1, 2)
    inner, outer = sorted(table.r or (ground[:, 0].min(), ground[:, 0].max()))
    if min(outer, ground[:, 0].max()) - max(inner, ground[:, 0].min()) <= mesh.round_off:
        raise ParameterError(
            f"{key}.r",
            f"it misses the ground, which has {reach(ground)}. Give a range within that.",
        )
    base, heads = _ground_between(layers, inner, outer)
    breaks = np.union1d(base.r, heads.r)
    if table.depth > (deepest := (heads.at(breaks) - base.at(breaks)).max()) + mesh.round_off:
        raise ParameterError(
            f"{key}.depth",
            f"drains {table.depth:g} m deep reach below the mesh, which is {deepest:g} m "
            "deep there. Shorten them, or add the ground that they reach.",
        )
    cell = CELL_RADIUS[table.pattern] * table.spacing
    radius = table.diameter / 2 if table.diameter else sum(table.band or ()) / math.pi
    smear = table.smear.diameter / 2 if table.smear else radius
    if radius > cell / 2:
        raise ParameterError(
            f"{key}.spacing",
            f"drains {2 * radius:g} m across hardly fit at {table.spacing:g} m. Check the units.",
        )
    if not radius <= smear <= cell:
        raise ParameterError(
            f"{key}.smear.diameter",
            f"{2 * smear:g} m is not between the drain's diameter ({2 * radius:.3g} m) and that of "
            f"the soil around one drain ({2 * cell:.3g} m). Check its unit.",
        )
    return DrainField(
        name=table.name,
        r=(float(inner), float(outer)),
        tips=heads.shifted(-table.depth).outermost(base, np.maximum),
        heads=heads,
        cell_radius=cell,
        drain_radius=radius,
        smear_radius=smear,
        smear_ratio=table.smear.permeability_ratio if table.smear else 1.0,
        discharge_capacity=table.discharge_capacity or math.inf,
        drains_both_ends=table.drains_both_ends,
        installed=table.installed,
        setting=DrainSetting(table.open, table.pressure),
    )
