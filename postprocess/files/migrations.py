"""From each earlier format of the checkpoint to the next.

A step describes its own format alone, and imports nothing that may change.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

Content = dict[str, Any]


def from_format_1(old: Content) -> Content:
    """It left out the input's defaults, the regions of the mesh, and the stress at rest."""
    given, analysis, answers = dict(old["identity"]), old["analysis"], old["answers"]
    nodes, cells = given.pop("the mesh")
    progress = _renamed(
        analysis["progress"],
        stage_start="state_before_stage",
        leg="interval",
        origin="unknowns_before_interval",
        pace="step_history",
        when_loaded="stop_measure_when_loaded",
        notes="warnings",
    )
    for name in ("state", "state_before_stage"):
        state = progress[name]
        added: Content = {"share_built": 1.0, "displacement_when_laid": None, "structures": []}
        progress[name] = state and _renamed(state, **_STATE_1) | added
    progress["step_history"] = _renamed(
        progress["step_history"], values="unknowns", size="next_size", is_over="is_finished"
    )
    choice = old["frame_choice"]
    columns = "middle", "greatest", "least", "expelled_water", "pressure_volume", "ends_loading"
    return {
        "input": _defaults_1(given) | given,
        "stages_begun": old["stages"],
        "time_s": old["time"],
        "mesh": {
            "nodes": nodes,
            "cells": cells,
            "regions": _regions_1(given, nodes[cells[:, :3], 1].mean(axis=1)),
            "boundaries": {},
        },
        "solver": _renamed(analysis, findings="diagnostics")
        | {"at_rest": {}, "progress": progress},
        "history": _with_pore_pressures(old["history"]),
        "frames": old["frames"],
        "frame_choice": choice
        and _renamed(choice["last"], **_STATE_1) | {"peaks": choice["peaks"]},
        "observer": _renamed(old["observer"], segment_ends="interval_ends"),
        "answers": {
            "peak": answers["peak"],
            "surface_settlement": answers["final"],
            "steps": dict(zip(columns, answers["steps"].reshape(-1, 6).T, strict=True)),
        },
        "wall_s": old["wall_s"],
    }


MIGRATIONS: dict[int, Callable[[Content], Content]] = {1: from_format_1}

_STATE_1 = {
    "values": "unknowns",
    "stress": "effective_stress",
    "law_states": "state_variables",
    "water_owed": "water_residual",
    "last_flow": "step_outflow",
    "absent": "absent_layers",
    "expelled": "expelled_water",
    "time": "time_s",
    "stage_start": "stage_start_s",
    "is_steady": "loading_is_steady",
    "ends_segment": "ends_interval",
}


def _keys(unset: str, **defaults: object) -> Content:
    return dict.fromkeys(unset.split()) | defaults


_TABLES_1 = {
    "mesh": _keys("radius divisions", inner_radius=0.0, coarseness=1.0, unit="m", refine=0),
    "water": _keys("table", unit_weight=9.81),
    "initial": _keys("", surcharge=0.0),
    "solver": _keys("", tolerance=1e-3),
    "output": _keys("", fields=True, report=True),
}
_OUTLET_1 = _keys("r discharge_capacity", pressure=0.0, open=True)
_ENTRIES_1 = {
    "layer": _keys("k0 ocr pop e0 thickness"),
    "zone": _keys("k0 ocr pop e0 r z material permeability"),
    "fill": _keys("thickness radius slope"),
    "support": _keys("r z"),
    "drain": _OUTLET_1 | _keys("z name"),
    "drain_field": _OUTLET_1 | _keys("diameter band smear", drains_both_ends=False, installed=0.0),
    "load": _keys("r z", kind="flexible", rough=False),
    "stage": _keys("name ramp until", duration=0.0, place=[], remove=[], drained=False),
}
_MATERIAL_1 = _keys("moist_unit_weight permeability ck", free_draining=False)
_CLAY_1 = _keys("M friction_angle", attraction=0.0)
_ELASTIC_1 = _keys("datum e0", young_gradient=0.0)
_LAWS_1 = {
    "elastic": _ELASTIC_1,
    "cross-anisotropic": _keys("e0"),
    "mohr-coulomb": _ELASTIC_1
    | _keys("tensile_strength", dilation_angle=0.0, cohesion_gradient=0.0),
    "modified-cam-clay": _CLAY_1,
    "sekiguchi-ohta": _CLAY_1 | _keys("dilatancy variable_kappa anisotropy creep"),
}


def _renamed(table: Content, /, **names: str) -> Content:
    return {names.get(key, key): value for key, value in table.items()}


def _with_pore_pressures(history: Content) -> Content:
    probes = [
        name.removesuffix(".p_total_kPa") for name in history if name.endswith(".p_total_kPa")
    ]
    return history | {
        f"{at}.pore_pressure_kPa": history[f"{at}.p_total_kPa"] - history[f"{at}.p_eff_kPa"]
        for at in probes
    }


def _entries_1(given: Content, kind: str) -> list[str]:
    """The key of an entry of a list holds its place in that list."""
    keys = (key for key, value in given.items() if type(value) is int)
    return sorted((key for key in keys if key.startswith(f"{kind}.")), key=given.__getitem__)


def _defaults_1(given: Content) -> Content:
    tables = dict(_TABLES_1)
    for kind, defaults in _ENTRIES_1.items():
        tables |= dict.fromkeys(_entries_1(given, kind), defaults)
    for key, law in given.items():
        if key.startswith("material.") and key.endswith(".model"):
            tables[key.removesuffix(".model")] = _MATERIAL_1 | _LAWS_1.get(law, {})
    values = {f"{name}.{key}": value for name in tables for key, value in tables[name].items()}
    # A table that was given stands under its own keys alone.
    parents = {key[:end] for key in given for end, sign in enumerate(key) if sign == "."}
    return {key: value for key, value in values.items() if key not in parents}


def _regions_1(given: Content, z: Any) -> Content:
    """A generated mesh had level layers below z = 0, and level lifts above. A file has its own."""
    regions = {}
    for kind, distance in (("layer", -z), ("fill", z)) if "mesh.radius" in given else ():
        start = 0.0
        for key in _entries_1(given, kind):
            end = start + given[f"{key}.thickness"]
            regions[given[f"{key}.name"]] = np.flatnonzero((start < distance) & (distance < end))
            start = end
    return regions
