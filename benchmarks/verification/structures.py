"""Structures: a geotextile in a block that spreads, and a raft on a half-space."""

from pathlib import Path

import clayfem

from .checks import Check, Curve, Input
from .problems import LOAD, ground, loaded, soil, supports

YOUNG, POISSON = 2000.0, 0.3
HEIGHT, LENGTH, STIFFNESS = 1.0, 40.0, 1500.0
GEOMETRIES = "plane-strain", "axisymmetric"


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
]
