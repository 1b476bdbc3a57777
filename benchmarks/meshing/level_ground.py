"""Level sites by thicknesses, and the same by lines. Every value is assumed."""

from copy import deepcopy

from .random_sections import SOILS, YIELDING_SOILS

DAY = 86400.0
_CLAY = {"name": "clay", "material": "clay", "thickness": 8, "pop": 15}
_COLUMN = {
    "mesh": {"radius": 1},
    "material": SOILS,
    "layer": [_CLAY],
    "drain": [{"on": "top"}],
    "load": [{"name": "load", "on": "top"}],
    "stage": [{"loads": {"load": 30}, "duration": "10 days"}, {"duration": "30 years"}],
    "probe": [{"name": "top", "at": [0, 0]}, {"name": "middle", "at": [0, -4]}],
    "output": {"fields": False, "report": False, "times": [DAY * 10**x for x in (1, 2, 3, 4)]},
}
_TANK = _COLUMN | {"mesh": {"radius": 40}, "load": [{"name": "load", "on": "top", "r": [0, 6]}]}
_BANK = _TANK | {
    "geometry": "plane-strain",
    "load": [],
    "fill": [{"name": "bank", "material": "sand", "thickness": 2, "radius": 12, "slope": 2}],
    "stage": [{"place": "bank", "duration": "10 days"}, {"duration": "30 years"}],
}
_CRUST = {"name": "crust", "material": "sand", "thickness": 1.5}
_DRAINS = {"name": "drains", "spacing": 2, "pattern": "square", "diameter": 0.05, "depth": 6}
SITES = {
    "a column": _COLUMN,
    "a tank": _TANK,
    "a tank on sand over S-CLAY1S": _TANK | {"layer": [_CRUST, _CLAY], "material": YIELDING_SOILS},
    "a bank": _BANK,
    "a bank on drains": _BANK | {"drain_field": [_DRAINS | {"r": [0, 12]}]},
}


def by_lines(site):
    site, z = deepcopy(site), 0.0
    site["mesh"]["r"] = [0, site["mesh"].pop("radius")]
    for layer in site["layer"]:
        layer["bottom"] = z = z - layer.pop("thickness")
    for fill in site.get("fill", ()):
        height, toe, slope = map(fill.pop, ("thickness", "radius", "slope"))
        fill["top"] = [[0, height], [toe - slope * height, height], [toe, 0]]
    return site
