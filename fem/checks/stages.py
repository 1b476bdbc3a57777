"""Refuses stages that cannot be carried out, before any of them is run."""

import numpy as np

from clayfem.core.arrays import Mask
from clayfem.core.parameters import ParameterError
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.drainage import Drainage
from clayfem.fem.mesh.mesh import connected_parts
from clayfem.fem.problem import DrainSetting, Problem, point_text
from clayfem.fem.stages.stop_criterion import StopCriterion

ATMOSPHERE = 101.325  # kPa


def check_stages(discretization: Discretization) -> None:
    problem = discretization.problem
    _check_suction(problem, problem.settings(0), "")
    loaded = dict.fromkeys((load.name for load in problem.loads), False)
    for number, stage in enumerate(problem.stages, 1):
        key = stage.key
        absent, settings = problem.absent_layers(number), problem.settings(number)
        if stage.place or stage.remove:
            _check_standing(problem, problem.present_elements(absent), key)
        acting = {name for name, is_on in loaded.items() if is_on}
        for name, target in stage.targets.items():
            loaded[name] = bool(target.value or target.is_settlement)
            if loaded[name] or any(pressure for _, pressure in target.table):
                acting.add(name)
        _check_loads(problem, problem.present_elements(absent), acting, key)
        if stage.drains:
            _check_suction(problem, settings, f"{key}.drains")
        if number == 1 or stage.drains or stage.place or stage.remove:
            _check_free_draining(discretization, absent, settings, key)
        if stage.until:
            _check_until(discretization, number, key)


def _check_standing(problem: Problem, present: Mask, key: str) -> None:
    mesh = problem.mesh
    sides = mesh.outline(present)
    is_fill = problem.is_fill
    is_bare = (mesh.normals(sides)[:, 1] < -1e-3) & ~problem.fixed[mesh.sides[sides, 2], 1]
    for side in sides[is_bare & is_fill[sides // 4]][:1]:
        raise ParameterError(
            key,
            f'the lift "{problem.layers[problem.layer_of_element[side // 4]].name}" would stand on '
            f"nothing at {point_text(mesh.nodes[mesh.sides[side, 2]])}. Place lifts from the "
            "bottom up, and remove them from the top down.",
        )
    # Elements that share no more than a corner are not joined.
    middles = mesh.cells[present, 4:]
    middles = np.where(middles < mesh.corner_count, middles[:, :1], middles)
    parts = connected_parts(middles, len(mesh.nodes))[middles[:, 0]]
    loose = ~np.isin(parts, parts[problem.fixed[middles, 1].any(axis=1)])
    if loose.any() or not present.any():
        where = f" near {point_text(mesh.nodes[middles[loose.argmax(), 0]])}" if loose.any() else ""
        raise ParameterError(
            f"{key}.remove",
            f"nothing would hold up the ground{where}. Remove what lies above it as well, and "
            "leave ground on the supports.",
        )


def _check_loads(problem: Problem, present: Mask, acting: set[str], key: str) -> None:
    mesh = problem.mesh
    is_fill = problem.is_fill
    for load in filter(lambda load: load.name in acting, problem.loads):
        if not present[load.sides // 4].all():
            raise ParameterError(
                key,
                f'the load "{load.name}" would act on ground that is not there. Place the ground '
                "before it is loaded, and bring the load to 0 in a stage before it is removed. To "
                "load fill, give its name as the load's on.",
            )
        # Fill may be heaped over a load.
        against = mesh.opposed[np.isin(mesh.opposed[:, 0], load.sides), 1] // 4
        if (present & ~is_fill)[against].any():
            raise ParameterError(
                f"load.{load.name}.on",
                "it runs inside the ground. Load an outer boundary, or remove what covers it.",
            )


def _check_suction(problem: Problem, settings: list[DrainSetting], key: str) -> None:
    tops = (problem.mesh.nodes[drain.nodes] for drain in problem.drains)
    outlets = [
        ("drain", drain.name, nodes[nodes[:, 1].argmax()])
        for drain, nodes in zip(problem.drains, tops, strict=True)
    ] + [
        ("drain_field", x.name, x.heads.points[np.argmax(x.heads.z)]) for x in problem.drain_fields
    ]
    for (kind, name, head), setting in zip(outlets, settings, strict=True):
        least = -ATMOSPHERE - float(problem.water.pressure(head))
        if setting.pressure < least:
            raise ParameterError(
                f"{key}.{name}" if key else f"{kind}.{name}.pressure",
                f"{setting.pressure:g} kPa is a suction beyond one atmosphere, which no pump can "
                f"give. Stay above {least:.4g} kPa; on site a vacuum reaches some -80 kPa.",
            )


def _check_free_draining(
    discretization: Discretization, absent: frozenset[int], settings: list[DrainSetting], key: str
) -> None:
    problem = discretization.problem
    if not any(layer.drains_freely for layer in problem.layers):
        return
    drainage = Drainage(discretization, absent, settings)
    for body in drainage.domain.free_draining_bodies:
        touching = {
            settings[number].pressure: problem.drains[number].name
            for number, is_resisted in drainage.outlets_in(body).items()
            if number < len(problem.drains) and not is_resisted
        }
        if len(touching) > 1:
            first, second, *_ = touching.values()
            where = point_text(problem.mesh.nodes[body.corners[0]])
            raise ParameterError(
                key,
                f'the drains "{first}" and "{second}" hold different pressures in the '
                f"free-draining ground at {where}. Close one, or give that ground a permeability.",
            )


def _check_until(discretization: Discretization, number: int, key: str) -> None:
    problem, key = discretization.problem, f"{key}.until"
    until, settings = problem.stages[number - 1].until, problem.settings(number)
    assert until is not None
    water = problem.water_after(number)
    drainage = Drainage(discretization, problem.absent_layers(number), settings, water)
    final = drainage.steady_pressures(
        discretization.initial, np.array([one.pressure for one in settings])
    )
    criterion = StopCriterion(discretization, until, drainage.domain.consolidating, final, water)
    if not len(criterion.corners):
        raise ParameterError(
            key, "it watches no ground that consolidates. Widen its ranges (z is negative below)."
        )
    if not (drainage.reached() & ~drainage.drained)[criterion.corners].any():
        raise ParameterError(
            key, "it can never be met: no open drain reaches the ground that it watches. Add one."
        )
    if until.pressure is None:
        return
    lowest, highest = criterion.long_term_range
    can_rise = until.pressure < lowest - 1e-9 and _is_unloaded(problem, number)
    if until.pressure <= highest + 1e-9 and not can_rise:
        raise ParameterError(
            f"{key}.excess_pore_pressure",
            f"it can never be met: with the drains as they are, the pressure only tends to "
            f"{highest + 0.0:.4g} kPa. Give a value above that, which waits for suction too.",
        )


def _is_unloaded(problem: Problem, stages: int) -> bool:
    """Whether these stages take weight off, change a head or raise a drain's pressure."""
    reached: dict[str, float] = {}
    for number, stage in enumerate(problem.stages[:stages]):
        changes = zip(problem.settings(number), problem.settings(number + 1), strict=True)
        if (
            stage.remove
            or stage.heads
            or any(new.pressure * new.is_open > old.pressure * old.is_open for old, new in changes)
        ):
            return True
        for name, target in stage.targets.items():
            values = [reached.get(name, 0.0), *(value for _, value in target.table), target.value]
            if (np.diff(values) < 0).any():
                return True
            reached[name] = target.value
    return False
