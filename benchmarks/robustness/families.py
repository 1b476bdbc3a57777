"""The random sites again, each time with one group of features added."""

import math
from collections.abc import Callable

from .random_sites import RandomSite, random_site
from .soils import Chance

BASE = "base"


def _large_strain(chance: Chance, site: RandomSite) -> RandomSite:
    site.unit_problem["strain"] = "large"
    return site


def _footing(chance: Chance, site: RandomSite) -> RandomSite | None:
    """A raft or a depth, or both, and perhaps forces in the place of pressures."""
    problem = site.unit_problem
    if "load" not in problem:
        return None
    (load,), top = problem["load"], problem["layer"][0]
    radius = load["r"][1]
    # A table would put on the weight of the ground that is dug out at another time.
    is_tabled = any(isinstance(one.get("loads", {}).get("load"), dict) for one in problem["stage"])
    if load["on"] == "top" and not is_tabled and chance.happens(0.6):
        load["depth"] = min(radius, top["thickness"], 3.0) * chance.between(0.2, 0.9)
        weight = problem["material"][top["material"]]["unit_weight"] * load["depth"]
        site = site._replace(overburden=problem["initial"]["surcharge"] + weight)
        site.features.append("depth")
        problem["probe"][0]["at"][1] = -(load["depth"] + site.depth) / 2  # under the footing
        for drain in problem["drain"]:
            if drain["name"] == "sheet":
                drain["on"] = "load"
    if "depth" not in load or chance.happens(0.4):
        load |= {"kind": "raft", "young": 2e7, "poisson": 0.2, "rough": chance.happens(0.5)}
        load["thickness"] = radius * chance.decades(0.02, 0.2)
        site.features.append("raft")
    if chance.happens(0.5):
        is_strip = problem["geometry"] == "plane-strain"
        site = site._replace(area=radius if is_strip else math.pi * radius**2)
        site.features.append("force")
    return site


def _stiff_clay(chance: Chance, site: RandomSite) -> RandomSite | None:
    """Each clay gets a cap on its dry side or a small-strain stiffness, or both."""
    clays = [keys for keys in site.unit_problem["material"].values() if "lambda" in keys]
    for keys in clays:
        if "variable_kappa" not in keys and chance.happens(0.6):
            swelling = 0.5 * (1 + keys["e0"]) * 100 / keys["kappa"]  # about G, at 100 kPa
            modulus = swelling * chance.between(3, 10)
            own = {"G0": modulus, "gamma07": chance.decades(1e-4, 1e-3), "stress": 100}
            keys["small_strain"] = chance.one_of(own, {"ip": chance.between(10, 80)})
            site.features.append("small_strain")
        if "small_strain" not in keys or chance.happens(0.5):
            keys["hvorslev"] = chance.between(0.5, 0.9)
            site.features.append("hvorslev")
    return site if clays else None


# Each gives None for a site that has no place for its features.
FAMILIES: dict[str, Callable[[Chance, RandomSite], RandomSite | None]] = {
    BASE: lambda chance, site: site,
    "large-strain": _large_strain,
    "footings": _footing,
    "stiff-clay": _stiff_clay,
}
# Ground that is let move has no sharp collapse load, so it takes that of small strain.
MEASURED_AS = {"large-strain": BASE}


def member(family: str, seed: int) -> RandomSite | None:
    return FAMILIES[family](Chance([seed, 1]), random_site(seed))
