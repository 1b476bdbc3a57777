"""Seeded sites, each put in two ways that must give one answer. Every value is assumed."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from sites import CLAY, DAY, ELASTIC, SAND, history

SEEDS = range(4)
PROBES = {"top": [0, 0], "lens": [1, -2.5], "deep": [3, -5], "far": [7, -1.5]}
WALLED = CLAY | {"model": "modified-cam-clay", "attraction": 30}  # so that the pit stands


def random_site(seed):
    """Clay with lenses of sand, under a load, fill, digging, drains and changing heads."""
    chance = np.random.default_rng(seed)

    def maybe(*entries):
        return [entry for entry in entries if chance.random() < 0.6]

    clay = (WALLED if seed % 4 == 3 else ELASTIC) | {"permeability": 10 ** chance.uniform(-9, -8)}
    field = {"name": "wicks", "spacing": 2.5, "pattern": "square", "diameter": 0.05, "depth": 4}
    fields = maybe(field | {"r": [0, 2], "discharge_capacity": 10 ** chance.uniform(-8, -6)})
    drains = [
        {"name": "surface", "on": "top"},
        {"name": "pump", "on": "top", "r": [0, int(chance.integers(1, 3)) * 2]},
        *maybe({"name": "base", "on": "bottom", "pressure": chance.uniform(-10, 10)}),
    ]
    vacuum = {one["name"]: -chance.uniform(5, 30) for one in (drains[1], *fields)}
    problem = {
        "geometry": str(chance.choice(["axisymmetric", "plane-strain"])),
        "mesh": {"radius": 8, "divisions": [4, 8]},
        "water": {"table": chance.uniform(-1.5, 0.4)},
        "initial": {"surcharge": 30},
        "material": {"clay": clay, "sand": dict(SAND), "fill": SAND | {"moist_unit_weight": 17}},
        "layer": [{"name": "clay", "material": "clay", "thickness": 6, "ocr": 1.2}],
        "zone": [
            {"name": "lens", "material": "sand", "r": [0, 4], "z": [-3, -2]},
            {"name": "pit", "r": [6, 8], "z": [-1, 0]},
            *maybe({"name": "pocket", "material": "sand", "r": [2, 6], "z": [-5, -4]}),
        ],
        "fill": [{"name": "lift", "material": "fill", "thickness": 0.5, "radius": 4, "slope": 4}],
        "drain": drains,
        "drain_field": fields,
        "load": [
            {"name": "pad", "on": "top", "r": [0, 2]},
            {"name": "yard", "on": "top", "r": [0, 6]},
        ],
        "probe": [{"name": name, "at": at} for name, at in PROBES.items()],
        "stage": [
            # Not in no time at all, in which no permeability lets water pass.
            {"name": "instant", "duration": 600, "loads": {"yard": chance.uniform(2, 8)}},
            {"name": "ramp", "duration": 40 * DAY, "loads": {"pad": 10}, "drains": vacuum},
            {
                "name": "build",
                "duration": 200 * DAY,
                "ramp": 9 * DAY,
                "place": "lift",
                "remove": "pit",
            },
            {"name": "end", "drained": True},
        ],
        "output": {"fields": False, "report": False},
    }
    if seed % 4 == 0:
        aquifer = {"name": "gravel", "material": "gravel", "thickness": 1}
        problem["layer"].append(aquifer | {"head": chance.uniform(-3, 1)})
        problem["material"]["gravel"] = SAND
        levels = {"gravel": chance.uniform(-6.5, -2), "table": chance.uniform(-2.5, 0.3)}
        problem["stage"][2]["heads"] = levels
    return problem


@cache
def history_of(seed):
    return history(random_site(seed))


def assert_same(seed, other, tolerance):
    """Settlements and pore pressures at the end of each stage, against their peaks."""
    ends = [stage["name"] for stage in random_site(seed)["stage"]]
    runs = history_of(seed), history(other)
    for quantity in ("settlement_m", "excess_pore_pressure_kPa"):
        first, second = (
            np.array(
                [
                    [rows[f"{at}.{quantity}"][rows["stage"] == end][-1] for at in PROBES]
                    for end in ends
                ]
            )
            for rows in runs
        )
        assert np.abs(first - second).max() < tolerance * np.abs(first).max()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_tables_changes_nothing(seed):
    problem = random_site(seed)
    turned = {key: problem[key][::-1] for key in ("zone", "drain", "load", "probe")}
    turned["material"] = dict(reversed(problem["material"].items()))
    assert_same(seed, dict(reversed((problem | turned).items())), 2e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_free_draining_equals_a_very_high_permeability(seed):
    permeable = deepcopy(random_site(seed))
    permeable["material"]["sand"] |= {"free_draining": False, "permeability": 0.1}
    assert_same(seed, permeable, 5e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stage_split_in_two_equals_the_whole(seed):
    problem, share = random_site(seed), np.random.default_rng(seed).uniform(0.1, 0.9)
    instant, ramp, build, end = problem["stage"]
    part = {
        key: {name: share * value for name, value in ramp[key].items()}
        for key in ("loads", "drains")
    }
    wait = (1 - share) * build["duration"]
    stages = [
        {"duration": share * 600, "loads": {"yard": share * instant["loads"]["yard"]}},
        instant | {"duration": (1 - share) * 600},
        part | {"duration": share * ramp["duration"]},
        ramp | {"duration": (1 - share) * ramp["duration"]},
        build | {"name": "begun", "duration": build["duration"] - wait},
        {"name": "build", "duration": wait},
        end,
    ]
    assert_same(seed, problem | {"stage": stages}, 5e-3)


UNITS = {
    ("mm", 1e-3): "radius thickness r z at table head gravel spacing diameter depth",
    ("tf/m2", 9.80665): "young surcharge pressure pad yard pump wicks",
    ("hours", 3600.0): "duration ramp",
    ("cm/s", 0.01): "permeability",
    ("N/m3", 1e-3): "unit_weight moist_unit_weight",
    ("m3/day", 1 / DAY): "discharge_capacity",
}


def in_other_units(value, key=""):
    if isinstance(value, dict):
        return {name: in_other_units(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [in_other_units(item, key) for item in value]
    for (unit, size), keys in UNITS.items():
        if key in keys.split():
            return f"{float(value) / size!r} {unit}"
    return value


@pytest.mark.parametrize("seed", SEEDS)
def test_other_units_give_the_same_answer(seed):
    problem = random_site(seed)
    assert_same(seed, in_other_units(problem), 2e-4)
