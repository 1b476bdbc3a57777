"""A random site from a seed: its ground, its works and its stages."""

from typing import Any, NamedTuple

from .soils import Chance, Soil, draw_soil

Input = dict[str, Any]
CENTURY = 3.15e9
FILL = {
    "model": "mohr-coulomb",
    "young": 1.5e4,
    "poisson": 0.3,
    "cohesion": 5,
    "friction_angle": 33,
    "unit_weight": 19,
    "free_draining": True,
}


class RandomSite(NamedTuple):
    problem: Input
    capacity: float  # the estimated pressure at collapse
    features: list[str]


def random_site(seed: int) -> RandomSite:
    chance = Chance(seed)
    radius = chance.decades(0.03, 50)  # of the load
    depth = min(radius * chance.decades(0.5, 4), 40.0)
    surcharge = chance.decades(5, 200 if radius < 1 else 40) if chance.happens(0.6) else 0.0
    shares = [chance.between(1, 4) for _ in range(chance.one_of(1, 2, 3, 4, 5))]
    # Thin ground is all but stress-free throughout.
    soils = [draw_soil(chance, not surcharge and (not n or depth < 3)) for n in range(len(shares))]
    thicknesses = [depth * share / sum(shares) for share in shares]
    table = chance.one_of(0, 0, -0.15 * depth, 0.1 * depth)
    problem: Input = {
        "geometry": chance.one_of("axisymmetric", "axisymmetric", "plane-strain"),
        "mesh": {"radius": radius + max(2 * depth, radius)},
        "water": {"table": table},
        "initial": {"surcharge": surcharge},
        "layer": [
            {"name": f"layer {n}", "material": f"soil {n}", "thickness": thickness} | soil.layer
            for n, (soil, thickness) in enumerate(zip(soils, thicknesses, strict=True))
        ],
        "material": {f"soil {n}": soil.material for n, soil in enumerate(soils)},
        "drain": [{"name": face, "on": face} for face in ("top", "bottom")[: chance.one_of(1, 2)]],
        "probe": [{"name": "middle", "at": [0, -depth / 2]}],
        "output": {"fields": False},
    }
    capacity = _capacity(soils, thicknesses, surcharge, radius)
    pressure, features = capacity * chance.between(0.15, 0.7), [soil.law for soil in soils]
    height = min(pressure / FILL["unit_weight"], radius / 5, 6.0)
    if height > 0.5 and chance.happens(0.6):
        features.append("fill")
        stages = _fill(chance, problem, radius, height)
    else:
        features.append(kind := chance.one_of("flexible", "smooth plate", "rough plate"))
        stages = _load(chance, problem, radius, pressure, kind)
    problem["stage"] = stages
    if depth > 3:
        features += _works(chance, problem, radius, depth, soils)
    features += _trench(chance, problem, radius, soils[0])
    return RandomSite(problem, capacity, features)


def _capacity(soils: list[Soil], thicknesses: list[float], stress: float, radius: float) -> float:
    """The weakest layer's, with the load spread by one in two down to it."""
    capacities, depth = [], 0.0
    for soil, thickness in zip(soils, thicknesses, strict=True):
        capacities.append(soil.capacity(stress) * (1 + depth / (2 * radius)))
        depth, stress = (
            depth + thickness,
            stress + (soil.material["unit_weight"] - 9.81) * thickness,
        )
    return min(capacities)


def _timing(chance: Chance) -> Input:
    duration = chance.decades(1, CENTURY)
    ramp = duration * chance.one_of(0, 1, chance.decades(1e-3, 1))
    timed = {"duration": duration, "ramp": ramp}
    return chance.one_of(timed, timed, timed, timed, {"duration": 0}, {"drained": True})


def _load(chance: Chance, problem: Input, radius: float, pressure: float, kind: str) -> list[Input]:
    load = {"name": "load", "on": "top", "r": [0, radius]}
    if kind != "flexible":
        load |= {"kind": "rigid", "rough": kind == "rough plate"}
        if chance.happens(0.5):
            problem["drain"][0]["r"] = [radius, problem["mesh"]["radius"]]
    problem["load"] = [load]
    shares = chance.one_of([1], [1], [0.5, 1], [1, chance.between(0, 0.5), 1])
    stages = [_timing(chance) | {"loads": {"load": share * pressure}} for share in shares]
    if chance.happens(0.15):
        time = chance.decades(10, 1e7)
        points = [[time, pressure / 2], [3 * time, pressure / 2], [4 * time, shares[0] * pressure]]
        stages[0] = {"loads": {"load": {"table": points}}}
    return [*stages, {"duration": chance.decades(1e3, CENTURY)}]


def _fill(chance: Chance, problem: Input, radius: float, height: float) -> list[Input]:
    problem["material"]["fill"] = FILL
    lifts = [f"lift {n}" for n in range(chance.one_of(1, 2, 3))]
    problem["fill"] = [
        {"name": name, "material": "fill", "thickness": height / len(lifts)} for name in lifts
    ]
    problem["fill"][0] |= {"radius": radius, "slope": chance.between(1.5, 3)}
    stages = [{"place": name, "duration": chance.decades(1e5, 3e7)} for name in lifts]
    stages.append({"duration": chance.decades(1e6, CENTURY)})
    if chance.happens(0.5):
        stages += [{"remove": lifts[-1], "duration": chance.decades(1e5, 1e7)}, {"duration": 3e8}]
    return stages


def _works(
    chance: Chance, problem: Input, radius: float, depth: float, soils: list[Soil]
) -> list[str]:
    features, stages = [], problem["stage"]
    if chance.happens(0.5):
        features.append("drain field")
        field = {
            "name": "wicks",
            "r": [0, radius],
            "depth": depth * chance.one_of(1, chance.between(0.5, 1)),
            "spacing": chance.between(0.9, 2.5),
            "pattern": chance.one_of("square", "triangular"),
            "band": [0.1, 0.004],
            "smear": {"diameter": 0.25, "permeability_ratio": chance.between(1, 5)},
            "discharge_capacity": chance.decades(3e-7, 3e-5),
            "installed": chance.one_of(0, 0.5 * stages[0].get("duration", 0)),
        }
        problem["drain_field"] = [field]
        if chance.happens(0.4):
            features.append("vacuum")
            pumping = {"duration": chance.decades(1e6, 3e7), "ramp": 3e5}
            stages.append(pumping | {"drains": {"wicks": -chance.between(20, 70)}})
            stages.append(pumping | {"drains": {"wicks": chance.one_of(0, "closed")}})
    if any(soil.law != "sand" for soil in soils) and chance.happens(0.3):
        features.append("until")
        until = {"consolidation": chance.between(0.5, 0.95)}
        stages.insert(1, {"until": until, "duration": CENTURY})
    return features


def _trench(chance: Chance, problem: Input, radius: float, soil: Soil) -> list[str]:
    """Dug first, beside the load, to a depth that its sides can stand."""
    stands = soil.capacity(0.0) / 4 - problem["initial"]["surcharge"]
    thickness = problem["layer"][0]["thickness"]
    cut = min(stands / 20, thickness / 2, 2.0)
    if cut < min(thickness / 10, 0.5) or chance.happens(0.4):
        return []
    problem["zone"] = [{"name": "trench", "r": [1.6 * radius, 2 * radius], "z": [-cut, 0]}]
    problem["stage"].insert(0, {"remove": "trench", "duration": chance.decades(1e4, 1e6)})
    return ["trench"]
