"""The stages, with their names resolved."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from clayfem.core.parameters import ParameterError, known_as, suggestion
from clayfem.core.polyline import Polyline
from clayfem.fem.problem import DrainSetting, LoadTarget, Problem, Stage, StopCondition
from clayfem.inputs.build.groundwater import heads_of
from clayfem.inputs.build.layers import within
from clayfem.inputs.build.timing import Timeline
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.key_types import polyline
from clayfem.inputs.schema.stages import StageTable, TargetTable


def with_stages(
    problem: Problem, file: RunFile, timeline: Timeline, places: Mapping[str, tuple[int, ...]]
) -> Problem:
    """`places` holds the solver's layers under the name of each layer, zone and lift."""
    for index, table in enumerate(file.stage):
        name = table.name or f"stage {index + 1}"
        try:
            targets = {
                _known(load, (one.name for one in problem.loads), "loads", "[[load]]"): _target(
                    problem, load, target, timeline
                )
                for load, target in table.loads.items()
            }
            duration, ramp, end = timeline.timing(table, targets)
            stage = Stage(
                name,
                duration,
                ramp,
                table.drained,
                targets,
                _drains(problem, table),
                *_construction(problem, table, places, [one.name for one in file.geotextile]),
                _until(problem, table),
                _heads(problem, table, places),
                end=end,
                earliest=None if timeline.is_known else timeline.now,
                has_own_ramp=table.ramp is not None,
                safety=table.safety,
            )
        except ParameterError as error:
            raise ParameterError(
                f"stage.{table.name or index + 1}.{error.key}", error.text
            ) from None
        timeline.pass_over(stage)
        problem = replace(problem, stages=(*problem.stages, stage))
    return problem


def _known(word: str, names: Iterable[str], key: str, kind: str) -> str:
    names = list(names)
    if (name := known_as(word, names)) not in names:
        raise ParameterError(f"{key}.{word}", f"no {kind} has this name. {suggestion(word, names)}")
    return str(name)


def _target(problem: Problem, load: str, table: TargetTable, timeline: Timeline) -> LoadTarget:
    if table.settlement is not None:
        if not any(one.rigid for one in problem.loads if one.name == load):
            raise ParameterError(
                f"loads.{load}",
                'only a rigid plate can be given a settlement. Give the load kind = "rigid".',
            )
        return LoadTarget(table.settlement, is_settlement=True)
    if table.force is not None:
        if not (area := next(one.area for one in problem.loads if one.name == load)):
            raise ParameterError(
                f"loads.{load}.force",
                "a force is vertical, and this load does not lie all on ground that faces up. "
                "Give its pressure.",
            )
        return LoadTarget(table.force / area)
    if table.file or table.table:
        return timeline.load_table(f"loads.{load}", table)
    return LoadTarget(table.pressure or 0.0)


def _drains(problem: Problem, table: StageTable) -> dict[str, DrainSetting]:
    names = [drain.name for drain in problem.drains] + [one.name for one in problem.drain_fields]
    settings = dict(zip(names, problem.settings(len(problem.stages)), strict=True))
    changed = {}
    for word, change in table.drains.items():
        name = _known(word, names, "drains", "[[drain]] or [[drain_field]]")
        pressure = settings[name].pressure if change.pressure is None else change.pressure
        changed[name] = DrainSetting(change.open, pressure)
    return changed


def _heads(
    problem: Problem, table: StageTable, places: Mapping[str, tuple[int, ...]]
) -> dict[int | None, Polyline]:
    levels: dict[int | None, Polyline] = {}
    given = {}
    for word, line in table.heads.items():
        name = _known(word, ["table", *places], "heads", "[[layer]] or [[zone]]")
        if name == "table":
            levels[None] = polyline(line)
        else:
            given[f"heads.{word}"] = places[name], polyline(line)
    levels.update(heads_of(problem.mesh, problem.layers, given).items())
    return levels


def _construction(
    problem: Problem, table: StageTable, places: Mapping[str, tuple[int, ...]], sheets: list[str]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The layers that are placed, and those that are removed."""
    lifts = [name for name, layers in places.items() if problem.layers[layers[0]].is_fill]
    absent = problem.absent_layers(len(problem.stages))
    placed, removed = set[int](), set[int]()
    for word in table.place:
        kind = "[[fill]]" + " or [[geotextile]]" * bool(sheets)
        if (name := _known(word, lifts + sheets, "place", kind)) in sheets:
            continue
        (layer,) = places[name]
        if any(layer in stage.place for stage in problem.stages):
            raise ParameterError(f"place.{word}", "an earlier stage placed it. Place a lift once.")
        placed.add(layer)
    for word in table.remove:
        layers = {*places[_known(word, places, "remove", "[[fill]], [[zone]] or [[layer]]")]}
        if layers <= absent and not any(one.pit and one.name == word for one in problem.loads):
            raise ParameterError(
                f"remove.{word}",
                "it is not there: no earlier stage placed it, or one has removed it. Check the "
                "order of the stages.",
            )
        removed |= layers - absent
    return tuple(sorted(placed)), tuple(sorted(removed))


def _until(problem: Problem, stage: StageTable) -> StopCondition | None:
    if (table := stage.until) is None:
        return None
    if problem.step_times:
        raise ParameterError("until", "solver.times leaves no step free to stop on it. Remove one.")
    probes, mesh = {probe.name: probe for probe in problem.probes}, problem.mesh
    probe = probes[_known(table.probe, probes, "until.probe", "[[probe]]")] if table.probe else None
    corners = within(mesh.nodes[: mesh.corner_count], table.r, table.z, mesh.round_off)
    pressure, is_binding = table.excess_pore_pressure, not stage.has_duration
    return StopCondition(table.consolidation, pressure, probe, np.flatnonzero(corners), is_binding)
