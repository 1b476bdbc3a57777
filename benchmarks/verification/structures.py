"""Structures: a geotextile in a block that spreads, and a raft on a half-space."""

from pathlib import Path

import numpy as np

import clayfem

from .checks import Check, Curve, Input
from .exact.arrays import Floats
from .problems import LOAD, ground, loaded, probes, soil, supports

YOUNG, POISSON = 2000.0, 0.3
HEIGHT, LENGTH, STIFFNESS = 1.0, 40.0, 1500.0
GEOMETRIES = "plane-strain", "axisymmetric"
# For each relative stiffness K: centre less edge over q a (1 - nu²)/E, and moment over q a².
RAFT_TABLE = {
    0.01: (0.675, 0.00248),
    0.1: (0.557, 0.0146),
    1.0: (0.184, 0.0567),
    10.0: (0.0238, 0.0747),
}
THICKNESS, FAR = 0.1, 40.0


def spreading_block(geometry: str, **sheet: object) -> Input:
    """On a smooth base, with a free rim, and a sheet at half its height."""
    block = soil("elastic", None, young=YOUNG, poisson=POISSON, free_draining=True)
    usual = {"name": "sheet", "z": -HEIGHT / 2, "r": [0, LENGTH], "strength": 1e6}
    return (
        ground(LENGTH, (HEIGHT, block))
        | loaded(1.0, ramp=1.0)
        | supports(bottom="z", inner="r")
        | {"geometry": geometry, "geotextile": [usual | {"stiffness": STIFFNESS} | sheet]}
        | {"mesh": {"radius": LENGTH, "divisions": [40, 2]}}
    )


def tension_per_pressure(geometry: str) -> float:
    """Block and sheet strain alike, and the block's thrust balances the sheet's tension."""
    modulus = YOUNG / (1 - (POISSON if geometry == "axisymmetric" else POISSON**2))
    return POISSON / (1 - POISSON) * HEIGHT * STIFFNESS / (STIFFNESS + modulus * HEIGHT)


def sheet_in_a_block(folder: Path) -> list[Curve]:
    curves = []
    for geometry in GEOMETRIES:
        problem = spreading_block(geometry) | {"solver": {"times": [0.25, 0.5, 0.75, 1]}}
        history = clayfem.run(problem).history
        pressure, tension = history["load.pressure_kPa"], history["sheet.tension_kN_per_m"]
        exact = tension_per_pressure(geometry) * pressure
        curves.append(Curve(geometry, "largest tension (kN/m)", pressure, tension, exact))
    return curves


def raft(stiffness: float) -> Input:
    """The keys of a raft of unit radius that has this K."""
    young = stiffness * YOUNG / (1 - POISSON**2) / THICKNESS**3
    return {"kind": "raft", "thickness": THICKNESS, "young": young, "poisson": 0.3}


def on_half_space(**load: object) -> Input:
    block = soil("elastic", None, young=YOUNG, poisson=POISSON, free_draining=True)
    return (
        ground(FAR, (FAR, block))
        | loaded(1.0, r=[0, 1], **load)
        | probes(centre=(0, 0), halfway=(0.5, 0), edge=(1, 0))
        | {"stage": [{"drained": True, "loads": {"load": LOAD}}]}
    )


def raft_table(folder: Path) -> list[Curve]:
    """As ratios, so that each entry counts against its own size."""
    found = []
    for stiffness in RAFT_TABLE:
        history = clayfem.run(on_half_space(**raft(stiffness))).history
        differential = history["load.differential_m"][-1] * YOUNG / (1 - POISSON**2)
        found.append([differential / LOAD, history["load.moment_kNm_per_m"][-1] / LOAD])
    ratios, along = np.divide(found, [*RAFT_TABLE.values()]).T, np.array([*RAFT_TABLE])
    return [
        Curve(label, "computed over tabulated", along, own, np.ones(len(along)))
        for label, own in zip(("centre less edge", "largest moment"), ratios, strict=True)
    ]


def raft_limits(folder: Path) -> list[Curve]:
    def settlements(**load: object) -> Floats:
        history = clayfem.run(on_half_space(**load)).history
        return np.array([history[f"{at}.settlement_m"][-1] for at in ("centre", "halfway", "edge")])

    pairs = {
        "stiff": (raft(1e4), {"kind": "rigid"}),
        "stiff and rough": (raft(1e4) | {"rough": True}, {"kind": "rigid", "rough": True}),
        "soft": (raft(1e-6), {}),
    }
    along = np.array([0, 0.5, 1])
    return [
        Curve(label, "settlement (m)", along, settlements(**own), settlements(**limit))
        for label, (own, limit) in pairs.items()
    ]


CHECKS = [
    Check(
        "geotextile",
        "A geotextile in a spreading block",
        f"An elastic block of height H, {LENGTH / HEIGHT:g} H wide, is pressed by up to {LOAD:g} "
        "kPa on a smooth base. A sheet of stiffness J = 0.75 E H lies at half its height. Away "
        "from the free rim both strain alike, so the tension is q H J nu/((1 - nu)(J + E' H)). "
        "E' is E/(1 - nu²) in plane strain and E/(1 - nu) in a disc. There are 40 by 2 elements.",
        0.02,
        sheet_in_a_block,
        "pressure (kPa)",
        is_logarithmic=False,
    ),
    Check(
        "raft",
        "A raft on a half-space",
        f"A smooth circular raft carries an even pressure on drained ground {FAR:g} radii deep and "
        "wide. Its differential settlement and largest moment are compared with "
        "[those on a half-space](../guide/foundations.md#checking-by-hand), for four relative "
        "stiffnesses K. Those come from two other numerical methods, and are not derived here.",
        0.03,
        raft_table,
        "K",
    ),
    Check(
        "raft-limits",
        "A very stiff and a very soft raft",
        "On the same ground and mesh, rafts with K = 10,000 are compared with rigid plates, and "
        "one with K = 0.000001 with a flexible load.",
        0.01,
        raft_limits,
        "r / radius",
        is_logarithmic=False,
    ),
]
