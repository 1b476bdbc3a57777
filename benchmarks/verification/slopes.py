"""Published slopes, and loads with a known collapse pressure, as input for a factor of safety."""

from typing import NamedTuple

DRY = {"table": -100}


def soil(cohesion, friction, weight, **more):
    keys = {"model": "mohr-coulomb", "young": 1e5, "poisson": 0.3, "free_draining": True}
    return keys | {"cohesion": cohesion, "friction_angle": friction, "unit_weight": weight} | more


def slope(surface, base, material):
    return {
        "geometry": "plane-strain",
        "mesh": {"r": [surface[0][0], surface[-1][0]], "surface": surface},
        "water": DRY,
        "material": {"soil": material},
        "layer": [{"name": "soil", "material": "soil", "bottom": base}],
        "stage": [{"name": "standing", "drained": True, "safety": True}],
    }


def tandjiria(sheet=None):
    """Sand on undrained clay. The sheet is stiff enough to let the fill be built."""
    tables = slope([[0, 3], [30, 3]], 0, soil(20, 0, 20))
    tables["material"]["sand"] = soil(0, 37, 17)
    tables["fill"] = [{"name": "fill", "material": "sand", "top": [[0, 9], [10, 9], [20, 3]]}]
    tables["stage"][0]["place"] = ["fill"]
    if sheet:
        keys = {"name": "sheet", "z": 3, "r": [0, 20], "stiffness": 2000, "strength": sheet}
        tables["geotextile"] = [keys]
        tables["stage"][0]["place"].append("sheet")
    return tables


def footing(geometry, kind="flexible", pressure=60.0, su=20.0):
    """A load 2 m wide on uniform clay."""
    return {
        "geometry": geometry,
        "mesh": {"radius": 6},
        "material": {"clay": soil(su, 0, 18)},
        "layer": [{"name": "clay", "material": "clay", "thickness": 4, "k0": 1}],
        "load": [{"name": "load", "on": "top", "r": [0, 1], "kind": kind}],
        "stage": [{"name": "loaded", "drained": True, "loads": {"load": pressure}, "safety": True}],
    }


class Published(NamedTuple):
    tables: dict
    factor: float


SLOPES = {
    "Griffiths and Lane 2": Published(
        slope([[0, 10], [12, 10], [32, 0], [52, 0]], -5, soil(10, 20, 20)), 1.366
    ),
    "Griffiths and Lane 4": Published(
        slope([[0, 20], [20, 20], [40, 10], [60, 10]], 0, soil(50, 0, 20)), 1.47
    ),
    "ACADS 1a": Published(
        slope([[20, 25], [30, 25], [50, 35], [70, 35]], 20, soil(3, 19.6, 20)), 0.987
    ),
    "Arai and Tagyo 1": Published(
        slope([[0, 15], [18, 15], [48, 35], [66, 35]], 0, soil(41.65, 15, 18.82)), 1.401
    ),
    "Tandjiria": Published(tandjiria(), 1.21),
    "Tandjiria, with a sheet": Published(tandjiria(sheet=44), 1.35),
}


def clay_under_a_strip(keys, pressure, preload=0.0, **layer):
    """Clay as heavy as water under 50 kPa, so it is all alike. A rigid strip is loaded at once."""
    usual = {"lambda": 0.3, "kappa": 0.04, "e0": 2.0, "friction_angle": 26}
    return {
        "geometry": "plane-strain",
        "mesh": {"radius": 6},
        "initial": {"surcharge": 50},
        "material": {"clay": usual | {"unit_weight": 9.81, "permeability": 1e-9} | keys},
        "layer": [{"name": "clay", "material": "clay", "thickness": 4} | layer],
        "load": [
            {"name": "preload", "on": "top"},
            {"name": "strip", "on": "top", "r": [0, 1], "kind": "rigid"},
        ],
        "drain": [{"on": "top", "name": "top"}],
        "stage": [
            {"name": "preloaded", "drained": True, "loads": {"preload": preload}},
            {"name": "loaded", "duration": 0, "loads": {"strip": pressure}, "safety": True},
        ],
    }
