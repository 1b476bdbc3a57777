"""The draft input file: the design layers, under an example load."""

import math
from typing import Any

import numpy as np

from clayfem.lab.methods.assumptions import ASSUMED
from clayfem.lab.site.design import STRENGTH_RATIO, DepthProfile, DesignLayer, through
from clayfem.lab.site.ground import GroundAtRest
from clayfem.postprocess.files.fragment import FragmentValue, fragment_text

DRAFT = "site.toml"
_EXAMPLE = f"{ASSUMED}: an example; put your own in its place"
_MOST_LOAD, _LEAST_LOAD = 20.0, 2.0  # kPa


def draft_text(title: str, file_name: str, ground: GroundAtRest, layers: list[DesignLayer]) -> str:
    hole, depth = ground.hole, layers[-1].stratum.base
    level = "" if hole.level is None else f", at a level of {hole.level:g} m"
    remarks = [
        f"A draft from hole {hole.name} of {file_name}, for an engineer to review. Bare numbers "
        f"are in m, s, kN and kPa. z = 0 is the ground{level}. The model's base is the end of the "
        f"hole, {depth:g} m down, and is rigid and sealed.",
        "Each value names its samples. BORROWED ones are from like strata elsewhere, an ESTIMATE "
        f"is from a correlation, and {ASSUMED} ones are from no test.",
    ]
    radius = float(min(max(math.ceil(depth / 2), 2), 10))
    tables: dict[str, Any] = {
        "format": FragmentValue(1),
        "title": FragmentValue(title),
        "mesh": {
            "radius": FragmentValue(radius + 2.0 * math.ceil(depth), "widen it with the load")
        },
        "water": {"table": FragmentValue(0.0 - ground.water.value, ground.water.origin)},
        "layer": [_layer(one) for one in layers],
        "material": {one.name: _material(one) for one in layers},
        "load": [_entry(name="example", on="top") | {"r": FragmentValue([0, radius], _EXAMPLE)}],
        "drain": [_entry(name="surface", on="top")],
        "stage": [
            _entry(name="loading", duration="90 days")
            | {"loads": FragmentValue({"example": f"{example_load(layers):g} kPa"}, _EXAMPLE)},
            _entry(name="waiting", duration="30 years"),
        ],
        "probe": [_entry(name="centre", at=[0, 0])],
    }
    return fragment_text(remarks, tables)


def example_load(layers: list[DesignLayer]) -> float:
    """Twice the least strength of the clay, which is under half of what it can bear. A load's
    edge finds the top of a layer, so the strength is that of its first metre or two."""
    load = _MOST_LOAD
    for layer in (one for one in layers if one.pop):
        depth = min(layer.stratum.top + 1, layer.stratum.middle)
        past = float(np.interp(depth, *np.transpose(layer.yield_stress)))
        load = min(load, 2 * STRENGTH_RATIO * past)
    return max(math.floor(load), _LEAST_LOAD)


def _entry(**values: object) -> dict[str, FragmentValue]:
    return {key: FragmentValue(value) for key, value in values.items()}


def _layer(layer: DesignLayer) -> dict[str, FragmentValue]:
    one = layer.stratum
    logged = f"{one.top:g} to {one.base:g} m" + (f", {one.unit}" if one.unit else "")
    table = {
        "name": FragmentValue(layer.name, one.description.partition(". ")[0][:120]),
        "material": FragmentValue(layer.name),
        "thickness": FragmentValue(round(one.base - one.top, 3), logged),
    }
    if layer.pop:
        table["yield_stress"] = FragmentValue(_profile(layer.yield_stress), layer.pop.origin)
    if layer.su:
        points = through(layer.su.tests)
        su = _profile(points) if len(points) > 1 else points[0][1]
        table["su"] = FragmentValue(su, f"to compare with: {', '.join(layer.su.samples)}")
    return table


def _profile(points: DepthProfile) -> list[list[float]]:
    return [[0.0 - depth, value] for depth, value in points]


def _material(layer: DesignLayer) -> dict[str, FragmentValue]:
    table = _entry(model=layer.model)
    for key, one in layer.values.items():
        value = float(f"{one.value:.3g}")
        table[key] = FragmentValue(f"{value:g} m2/year" if key == "cv" else value, one.origin)
    if creep := table.get("Calpha"):
        origin = f"for creep, if CONS_INSC is a strain: {creep.origin}"
        table["Calpha"] = FragmentValue(creep.value, origin, is_active=False)
    if not {"cv", "permeability"} & table.keys():
        table["free_draining"] = FragmentValue(True, ASSUMED)
    return table
