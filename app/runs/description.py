"""A case in words and numbers, as clayfem understood it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.polyline import Polyline
from clayfem.fem.equations.drain_field import soil_resistance
from clayfem.fem.problem import DrainSetting, Layer, Load, Problem, Stage, point_text
from clayfem.inputs.build.boundaries import reach
from clayfem.inputs.build.case import Case
from clayfem.inputs.build.stress_history import layer_strengths
from clayfem.inputs.review.assumptions import assumptions, k0_at_rest
from clayfem.inputs.schema.boundaries import LoadTable
from clayfem.models.tensors import RADIAL, VERTICAL
from clayfem.postprocess.scales import (
    KILOPASCAL,
    day_text,
    length_text,
    moment_text,
    rounded,
    time_text,
)
from clayfem.runs.parameters import material_parameters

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
        "Assumed values": list(_assumed(case)),
        **({"What cv and su come to": rows} if (rows := list(_implied(case))) else {}),
        "Supports": supports or [["bottom", "fixed in r and z"], ["inner and side", "fixed in r"]],
        "Drains": list(_drains(problem)),
        "Loads": [
            [
                load.name,
                _load_kind(problem, table, load),
                reach(nodes[sides[load.sides]]),
            ]
            for table, load in zip(file.load, problem.loads, strict=True)
        ],
        **({"Geotextiles": list(_geotextiles(case))} if file.geotextile else {}),
        "Stages": list(_stages(problem)),
        "Probes": [[probe.name, point_text(np.array(probe.at))] for probe in file.probe],
    }


def _discretization(case: Case) -> Rows:
    problem: Problem = case.problem
    mesh, water = problem.mesh, problem.water
    triangles = int(mesh.is_triangle.sum())
    counts = {"quadrilaterals": len(mesh.cells) - triangles, "triangles": triangles}
    elements = " and ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return [
        ["geometry", f"{case.file.geometry}, {reach(mesh.nodes)}"],
        *[["strain", "large: the mesh moves"]] * case.problem.large_strain,
        ["mesh", f"{elements}, {case.discretization.free_count:,} unknowns"],
        ["water", f"table at {_level(water.table)}, {water.unit_weight:g} kN/m3"],
        *(["head", f"{_level(z)} in {problem.layers[n].name}"] for n, z in water.heads.items()),
        ["surcharge", KILOPASCAL.text(problem.surcharge)],
    ]


def _level(line: Polyline) -> str:
    return f"z = {' to '.join(dict.fromkeys(f'{z + 0.0:g}' for z in (min(line.z), max(line.z))))} m"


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
        z, k0 = mesh.nodes[mesh.cells[layer.elements], 1], k0_at_rest(case, layer.elements)
        yield [
            layer.name,
            layer.material,
            _range(z),
            _range(stress[..., VERTICAL]),
            _range(stress[..., RADIAL]),
            _range(k0, 3) if len(k0) else "",
            "fill" if layer.is_fill else _past_stress(case, layer),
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
        start = f", from {moment_text(field.installed, problem.start)}" if field.installed else ""
        where = reach(np.column_stack([field.r, field.z]))
        yield [field.name, f"a field with {size}, at {where}", _setting(field.setting) + start]
    for layer in problem.layers:
        if layer.drains_freely and not layer.is_fill:
            yield [layer.name, "free-draining ground", ""]


def _load_kind(problem: Problem, table: LoadTable, load: Load) -> str:
    text = f"{'rough' if table.rough else 'smooth'} plate" if load.is_plate else "flexible"
    if slab := load.slab:
        text = (
            f"{text.replace('plate', 'raft')}, {length_text(slab.thickness)} thick, with young "
            f"{slab.young / 1e6:g} GPa and poisson {slab.poisson:g}"
        )
    if load.pit:
        overburden = KILOPASCAL.text(load.pit.overburden)
        text += f", {length_text(table.depth)} deep, in the place of {overburden} of ground"
    if slab and (first := problem.first_loading(load)) < len(problem.stages):
        text += f', laid as "{problem.stages[first].name}" begins'
    return text


def _geotextiles(case: Case) -> Iterator[list[str]]:
    mesh = case.problem.mesh
    for table, sheet in zip(case.file.geotextile, case.problem.geotextiles, strict=True):
        grip = "bonded"
        if slip := table.interface:
            grip = f"slips at {slip.friction_angle:g} degrees and {KILOPASCAL.text(slip.adhesion)}"
        yield [
            sheet.name,
            f"stiffness {sheet.stiffness:g} kN/m, strength {sheet.strength:g} kN/m, {grip}",
            reach(mesh.nodes[mesh.sides[sheet.sides]]),
            f'laid as "{case.problem.stages[sheet.stage].name}" begins',
        ]


def _setting(setting: DrainSetting) -> str:
    return f"excess {KILOPASCAL.text(setting.pressure)}" if setting.is_open else "closed"


def _materials(case: Case) -> Iterator[list[str]]:
    for name in dict.fromkeys(layer.material for layer in case.problem.layers):
        material = case.file.material[name]
        yield [name, "model", material.law.name]
        for one in material_parameters(material):
            remark = f" ({one.source})" * (one.source in ("derived", "assumed"))
            yield ["", one.key, one.value + remark]


def _assumed(case: Case) -> Iterator[list[str]]:
    for one in assumptions(case):
        yield [one.key, f"{_range(np.asarray(one.value), 3)} {one.unit}".strip(), one.reason]


def _implied(case: Case) -> Iterator[list[str]]:
    """What the values of a report come to, in the ground as it starts."""
    discretization = case.discretization
    for number, layer in enumerate(case.problem.layers):
        if layer.consolidation:
            vertical = discretization.permeability[layer.elements, 1]
            yield [layer.name, f"cv gives a vertical permeability of {_range(vertical, 3)} m/s"]
        if layer.su:
            _, given, of_law, _ = layer_strengths(discretization, number, discretization.initial)
            found = f"{_range(of_law, 3)} kPa" if np.isfinite(of_law).all() else "no limit"
            yield [layer.name, f"su is {_range(given, 3)} kPa, and the law has {found}"]


def _past_stress(case: Case, layer: Layer) -> str:
    mesh, discretization = case.problem.mesh, case.discretization
    r, z = mesh.nodes[mesh.cells[layer.elements]].T
    if layer.yield_stress:
        return f"{_range(layer.yield_stress.at(r, z))} kPa"
    if layer.is_set_by_su:
        vertical = discretization.geostatic.stress[layer.elements, :, VERTICAL].ravel()
        points = discretization.geometry.positions[layer.elements].reshape(-1, 2)
        return f"{_range(layer.past_stress(vertical, *points.T), 3)} kPa, from su"
    if any(layer.pop.values):
        return f"POP {_range(layer.pop.at(r, z))} kPa"
    return f"OCR {_range(layer.ocr.at(r, z))}"


def _range(values: Floats, digits: int = 4) -> str:
    return " to ".join(dict.fromkeys(rounded(end, digits) for end in (values.min(), values.max())))


def _stages(problem: Problem) -> Iterator[list[str]]:
    """Each with its end, where that is given or has a date."""
    for count, stage in enumerate(problem.stages, 1):
        timing, end = _timing(stage), replace(problem, stages=problem.stages[:count]).duration
        when = day_text(end, problem.start) or time_text(end)
        is_known = stage.earliest is None and not stage.until
        if stage.end is not None and not (is_known or stage.drained):
            timing = (
                f"{timing.rpartition(', or ')[0]}, or to {when}" if stage.until else f"to {when}"
            )
        elif stage.duration and (stage.end is not None or (is_known and problem.start)):
            timing += f", to {when}"
        yield [stage.name, timing, _changes(problem, stage)]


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
    def reached(name: str) -> str:
        target, load = stage.targets[name], next(x for x in problem.loads if x.name == name)
        if target.is_settlement:
            return f"a settlement of {length_text(target.value)}"
        if load.pit:
            gross, net = (KILOPASCAL.text(target.value - x) for x in (0, load.pit.overburden))
            force = f"{rounded(target.value * load.area)} kN" + "/m" * (not problem.axisymmetric)
            return f"{force} ({gross} gross, {net} net)"
        return KILOPASCAL.text(target.value)

    targets = stage.targets.items()
    ramped = [f"{name} to {reached(name)}" for name, target in targets if not target.table]
    ramped += [f"{problem.layers[layer].name} placed" for layer in stage.place]
    ramped += [
        f"{problem.layers[layer].name} removed"
        for layer in stage.remove
        if layer not in problem.footing_layers
    ]
    ramped += [
        f"the hole for {load.name} dug"
        for load in problem.loads
        if load.pit and load.pit.layers & {*stage.remove}
    ]
    ramped += [f"{name} at {_setting(new)}" for name, new in stage.drains.items() if new.is_open]
    for key, line in stage.heads.items():
        name = "the water table" if key is None else f"the head in {problem.layers[key].name}"
        ramped.append(f"{name} to {_level(line)}")
    pace = f"over {time_text(stage.ramp)}" if stage.ramp else "at once"
    if stage.ramp and None not in (stage.end, stage.earliest) and not stage.has_own_ramp:
        pace = "over the stage"
    changes = [f"{', '.join(ramped)} {pace}"] if ramped else []
    changes += [f"{name} by a table, to {reached(name)}" for name, one in targets if one.table]
    changes += [f"{name} closed" for name, new in stage.drains.items() if not new.is_open]
    return "; ".join(changes) or "loads held"
