"""The input for one real load step: oedometerdata.csv of the groundhog project.

The file gives times and settlements alone. The specimen and the stresses are assumed, so the
fitted values are no measurement of that soil; the shape of the curve is what is tested.
"""

from pathlib import Path
from typing import Any

LAST_READING_S = 83263


def load_step(readings: Path, creeps: bool) -> dict[str, Any]:
    clay: dict[str, Any] = {"model": "sekiguchi-ohta", "lambda": 0.05, "kappa": 0.005, "e0": 1.0}
    clay |= {"friction_angle": 30, "k0_nc": 0.5, "poisson": 0.3}
    clay |= {"unit_weight": 18, "permeability": 3e-10}
    parameters = {
        "material.clay.lambda": {"min": 0.01, "max": 0.5},
        "material.clay.permeability": {"min": 1e-11, "max": 1e-8},
    }
    if creeps:
        # The step before is taken to have lasted a day, which leaves a rate of alpha a day.
        clay["creep"] = {"alpha": 0.001, "rate": 0.001 / 86400}
        parameters["material.clay.creep.alpha"] = {"min": 1e-4, "max": 0.01}
    gauge = {"name": "dial", "file": str(readings.absolute()), "column": 2, "sign": -1}
    return {
        "title": "A real oedometer load step, with an assumed specimen",
        "mesh": {"radius": "5 mm", "divisions": [1, 48]},
        "initial": {"surcharge": "100 kPa"},
        "layer": [{"name": "clay", "material": "clay", "thickness": "20 mm"}],
        "material": {"clay": clay},
        "load": [{"name": "cap", "on": "top"}],
        "drain": [{"on": "top"}, {"on": "bottom"}],
        "stage": [{"loads": {"cap": "100 kPa"}, "ramp": 0, "duration": "24 h"}],
        "measured": [gauge | {"load": "cap", "quantity": "settlement", "accuracy": "0.001 mm"}],
        "fit": {"parameters": parameters, "cutoff": "30 min"},
    }
