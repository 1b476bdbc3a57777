"""Seeded, synthetic sections with pinch-outs, thin seams, berms, pits and lenses."""

from copy import deepcopy

import numpy as np


def _elastic(young, **more):
    return {"model": "elastic", "young": young, "poisson": 0.3, "unit_weight": 18, **more}


SOILS = {
    "clay": _elastic(3e3, permeability=1e-9),
    "silt": _elastic(8e3, permeability=1e-7),
    "sand": _elastic(3e4, free_draining=True),
}
YIELDING_SOILS = {
    "clay": {
        "model": "s-clay1s",
        "Cc": 0.6,
        "Cr": 0.07,
        "e0": 1.6,
        "friction_angle": 28,
        "attraction": 2,
        "cv": "2 m2/year",
        "unit_weight": 16,
    },
    "silt": SOILS["silt"] | {"model": "mohr-coulomb", "cohesion": 3, "friction_angle": 30},
    "sand": SOILS["sand"] | {"model": "mohr-coulomb", "cohesion": 1, "friction_angle": 35},
}


def random_section(seed):
    """An input file as a dictionary. Its first stage only waits; the others dig and fill."""
    rng = np.random.default_rng(seed)
    width, depth = rng.uniform(50, 160), rng.uniform(8, 30)
    is_round = rng.random() < 0.25
    left = 0.0 if is_round else -width * rng.uniform(0.3, 0.7)
    r = np.r_[0, np.sort(rng.uniform(0.02, 0.98, rng.integers(2, 9))), 1] * width + left
    level = rng.uniform(-5, 40) + np.r_[0, np.cumsum(np.diff(r) * rng.normal(0, 0.07, len(r) - 1))]
    surface = np.column_stack([r, level])
    layers = _layers(rng, surface, depth)
    file = {
        "geometry": "axisymmetric" if is_round else "plane-strain",
        "mesh": {"r": [left, left + width], "surface": surface.tolist()},
        "water": {"table": level.min() - rng.uniform(-0.5, 3)},
        "material": deepcopy(SOILS),
        "layer": layers,
        "zone": [],
        "fill": [],
        "drain": [{"on": face} for face in ("top", "bottom")[: rng.integers(1, 3)]],
        "stage": [{"name": "rest", "duration": "1 year"}],
    }
    middle, half = left + width * rng.uniform(0.4, 0.6), width * rng.uniform(0.1, 0.22)
    ground = np.interp(middle, r, level)
    if rng.random() < 0.4:
        angles = np.sort(rng.uniform(0, 1, 6) + np.arange(6)) * np.pi / 3
        lens = np.column_stack([half * np.cos(angles), 0.15 * depth * np.sin(angles)])
        centre = [middle + rng.uniform(-1, 1) * half, ground - 0.35 * depth]
        file["zone"].append(
            {"name": "lens", "material": "sand", "polygon": (lens + centre).tolist()}
        )
    if rng.random() < 0.4:
        floor, sky = ground - rng.uniform(0.1, 0.25) * depth, level.max() + 1
        runs = rng.choice([0, 0.1, 0.5, 1, 2], 2) * (sky - floor)
        a, b = middle + half * rng.uniform(0.2, 0.6, 2) * [-1, 1]
        pit = [[a - runs[0], sky], [a, floor], [b, floor], [b + runs[1], sky]]
        file["zone"].append({"name": "pit", "polygon": pit})
        file["stage"].append({"remove": ["pit"], "duration": "10 days"})
    for top in _embankment(rng, surface, middle, half):
        name = f"lift {len(file['fill']) + 1}"
        file["fill"].append({"name": name, "material": "sand", "top": top})
        file["stage"].append({"place": [name], "duration": "30 days"})
    return file


def _layers(rng, surface, depth):
    count, above, layers = rng.integers(2, 6), surface, []
    ends = surface[[0, -1], 0]
    for number in range(count + 1):
        own = np.r_[ends[0], np.sort(rng.uniform(*ends, rng.integers(1, 5))), ends[1]]
        r = np.union1d(own, above[:, 0])
        thickness = rng.uniform(0.5, 1.5, len(own)) * depth / count
        kind = "whole" if number == count else rng.choice(["whole", "seam", "pinch-out", "both"])
        if kind in ("seam", "both"):
            thickness *= 10 ** rng.uniform(-1.5, -0.5) / thickness.mean()
        if kind in ("pinch-out", "both"):
            first = rng.integers(len(own) - 1)
            thickness[first : first + 2] = 0.0
        above = np.column_stack([r, np.interp(r, *above.T) - np.interp(r, own, thickness)])
        material = str(rng.choice(list(SOILS)))
        layers.append(
            {"name": f"layer {number + 1}", "material": material, "bottom": above.tolist()}
        )
    return layers


def _embankment(rng, surface, middle, half):
    """The top of each lift. The first has a berm on one side, or on both."""
    toes = middle + half * rng.uniform(0.8, 1.2, 2) * [-1, 1]
    feet = np.interp(toes, *surface.T)
    berm = np.interp(np.linspace(*toes), *surface.T).max() + rng.uniform(0.5, 2)
    inward, most = np.array([1, -1]), 0.25 * half
    edges = toes + inward * np.minimum(rng.uniform(1.5, 3, 2) * (berm - feet), most)
    backs = edges + inward * most * rng.uniform(0.3, 1, 2) * rng.permutation([1, rng.integers(2)])
    crest = berm + rng.uniform(1, 4)
    shoulders = backs + inward * np.minimum(rng.uniform(1.5, 3, 2) * (crest - berm), most)

    def line(share):
        upper = backs + share * (shoulders - backs), np.full(2, berm + share * (crest - berm))
        sides = np.array([(toes, feet), (edges, [berm] * 2), (backs, [berm] * 2), upper])
        return np.vstack([sides[..., 0], sides[::-1, :, 1]]).tolist()

    count = rng.integers(1, 4)
    return [line((number + 1) / count) for number in range(count)]


def mirrored(file):
    """The same file with each r turned to -r."""

    def turned(key, value):
        if isinstance(value, dict):
            return {own: turned(own, item) for own, item in value.items()}
        if not isinstance(value, list) or not value:
            return value
        if key in ("surface", "bottom", "top", "polygon", "table"):
            return [[-r, z] for r, z in value[::-1]]
        if key in ("r", "at"):
            return [-value[1], -value[0]] if key == "r" else [-value[0], value[1]]
        return [turned(key, item) for item in value]

    return turned("", file)
