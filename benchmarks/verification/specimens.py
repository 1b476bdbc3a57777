"""Specimens that drain at their surface, in which the pressure first rises (Mandel and Cryer)."""

from functools import partial
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from .checks import Check, Consolidation, Input
from .exact.cryer import Cryer
from .exact.de_leeuw import DeLeeuw
from .exact.mandel import Mandel
from .problems import LOAD, drained, ground, loaded, meshed, probes, soil, supports

ELASTIC = soil("elastic", young=1000.0, poisson=0.1)
CONSTANTS: dict[str, Any] = {"young": 1000.0, "poisson": 0.1, "permeability": 1e-9, "load": LOAD}
PROBES = probes(centre=(0, 0), halfway=(0.5, 0), surface=(1, 0))


def mandel() -> Consolidation:
    exact = Mandel(half_width=1, height=0.5, **CONSTANTS)
    problem = (
        ground(1, (0.5, ELASTIC))
        | {"geometry": "plane-strain"}
        | loaded(3 * exact.time_scale, kind="rigid")
        | supports(bottom="z", inner="r")
        | drained("side")
        | PROBES
    )
    columns = _pressures(exact) | {"load.settlement_m": partial(exact.settlement)}
    return Consolidation(lambda _: problem, exact.time_scale, columns)


def de_leeuw() -> Consolidation:
    exact = DeLeeuw(radius=1, **CONSTANTS)
    problem = (
        ground(1, (0.5, ELASTIC))
        | loaded(2 * exact.time_scale, on="side")
        | supports(bottom="z", top="z")
        | drained("side")
        | PROBES
    )
    columns = _pressures(exact) | {"surface.u_r_m": partial(exact.radial_displacement)}
    return Consolidation(lambda _: problem, exact.time_scale, columns)


def cryer(rings: int = 24) -> Consolidation:
    exact = Cryer(radius=1, **CONSTANTS)

    def problem(folder: Path) -> Input:
        write_quarter_circle(folder / "sphere.vtu", rings)
        return (
            meshed(folder / "sphere.vtu", ELASTIC)
            | loaded(exact.time_scale)
            | supports(bottom="z")
            | drained("top")
            | PROBES
        )

    columns = _pressures(exact) | {"surface.u_r_m": partial(exact.radial_displacement)}
    return Consolidation(problem, exact.time_scale, columns)


def write_quarter_circle(path: Path, rings: int) -> None:
    """Six-node triangles in rings that are thinner toward the surface. Ring i has i + 1 corners."""
    corners = []
    for ring in range(rings):
        for index in range(ring + 1):
            corners.append([(ring, index), (ring + 1, index), (ring + 1, index + 1)])
            if index < ring:
                corners.append([(ring, index), (ring + 1, index + 1), (ring, index + 1)])
    doubled = 2 * np.array(corners)
    nodes = np.concatenate([doubled, (doubled + np.roll(doubled, -1, axis=1)) // 2], axis=1)
    places, cells = np.unique(nodes.reshape(-1, 2), axis=0, return_inverse=True)
    outward = np.linspace(0, 1, rings + 1)
    radii = np.interp(places[:, 0] / (2 * rings), outward, outward * (1.85 - 0.85 * outward))
    angles = np.pi / 2 * places[:, 1] / np.maximum(places[:, 0], 1)
    points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    meshio.write(path, meshio.Mesh(points, [("triangle6", cells.reshape(-1, 6))]))


def _pressures(exact: Mandel | DeLeeuw | Cryer) -> dict[str, partial[Any]]:
    return {
        "centre.excess_pore_pressure_kPa": partial(exact.pressure, 0.0),
        "halfway.excess_pore_pressure_kPa": partial(exact.pressure, 0.5),
    }


CHECKS = [
    Check(
        "mandel",
        "Mandel's slab",
        "Plane strain between smooth rigid plates, drained at the sides. Poisson's ratio is 0.1 "
        "here and in the next two cases, so the pressure at the centre rises before it falls. "
        "Solution: `mandel.py`.",
        0.01,
        mandel(),
    ),
    Check(
        "de-leeuw",
        "De Leeuw's cylinder",
        "A long cylinder, loaded and drained on its curved surface. Solution: `de_leeuw.py`.",
        0.01,
        de_leeuw(),
    ),
    Check(
        "cryer",
        "Cryer's sphere",
        "A sphere, loaded and drained on its surface, with a mesh of 576 curved triangles. "
        "Solution: `cryer.py`.",
        0.01,
        cryer(),
    ),
]
