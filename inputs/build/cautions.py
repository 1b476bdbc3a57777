"""Warnings about input that runs, but may not mean what its author thinks."""

from collections.abc import Iterator

import numpy as np

from clayfem.fem.checks.drainage import buried_fills, outlet_conflicts
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Problem
from clayfem.inputs.build.stress_history import history_warnings


def cautions(discretization: Discretization) -> Iterator[str]:
    problem = discretization.problem
    yield from free_surfaces(problem)
    yield from _construction(problem)
    yield from _drained_creep(problem)
    yield from outlet_conflicts(discretization)
    yield from buried_fills(discretization)
    yield from history_warnings(discretization)
    named = {name for stage in problem.stages for name in stage.targets}
    for load in problem.loads:
        if load.name not in named:
            yield f"load.{load.name}: no stage applies it. Name it in a stage's loads."
    for name, weight in {
        layer.material: layer.unit_weight
        for layer in problem.layers
        if problem.water.submerges(discretization.geometry.positions[layer.elements]).any()
    }.items():
        if weight < 0.999 * problem.water.unit_weight:
            yield (
                f"material.{name}.unit_weight: {weight:g} kN/m3 is lighter than water, so the "
                "ground floats. Give the saturated unit weight, not the submerged one."
            )
    if not any(stage.until for stage in problem.stages):
        yield from problem.missed_times(problem.duration)


def free_surfaces(problem: Problem) -> Iterator[str]:
    applied = {
        name
        for stage in problem.stages
        for name, target in stage.targets.items()
        if target.value or target.table
    }
    sides = [load.sides for load in problem.loads if load.name in applied]
    loaded = np.concatenate([np.empty(0, int), *sides])
    numbers = problem.layer_of_element[loaded[problem.mesh.normals(loaded)[:, 1] > 0] // 4]
    layers = [problem.layers[number] for number in np.unique(numbers)]
    bare = {one.material: one.soil for one in layers if one.is_fill or not problem.surcharge}
    for name, law in bare.items():
        if warning := law.free_surface_warning():
            yield f"material.{name}: it is loaded at a stress-free surface. {warning}"


def _drained_creep(problem: Problem) -> Iterator[str]:
    last = problem.stages[-1]
    creeping = [layer.material for layer in problem.layers if layer.soil.is_viscous]
    if creeping and last.drained and not last.duration:
        yield (
            f'{last.key}.drained: the stage takes no time, so "{creeping[0]}" does not creep in '
            "it, and the last settlement is not the long-term one. Give the stage the design "
            "life as its duration, with ramp = 0."
        )


def _construction(problem: Problem) -> Iterator[str]:
    mesh = problem.mesh
    placed = {layer for stage in problem.stages for layer in stage.place}
    for number, layer in enumerate(problem.layers):
        if layer.is_fill and number not in placed:
            yield f"fill.{layer.name}: no stage places it. Name it in a stage's place."
    for begun, stage in enumerate(problem.stages, 1):
        for number in stage.remove:
            layer = problem.layers[number]
            nodes = mesh.nodes[mesh.cells[layer.elements]] + mesh.round_off
            if not layer.is_fill and problem.water_after(begun).submerges(nodes).any():
                yield (
                    f'{stage.key}.remove: "{layer.name}" reaches below the water table, and '
                    "the hole is taken to fill with water up to it. For a dry hole, lower the "
                    "table by the stage's heads, or take the water's weight off the floor by a "
                    "negative load and a drain's pressure."
                )
            for probe in problem.probes:
                if problem.layer_of_element[probe.elements[0]] == number:
                    until = "until fill takes its place" if probe.successors else "from then on"
                    yield (
                        f'probe.{probe.name}: the stage "{stage.name}" removes the ground that it '
                        f"lies in, so it reads nan {until}."
                    )
