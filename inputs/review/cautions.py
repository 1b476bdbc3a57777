"""Warnings about input that runs, but may not mean what its author thinks."""

import math
from collections.abc import Iterator

import numpy as np

from clayfem.fem.checks.drainage import buried_fills, outlet_conflicts
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Problem
from clayfem.inputs.build.stress_history import history_warnings
from clayfem.models.clay.s_clay1s.law import SClay1S
from clayfem.models.tensors import SHEAR


def cautions(discretization: Discretization) -> Iterator[str]:
    problem = discretization.problem
    yield from free_surfaces(problem)
    yield from _construction(problem)
    yield from _drained_creep(problem)
    yield from _brittle_clays(discretization)
    yield from _idle_small_strain(discretization)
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
    sides = [load.sides for load in problem.loads if load.name in applied and not load.pit]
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


def _brittle_clays(discretization: Discretization) -> Iterator[str]:
    """Creep carries a clay through a loss of strength, so it is no cause for a stop there."""
    limits: dict[str, float] = {}
    for layer in discretization.problem.layers:
        clay = layer.soil
        if isinstance(clay, SClay1S) and clay.bonding and clay.bonding.amount and not clay.creep:
            r, z = discretization.geometry.positions[layer.elements].reshape(-1, 2).T
            hardening = (clay.lambda_ - clay.kappa) / (1 + layer.initial_void_ratio(r, z).min())
            if (limit := clay.bonding.stable_rate(hardening)) < clay.bonding.rate:
                limits[layer.material] = min(limit, limits.get(layer.material, limit))
    for name, limit in limits.items():
        yield (
            f"material.{name}.bonding: the bonds break faster than the clay hardens, so it softens "
            "even in an oedometer, and the run may stop where it yields. Check that Cc or lambda "
            "is the intrinsic slope, that of the remoulded clay. If so, give a bonding.rate below "
            f"{math.floor(10 * limit) / 10:g}, or add creep."
        )


def _idle_small_strain(discretization: Discretization) -> Iterator[str]:
    initial = discretization.initial
    for layer, state in zip(discretization.problem.layers, initial.law_states, strict=True):
        if not getattr(layer.soil, "small_strain", None) or layer.is_fill:
            continue
        stress = initial.stress[layer.elements].reshape(-1, 4)
        own = layer.law.elastic_tangent(stress, state)[:, SHEAR, SHEAR]
        first = layer.law.update(stress, state, 0 * stress, 0.0).tangent[:, SHEAR, SHEAR]
        volumes = discretization.geometry.volumes[layer.elements].ravel()
        if (share := np.average(first < 1.001 * own, weights=volumes)) > 0.5:
            yield (
                f"material.{layer.material}.small_strain: it has no effect in {100 * share:.0f} % "
                f'of "{layer.name}", where kappa alone gives a shear modulus above G0 (up to '
                f"{own.max():.0f} kPa). Check G0 and its unit, and that kappa is the slope of a "
                "large unloading."
            )


def _construction(problem: Problem) -> Iterator[str]:
    mesh = problem.mesh
    placed = {layer for stage in problem.stages for layer in stage.place}
    for number, layer in enumerate(problem.layers):
        if layer.is_fill and number not in placed:
            yield f"fill.{layer.name}: no stage places it. Name it in a stage's place."
    for begun, stage in enumerate(problem.stages, 1):
        dug = (
            np.isin(problem.layer_of_element, list({*stage.remove} - problem.footing_layers))
            & ~problem.is_fill
        )
        nodes = mesh.nodes[mesh.cells[dug]] + mesh.round_off
        if problem.water_after(begun).submerges(nodes).any():
            yield (
                f"{stage.key}.remove: the digging reaches below the water table, and the hole is "
                "taken to fill with water up to it. For a dry hole, lower the table by the "
                "stage's heads, or take the water's weight off the floor by a negative load and "
                "a drain's pressure."
            )
        for number in stage.remove:
            for probe in problem.probes:
                if problem.layer_of_element[probe.elements[0]] == number:
                    until = "until fill takes its place" if probe.successors else "from then on"
                    yield (
                        f'probe.{probe.name}: the stage "{stage.name}" removes the ground that it '
                        f"lies in, so it reads nan {until}."
                    )
