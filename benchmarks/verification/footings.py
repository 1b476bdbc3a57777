"""Footings: consolidation under a circular load, and undrained collapse."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

import clayfem

from .checks import Check, Consolidation, Curve, Input
from .exact.booker import CircularLoad, Soil
from .problems import LOAD, drained, ground, loaded, probes, soil

STRENGTH = 10.0


def circular_load(constants: Soil, material: Input) -> Consolidation:
    exact = CircularLoad(soil=constants, thickness=2, load_radius=1, load=LOAD, outer_radius=8)
    problem = (
        ground(8, (2, material))
        | loaded(3 * exact.time_scale, r=[0, 1])
        | drained("top")
        | probes(centre=(0, 0), halfway=(0.5, 0), shallow=(0, -0.5), middle=(0, -1))
    )
    columns = {
        "centre.settlement_m": partial(exact.settlement, 0.0),
        "halfway.settlement_m": partial(exact.settlement, 0.5),
        "shallow.excess_pore_pressure_kPa": partial(exact.pressure, 0.0, 0.5),
        "middle.excess_pore_pressure_kPa": partial(exact.pressure, 0.0, 1.0),
    }
    return Consolidation(lambda _: problem, exact.time_scale, columns)


def anisotropic_load() -> Consolidation:
    constants = Soil(
        young_vertical=2000,
        young_horizontal=2900,
        poisson_vh=0.25,
        poisson_hh=0.15,
        shear_vh=670,
        permeability_vertical=1e-9,
        permeability_horizontal=3e-9,
    )
    moduli = {key: value for key, value in asdict(constants).items() if "permeability" not in key}
    flow = {"horizontal": 3e-9, "vertical": 1e-9}
    return circular_load(constants, soil("cross-anisotropic", flow, **moduli))


def tresca_footing(geometry: str, rough: bool, target: object) -> Input:
    """A plate 2 m wide on clay whose shear modulus is 100 times its strength."""
    clay = soil("mohr-coulomb", young=2600, poisson=0.3, cohesion=STRENGTH, friction_angle=0)
    return ground(5, (3, clay)) | {
        "geometry": geometry,
        "load": [{"name": "plate", "on": "top", "r": [0, 1], "kind": "rigid", "rough": rough}],
        "stage": [{"duration": 0, "loads": {"plate": target}}],
    }


def collapse(geometry: str, rough: bool, factor: float, folder: Path) -> list[Curve]:
    history = clayfem.run(tresca_footing(geometry, rough, {"settlement": 0.3})).history
    pressures = history["plate.pressure_kPa"] / STRENGTH
    along, expected = history["plate.settlement_m"] / 2, np.full(len(pressures), factor)
    return [Curve("plate", "pressure / strength", along, pressures, expected, only_end_counts=True)]


def _collapse_check(name: str, title: str, geometry: str, rough: bool, factor: float) -> Check:
    text = (
        "A rigid plate is pushed into undrained Tresca soil. The final pressure is compared with "
        f"Nc = {factor}, the accepted value from plasticity theory, which is not derived here."
    )
    curves = partial(collapse, geometry, rough, factor)
    return Check(name, title, text, 0.03, curves, "settlement / width", is_logarithmic=False)


CHECKS = [
    Check(
        "circular-load",
        "A circular load on a layer",
        "The layer is as deep as the load is wide, with a drained top, a rough impermeable base "
        "and a smooth wall at eight load radii. Settlement is read at the centre and halfway to "
        "the edge, and pore pressure on the axis at a quarter and half of the depth. Solution, "
        "by Hankel and Laplace transforms: `booker.py`.",
        0.01,
        circular_load(
            Soil.isotropic(young=2000, poisson=0.25, permeability=1e-9),
            soil("elastic", young=2000, poisson=0.25),
        ),
    ),
    Check(
        "anisotropic-load",
        "A circular load on a cross-anisotropic layer",
        "As above, with Eh/Ev = 1.45, Ghh/Gvh = 1.88 and kh/kv = 3.",
        0.01,
        anisotropic_load(),
    ),
    _collapse_check("smooth-circle", "Collapse of a smooth circle", "axisymmetric", False, 5.69),
    _collapse_check("rough-circle", "Collapse of a rough circle", "axisymmetric", True, 6.05),
    _collapse_check("strip", "Collapse of a smooth strip", "plane-strain", False, 5.14),
]
