"""A random site from a seed: its ground, its works and its stages."""

from copy import deepcopy
from typing import Any, NamedTuple

from .soils import Chance, Soil, draw_soil

Input = dict[str, Any]
CENTURY = 3.15e9
WATER = 9.81


class RandomSite(NamedTuple):
    unit_problem: Input  # with a largest load of 1 kPa, or fill of that weight
    estimate: float  # of the pressure at collapse, by hand
    share: float  # of the measured collapse load that it is to carry
    depth: float
    features: list[str]
    overburden: float = 0.0  # that a footing replaces. The other pressures are net.
    area: float | None = None  # of a load that is given as a force

    def load(self, pressure: float) -> float | Input:
        gross = pressure + self.overburden
        return {"force": gross * self.area} if self.area else gross

    def problem(self, pressure: float) -> Input:
        """Fill keeps its shape, and its effective weight is scaled."""
        problem = deepcopy(self.unit_problem)
        if "fill" in problem:
            weight = pressure / sum(lift["thickness"] for lift in problem["fill"])
            weights = {"moist_unit_weight": weight, "unit_weight": WATER + 0.55 * weight}
            problem["material"]["fill"] |= weights
        for stage in problem["stage"]:
            match stage.get("loads"):
                case {"load": {"table": points}}:
                    points[:] = [[time, share * pressure] for time, share in points]
                case {"load": share}:
                    stage["loads"]["load"] = self.load(share * pressure)
        return problem


def random_site(seed: int) -> RandomSite:
    chance = Chance(seed)
    radius = chance.decades(0.03, 1) if chance.happens(0.15) else chance.decades(1, 50)
    depth = min(radius * chance.decades(0.5, 4), 40.0)
    surcharge = chance.decades(5, 200 if radius < 1 else 40) if chance.happens(0.35) else 0.0
    soils, thicknesses = _strata(chance, depth)
    problem: Input = {
        "geometry": chance.one_of("axisymmetric", "axisymmetric", "plane-strain"),
        "mesh": {"radius": radius + 2 * max(depth, radius)},
        "water": {"table": chance.one_of(0, 0, -0.15 * depth, -0.15 * depth, 0.1 * depth)},
        "initial": {"surcharge": surcharge},
        "layer": [
            {"name": f"layer {n}", "material": f"soil {n}", "thickness": thickness} | soil.layer
            for n, (soil, thickness) in enumerate(zip(soils, thicknesses, strict=True))
        ],
        "material": {f"soil {n}": soil.material for n, soil in enumerate(soils)},
        "drain": [{"name": face, "on": face} for face in ("top", "bottom")[: chance.one_of(1, 2)]],
        "probe": [{"name": "middle", "at": [0, -depth / 2]}],
        "zone": [],
        "output": {"fields": False},
    }
    estimate, features = _capacity(soils, thicknesses, surcharge, radius), _names(soils, surcharge)
    if radius > 3 and chance.happens(0.5):
        height = min(max(estimate / 25, 0.5), radius / 5, 6.0)
        features += _fill(chance, problem, radius, height)
    else:
        features += _load(chance, problem, radius)
    if depth > 3:
        features += _works(chance, problem, radius, depth, soils)
    features += _lens(chance, problem, radius) + _pit(chance, problem, radius, soils[0])
    return RandomSite(problem, estimate, chance.between(0.3, 0.8), depth, features)


def _strata(chance: Chance, depth: float) -> tuple[list[Soil], list[float]]:
    shares = [chance.between(1, 4) for _ in range(chance.one_of(1, 2, 2, 3, 4))]
    soils = [draw_soil(chance) for _ in shares]
    if chance.happens(0.2):
        soils[0] = draw_soil(chance, "sand")
    if len(soils) > 1 and chance.happens(0.3):
        seam = draw_soil(chance, "sand")
        soils.insert(-1, Soil("seam", seam.material, seam.layer))
        shares.insert(-1, 0.03 * sum(shares))
    return soils, [depth * share / sum(shares) for share in shares]


def _names(soils: list[Soil], surcharge: float) -> list[str]:
    names = [soil.law for soil in soils] + [soil.material["model"] for soil in soils]
    names += ["creep" for soil in soils if "creep" in soil.material]
    names += [
        "OCR over 10"
        for soil in soils
        if "lambda" in soil.material and soil.layer.get("ocr", 1) > 10
    ]
    if not surcharge and (soils[0].law == "sand" or "lambda" in soils[0].material):
        names.append("bare sand" if soils[0].law == "sand" else "bare clay")
    return names


def _capacity(soils: list[Soil], thicknesses: list[float], stress: float, radius: float) -> float:
    """The weakest layer's, with the load spread by one in two down to it."""
    capacities, depth = [], 0.0
    for soil, thickness in zip(soils, thicknesses, strict=True):
        weight = soil.material["unit_weight"] - WATER
        within = stress + weight * min(thickness, radius) / 5
        capacities.append(soil.capacity(within) * (1 + depth / (2 * radius)))
        depth, stress = depth + thickness, stress + weight * thickness
    return min(capacities)


def _timing(chance: Chance, shortest: float, longest: float) -> Input:
    duration = chance.decades(shortest, longest)
    ramp = duration * chance.one_of(0, 1, chance.decades(1e-3, 1))
    timed = {"duration": duration, "ramp": ramp}
    return chance.one_of(timed, timed, timed, timed, {"duration": 0}, {"drained": True})


def _load(chance: Chance, problem: Input, radius: float) -> list[str]:
    kind = chance.one_of("flexible", "smooth plate", "rough plate")
    load = {"name": "load", "on": "top", "r": [0, radius]}
    if kind != "flexible":
        load |= {"kind": "rigid", "rough": kind == "rough plate"}
        if chance.happens(0.5):
            problem["drain"][0]["r"] = [radius, problem["mesh"]["radius"]]
    problem["load"] = [load]
    shares = chance.one_of([1], [0.5, 1], [1, chance.between(0, 0.5), 1])
    stages = [_timing(chance, 1, CENTURY) | {"loads": {"load": share}} for share in shares]
    if chance.happens(0.15):
        time = chance.decades(10, 1e7)
        points = [[time, 0.5], [3 * time, 0.5], [4 * time, shares[0]]]
        stages[0] = {"loads": {"load": {"table": points}}}
    problem["stage"] = [*stages, {"duration": chance.decades(1e3, CENTURY)}]
    return [kind] + ["reloading"] * (len(shares) == 3)


def _fill(chance: Chance, problem: Input, radius: float, height: float) -> list[str]:
    problem["material"]["fill"] = draw_soil(chance, "sand").material
    lifts = [f"lift {n}" for n in range(chance.one_of(1, 2, 3))]
    problem["fill"] = [
        {"name": name, "material": "fill", "thickness": height / len(lifts)} for name in lifts
    ]
    problem["fill"][0] |= {"radius": radius, "slope": chance.between(2, 3.5)}
    stages = [_timing(chance, 1e5, 3e7) | {"place": name} for name in lifts]
    stages.append({"duration": chance.decades(1e6, CENTURY)})
    if chance.happens(0.5):
        stages += [{"remove": lifts[-1], "duration": chance.decades(1e5, 1e7)}, {"duration": 3e8}]
    problem["stage"] = stages
    if chance.happens(0.4):
        problem["water"]["table"] = height * chance.between(0.1, 0.9)
    return ["sand fill"] + ["water in a lift"] * (0 < problem["water"]["table"] < height)


def _works(
    chance: Chance, problem: Input, radius: float, depth: float, soils: list[Soil]
) -> list[str]:
    features, stages = [], problem["stage"]
    if all("free_draining" in soil.material for soil in soils):
        return []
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
        if chance.happens(0.5):
            features.append("vacuum")
            sucking = ["wicks"]
            if chance.happens(0.7) and "permeability" in soils[0].material:
                features.append("overlapping drains")
                sheet = {"name": "sheet", "on": "top", "r": [0, radius], "open": False}
                problem["drain"].insert(chance.one_of(0, 1), sheet)
                sucking.append("sheet")
            pumping = {"duration": chance.decades(1e6, 3e7), "ramp": 3e5}
            for setting in (-chance.between(20, 70), chance.one_of(0, "closed")):
                stages.append(pumping | {"drains": dict.fromkeys(sucking, setting)})
    if chance.happens(0.3):
        features.append("until")
        until = {"consolidation": chance.between(0.5, 0.95)}
        stages.insert(1, {"until": until, "duration": CENTURY})
    return features


def _lens(chance: Chance, problem: Input, radius: float) -> list[str]:
    """Of sand, enclosed in the lowest layer."""
    if "free_draining" in problem["material"][problem["layer"][-1]["material"]] or chance.happens(
        0.8
    ):
        return []
    *above, own = (layer["thickness"] for layer in problem["layer"])
    z = [-sum(above) - share * own for share in (0.8, 0.6)]
    problem["material"]["lens"] = draw_soil(chance, "sand").material
    problem["zone"].append({"name": "lens", "material": "lens", "r": [0, 1.3 * radius], "z": z})
    return ["lens"]


def _pit(chance: Chance, problem: Input, radius: float, soil: Soil) -> list[str]:
    """Dug first. Its sides are upright in soil with cohesion, and otherwise at 1 in 5."""
    surcharge, thickness = problem["initial"]["surcharge"], problem["layer"][0]["thickness"]
    stands = (soil.capacity(0.0) / 5 - surcharge) / 20
    if "friction_angle" in soil.material:
        stands = min(stands, (soil.material.get("cohesion", 0.0) - surcharge) / 10)
    cut = min(stands, thickness / 2, radius, 2.0)
    if chance.happens(0.5):
        return []
    pit: Input = {"name": "pit", "r": [1.6 * radius, 2 * radius], "z": [-cut, 0]}
    if cut >= min(thickness / 10, 0.5):
        if "load" in problem and chance.happens(0.5):
            pit["r"] = [0, radius]
            problem["load"][0]["on"] = "pit"
            problem["drain"] = [one for one in problem["drain"] if one["name"] != "sheet"]
            problem["drain"].append({"name": "sheet", "on": "pit"})
    elif surcharge or chance.happens(0.5):
        return []
    else:
        cut, near, far = min(thickness / 2, radius / 12), 1.5 * radius, 2.6 * radius
        corners = [[near, 0], [near + 5 * cut, -cut], [far - 5 * cut, -cut], [far, 0]]
        pit = {"name": "pit", "polygon": corners}
    problem["zone"].append(pit)
    problem["stage"].insert(0, {"remove": "pit", "duration": chance.decades(1e4, 1e6)})
    return ["pit"]
