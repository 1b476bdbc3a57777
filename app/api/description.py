"""A case in words and numbers, as clayfem understood it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.equations.drain_field import soil_resistance
from clayfem.fem.problem import DrainSetting, LoadTarget, Problem, Stage, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.build.case import Case
from clayfem.models.tensors import RADIAL, VERTICAL
from clayfem.postprocess.scales import KILOPASCAL, length_text, rounded, time_text

Rows = list[list[str]]


def describe(case: Case) -> dict[str, Rows]:
    """Tables of text, by heading."""
    file, problem = case.file, case.problem
    nodes, sides = problem.mesh.nodes, problem.mesh.sides
    supports = [[support.on, f"fixed in {' and '.join(support.fix)}"] for support in file.support]
    return {
        "Model": _discretization(case),
        "Layers": list(_layers(case)),
        "Materials, in m, s, kN, kPa and degrees": list(_materials(case)),
        "Supports": supports or [["bottom", "fixed in r and z"], ["inner and side", "fixed in r"]],
        "Drains": list(_drains(problem)),
        "Loads": [
            [
                load.name,
                f"{'rough' if table.rough else 'smooth'} plate" if load.rigid else "flexible",
                reach(nodes[sides[load.sides]]),
            ]
            for table, load in zip(file.load, problem.loads, strict=True)
        ],
        "Stages": [
            [stage.name, _timing(stage), _changes(problem, stage)] for stage in problem.stages
        ],
        "Probes": [[probe.name, point_text(np.array(probe.at))] for probe in file.probe],
    }


def _discretization(case: Case) -> Rows:
    problem: Problem = case.problem
    mesh = problem.mesh
    triangles = int(mesh.is_triangle.sum())
    counts = {"quadrilaterals": len(mesh.cells) - triangles, "triangles": triangles}
    elements = " and ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return [
        ["geometry", f"{case.file.geometry}, {reach(mesh.nodes)}"],
        ["mesh", f"{elements}, {case.discretization.free_count:,} unknowns"],
        ["water", f"table at z = {problem.water.table:g} m, {problem.water.unit_weight:g} kN/m3"],
        ["surcharge", KILOPASCAL.text(problem.surcharge)],
    ]


def _layers(case: Case) -> Iterator[list[str]]:
    yield [
        "layer",
        "material",
        "z (m)",
        "sigma_v_eff (kPa)",
        "sigma_h_eff (kPa)",
        "K0",
        "past stress",
    ]
    mesh = case.problem.mesh
    for layer in case.problem.layers:
        stress = case.discretization.initial.stress[layer.elements]
        r, z = mesh.nodes[mesh.cells[layer.elements]].T
        loaded = stress[..., VERTICAL] > 0
        past = f"OCR {_range(layer.ocr.at(r, z))}"
        if any(layer.pop.values):
            past = f"POP {_range(layer.pop.at(r, z))} kPa"
        yield [
            layer.name,
            layer.material,
            _range(z),
            _range(stress[..., VERTICAL]),
            _range(stress[..., RADIAL]),
            _range(stress[loaded, RADIAL] / stress[loaded, VERTICAL], 3) if loaded.any() else "",
            "fill" if layer.is_fill else past,
        ]


def _drains(problem: Problem) -> Iterator[list[str]]:
    nodes = problem.mesh.nodes
    for drain in problem.drains:
        where = reach(nodes[problem.mesh.sides[drain.well.sides] if drain.well else drain.nodes])
        resistance = ", with well resistance" if drain.well else ""
        yield [drain.name, where + resistance, _setting(drain.setting)]
    for field in problem.drain_fields:
        size = (
            f"n = {field.cell_radius / field.drain_radius:.3g}, mu = {soil_resistance(field):.3g}"
        )
        start = f", from {time_text(field.installed)}" if field.installed else ""
        where = reach(np.column_stack([field.r, field.z]))
        yield [field.name, f"a field with {size}, at {where}", _setting(field.setting) + start]
    for layer in problem.layers:
        if layer.permeability is None and not layer.is_fill:
            yield [layer.name, "free-draining ground", ""]


def _setting(setting: DrainSetting) -> str:
    return f"excess {KILOPASCAL.text(setting.pressure)}" if setting.is_open else "closed"


def _materials(case: Case) -> Iterator[list[str]]:
    for name in dict.fromkeys(layer.material for layer in case.problem.layers):
        material = case.file.material[name]
        yield [name, "model", material.law.name]
        for table in (material.law, material.ground):
            for key, value in _flat(table.model_dump(by_alias=True, exclude_none=True)):
                if value is not False:
                    yield ["", key, rounded(value, 5) if isinstance(value, float) else str(value)]
        for key, value in material.law.derived().items():
            yield ["", key, f"{rounded(value, 5)} (derived)"]


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _range(values: Floats, digits: int = 4) -> str:
    return " to ".join(dict.fromkeys(rounded(end, digits) for end in (values.min(), values.max())))


def _timing(stage: Stage) -> str:
    if stage.drained:
        return "drained"
    if (until := stage.until) is None:
        return time_text(stage.duration) if stage.duration else "instant, undrained"
    aim = f"an excess of {KILOPASCAL.text(until.pressure or 0.0)}"
    if until.consolidation:
        aim = f"{100 * until.consolidation:g} % of the excess has drained"
    where = f" at {until.probe.name}" if until.probe else ""
    return f"until {aim}{where}" + ("" if until.is_binding else f", or {time_text(stage.duration)}")


def _changes(problem: Problem, stage: Stage) -> str:
    def reached(target: LoadTarget) -> str:
        if target.is_settlement:
            return f"a settlement of {length_text(target.value)}"
        return KILOPASCAL.text(target.value)

    targets = stage.targets.items()
    ramped = [f"{name} to {reached(target)}" for name, target in targets if not target.table]
    ramped += [f"{problem.layers[layer].name} placed" for layer in stage.place]
    ramped += [f"{problem.layers[layer].name} removed" for layer in stage.remove]
    ramped += [f"{name} at {_setting(new)}" for name, new in stage.drains.items() if new.is_open]
    pace = f"over {time_text(stage.ramp)}" if stage.ramp else "at once"
    changes = [f"{', '.join(ramped)} {pace}"] if ramped else []
    changes += [f"{name} by a table, to {reached(one)}" for name, one in targets if one.table]
    changes += [f"{name} closed" for name, new in stage.drains.items() if not new.is_open]
    return "; ".join(changes) or "loads held"
