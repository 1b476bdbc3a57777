"""Vertical drains: the meshed cell around one, and a field of them as a sink."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import clayfem

from .checks import Check, Consolidation, Curve, Input
from .exact.arrays import Floats
from .exact.barron import Barron
from .exact.hansbo import Hansbo
from .problems import LOAD, drained, ground, loaded, probes, soil

DRAIN, SMEAR, CELL, LENGTH, MODULUS = 0.05, 0.15, 0.75, 10.0, 1000.0
VACUUM, DISCHARGE = 60.0, 1e-7
RADIAL_FLOW = {"horizontal": 1e-9, "vertical": 0}
ISOTROPIC = soil("elastic", RADIAL_FLOW, young=900, poisson=0.2)
# Rings of this soil pass no shear to each other, and cannot move sideways.
RINGS = soil("cross-anisotropic", RADIAL_FLOW, young_vertical=MODULUS, young_horizontal=1e8)
RINGS |= {"poisson_vh": 0, "poisson_hh": 0, "shear_vh": 1e-6}
CONSTANTS = {
    "drain_radius": DRAIN,
    "cell_radius": CELL,
    "constrained_modulus": MODULUS,
    "permeability": 1e-9,
    "load": LOAD,
}
SMEARED = Hansbo(length=LENGTH, smear_radius=SMEAR, smear_ratio=3, **CONSTANTS)
VARIANTS = {
    "smear": SMEARED,
    "and well resistance": replace(SMEARED, discharge_capacity=DISCHARGE),
    "and vacuum": replace(SMEARED, discharge_capacity=DISCHARGE, vacuum=VACUUM),
}


def _cell(material: Input, height: float) -> Input:
    return ground(CELL, (height, material)) | {"mesh": {"inner_radius": DRAIN, "radius": CELL}}


def barron(material: Input) -> Consolidation:
    exact, height = Barron(**CONSTANTS), 1.0
    problem = (
        _cell(material, height)
        | loaded(2 * exact.time_scale)
        | drained("inner")
        | probes(near=(SMEAR, -0.5), outermost=(CELL, -0.5))
    )

    def settlement(times: Floats) -> Floats:
        return LOAD * height / MODULUS * exact.degree(times)

    columns = {
        "near.excess_pore_pressure_kPa": partial(exact.pressure, SMEAR),
        "outermost.excess_pore_pressure_kPa": partial(exact.pressure, CELL),
        "load.settlement_m": settlement,
    }
    return Consolidation(lambda _: problem, exact.time_scale, columns)


def isotropic_cell(folder: Path) -> list[Curve]:
    return barron(ISOTROPIC)(folder)


def _outlet(exact: Hansbo) -> Input:
    limited = math.isfinite(exact.discharge_capacity)
    return {"pressure": -exact.vacuum, "discharge_capacity": DISCHARGE if limited else None}


def _degree(label: str, exact: Hansbo, problem: Input, least: float) -> Curve:
    history = clayfem.run(problem | loaded(4 * exact.time_scale)).history
    expected = exact.degree(history["time_s"])
    final = (exact.load + exact.vacuum) * LENGTH / MODULUS
    rows = expected >= least
    along, computed = history["time_s"] / exact.time_scale, history["load.settlement_m"] / final
    return Curve(label, "degree of consolidation", along[rows], computed[rows], expected[rows], 1.0)


def smeared_cell(folder: Path) -> list[Curve]:
    flow = RADIAL_FLOW | {"horizontal": RADIAL_FLOW["horizontal"] / SMEARED.smear_ratio}
    cell = _cell(ISOTROPIC, LENGTH)
    cell["zone"] = [{"name": "smear", "r": [DRAIN, SMEAR], "permeability": flow}]
    return [
        _degree(label, exact, cell | {"drain": [{"on": "inner", **_outlet(exact)}]}, 0.5)
        for label, exact in VARIANTS.items()
    ]


def drain_field(folder: Path) -> list[Curve]:
    field = {
        "name": "drains",
        "pattern": "square",
        "spacing": CELL * math.sqrt(math.pi),
        "diameter": 2 * DRAIN,
        "depth": LENGTH,
        "smear": {"diameter": 2 * SMEAR, "permeability_ratio": SMEARED.smear_ratio},
    }
    site = ground(5, (LENGTH, ISOTROPIC))
    return [
        _degree(label, exact, site | {"drain_field": [field | _outlet(exact)]}, 0.01)
        for label, exact in VARIANTS.items()
    ]


CHECKS = [
    Check(
        "barron",
        "Barron's unit cell, in free strain",
        "An ideal drain in a cell of 15 times its radius. In Barron's free-strain theory, "
        "concentric rings of soil neither transmit shear nor move radially. A cross-anisotropic "
        "material with negligible Gvh and very large Eh models this. Solution: `barron.py`.",
        0.01,
        barron(RINGS),
    ),
    Check(
        "barron-isotropic",
        "Barron's unit cell, in ordinary soil",
        "The same cell, 1 m high, in isotropic soil. Horizontal planes stay nearly plane, yet "
        "the free-strain solution holds: the soil moves radially, so away from the top and base "
        "the volumetric strain is still (load - pore pressure)/(constrained modulus).",
        0.01,
        isotropic_cell,
    ),
    Check(
        "hansbo-cell",
        "A unit cell with smear, against Hansbo",
        "The isotropic cell is 10 m deep, with radial flow only. A smear zone with a third of "
        "the permeability extends to three drain radii. The second run adds a discharge "
        "capacity of 3.2 m³ a year, and the third adds a vacuum of 60 kPa to the load of 100 "
        "kPa. Hansbo's solution (`hansbo.py`) assumes equal strain, which does not hold at "
        "early times, so the error is the difference in the degree of consolidation by "
        "settlement from 50 % onward.",
        0.02,
        smeared_cell,
    ),
    Check(
        "drain-field",
        "A field of drains, against Hansbo",
        "The same three cases as a `[[drain_field]]`, from a degree of consolidation of 1 % "
        "onward. The drain field is built on Hansbo's assumptions, so this case checks the "
        "implementation, and the unit cell above checks the assumptions.",
        0.02,
        drain_field,
    ),
]
