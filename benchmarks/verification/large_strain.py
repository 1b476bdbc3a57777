"""Large strain: a published benchmark, buoyancy, a rigid rotation, and the small-strain limit."""

import math
from pathlib import Path

import numpy as np

import clayfem
from clayfem.fem.equations.biot import StepEquations
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.schedule import Schedule
from clayfem.models.tensors import deviator_stress, mean_stress
from clayfem.runs.cases import prepare_case

from .checks import Check, Curve
from .problems import WATER, drained, ground, loaded, probes, soil

LARGE = {"strain": "large"}
YEAR = 365 * 86400.0
YEARS = np.array([0.1, 1, 2, 5, 10, 60])
# Settlement in m at those times, by the clay's past stress in kPa.
FOX_AND_PU = {
    40.0: [0.304, 0.961, 1.358, 2.113, 2.642, 2.815],
    200.5: [0.144, 0.456, 0.636, 0.949, 1.197, 1.340],
}


def fox_and_pu(_: Path) -> list[Curve]:
    curves = []
    for past, published in FOX_AND_PU.items():
        e0 = 2.70 - 0.9 * math.log10(past / 40)
        # With this Poisson's ratio, recompression keeps to the K0 line, and so to Cr.
        clay = soil("sekiguchi-ohta", 2e-8 * 10 ** ((e0 - 4.30) / 1.3), poisson=0.55 / 1.55)
        clay |= {"Cc": 1, "Cr": 0.1, "e0": e0, "ck": 1.3, "M": 1.3, "k0_nc": 0.55}
        problem = ground(1, (10, clay)) | loaded(60 * YEAR, 0, 400) | drained("top", "bottom")
        problem |= LARGE | {"initial": {"surcharge": 40}}
        problem["layer"][0]["ocr"] = past / 40
        problem["output"]["times"] = (YEARS * YEAR).tolist()
        history = clayfem.run(problem).history
        found = np.interp(YEARS * YEAR, history["time_s"], history["load.settlement_m"])
        label = f"past stress {past:g} kPa"
        curves.append(Curve(label, "settlement (m)", YEARS, found, np.array(published)))
    return curves


def buoyancy(_: Path) -> list[Curve]:
    moist, saturated, stiffness, count = 18.0, 20.0, 200 / 4, 4
    sand = {"model": "elastic", "young": 1e6, "poisson": 0.3, "free_draining": True}
    heights, curves = np.arange(1.0, count + 1), []
    names = [f"lift {number}" for number in range(count)]
    for label, geometry, to_level, lost in (
        ("as drawn, axisymmetric", "axisymmetric", False, moist - saturated + WATER),
        ("topped up, plane strain", "plane-strain", True, WATER - saturated),
    ):
        problem = ground(1, (4, soil("elastic", young=200, poisson=0))) | LARGE | drained("top")
        problem["material"]["sand"] = sand | {"unit_weight": saturated, "moist_unit_weight": moist}
        lift = {"material": "sand", "thickness": 1, "to_level": to_level}
        problem |= probes(plate=(0, 0)) | {
            "geometry": geometry,
            "fill": [lift | {"name": name} for name in names],
            "stage": [{"name": name, "place": name, "drained": True} for name in names],
        }
        history = clayfem.run(problem).history
        found = np.array([history["plate.settlement_m"][history["stage"] == n][-1] for n in names])
        exact = moist * heights / (stiffness + lost)
        curves.append(Curve(label, "settlement (m)", heights, found, exact))
    return curves


def rotation(_: Path) -> list[Curve]:
    """No input turns a body, so the step's equations are given the turned nodes."""
    clay = soil("s-clay1s", Cc=0.6, Cr=0.1, e0=2, friction_angle=30, poisson=0.3)
    problem = ground(1, (1, clay)) | loaded(0) | LARGE | {"geometry": "plane-strain"}
    model = prepare_case(problem | {"initial": {"surcharge": 100}}).discretization
    schedule = Schedule(model, 0, model.initial)
    states, nodes, degrees = [schedule.start], model.mesh.nodes, np.arange(0.0, 361, 30)
    step = LoadPath(schedule, schedule.intervals[0], states[0].values).step(states[0], 1.0, 1.0)
    for c, s in zip(np.cos(np.radians(degrees[1:])), np.sin(np.radians(degrees[1:])), strict=True):
        values = np.zeros(model.dofs.count)
        values[model.dofs.of_node] = nodes @ np.array([[c, s], [-s, c]]) - nodes
        equations = StepEquations(model, states[-1], ElementModuli(model, states[-1]), step)
        states.append(equations.state(equations.evaluate(values)))
    stress = np.array([model.upright(state)[0][0, 0] for state in states])
    p, q, vertical = 200 / 3, 50.0, 75 + 25 * np.cos(2 * np.radians(degrees))
    return [
        Curve("p'", "stress (kPa)", degrees, mean_stress(stress), np.full(len(degrees), p)),
        Curve("q", "stress (kPa)", degrees, deviator_stress(stress), np.full(len(degrees), q)),
        Curve("vertical", "stress (kPa)", degrees, stress[:, 1], vertical),
    ]


def small_load(_: Path) -> list[Curve]:
    curves, times = [], np.geomspace(1e3, 1e7, 9)
    clay = soil("s-clay1s", 1e-8, Cc=0.3, Cr=0.05, e0=1.5, friction_angle=30, unit_weight=17)
    for geometry in ("axisymmetric", "plane-strain"):
        problem = ground(8, (4, clay)) | loaded(times[-1], 0, 1.0, r=[0, 2]) | drained("top")
        problem |= probes(middle=(0, -2)) | {"geometry": geometry, "initial": {"surcharge": 50}}
        problem["layer"][0] |= {"ocr": 2, "k0": 1}
        problem["mesh"]["coarseness"], problem["solver"] = 4, {"times": times.tolist()}
        small, large = (clayfem.run(problem | own).history for own in ({}, LARGE))
        for column, quantity in (
            ("load.settlement_m", "settlement (m)"),
            ("middle.excess_pore_pressure_kPa", "excess pore pressure (kPa)"),
        ):
            found, expected = (
                np.interp(times, one["time_s"], one[column]) for one in (large, small)
            )
            curves.append(Curve(geometry, quantity, times, found, expected))
    return curves


CHECKS = [
    Check(
        "fox-pu",
        "Fox and Pu's benchmark",
        "10 m of clay, as heavy as water and drained at both faces, is loaded at once from 40 to "
        "440 kPa. Cc = 1, Cr = 0.1, Ck = 1.3, and e = 2.70 at 40 kPa on the virgin line. The lines "
        "join the published settlements, and errors are shares of the final one.",
        0.01,
        fox_and_pu,
        "time (years)",
    ),
    Check(
        "buoyancy",
        "A wide fill that sinks under water",
        "Four lifts are placed on elastic ground of thickness H and constrained modulus D, with "
        "the water table at its surface. Fill of height h settles w h/(D/H + w - w'), with w its "
        "moist and w' its submerged unit weight. Topped up, it settles w h/(D/H - w').",
        0.005,
        buoyancy,
        "height of fill as drawn (m)",
        is_logarithmic=False,
    ),
    Check(
        "rotation",
        "A rigid rotation",
        "Normally consolidated S-CLAY1S clay is turned through a full circle, in steps of 30°. Its "
        "invariants must stay as they are, and its vertical stress must follow Mohr's circle.",
        1e-8,
        rotation,
        "rotation (degrees)",
        is_logarithmic=False,
    ),
    Check(
        "small-load",
        "Large strain under a small load",
        "A circle and a strip put 1 kPa on S-CLAY1S clay that carries 50 kPa, with an OCR of 2. "
        "The lines are the same runs in small strain, on the same coarse mesh and steps. K0 is 1, "
        "since a shear stress at rest leaves [a true difference](../theory/large-strain.md#under-a-"
        "small-load).",
        0.005,
        small_load,
        "time (s)",
    ),
]
