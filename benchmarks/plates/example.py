"""Write the `forecast` example: python -m benchmarks.plates.example"""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

import clayfem

from .sites import DAY, FILL_WEIGHT, YEAR

PATH = Path(__file__).parents[2] / "inputs" / "examples" / "forecast.csv"
HEAD = """\
# Six synthetic plates under a preload, from the full solver, with faults planted in three
# clayfem forecast forecast.csv
plate,date,settlement (mm),fill (m)
"""
START, LAST_READING = date(2025, 3, 3), 252
# The depth of clay, its cv in m2/year, and the days on which 1.5 m lifts begin. Each takes a week.
PLATES = {
    "P1": (6, 3.0, (7, 56)),
    "P2": (9, 2.0, (7, 56, 112)),
    "P3": (12, 1.5, (7, 56, 112)),
    "P4": (13, 1.5, (7, 70, 280)),
    "P5": (8, 2.5, (7, 70, 126)),
    "P6": (7, 2.5, (231, 294)),
}


def column(depth, cv, lifts):
    clay = {"model": "s-clay1s", "compression_ratio": 0.22, "recompression_ratio": 0.03}
    clay |= {"creep_ratio": 0.008, "friction_angle": 28, "unit_weight": 15.5, "cv": cv / YEAR}
    stages = [{"duration": lifts[0] * DAY}]
    for number, days in enumerate(np.diff([*lifts, 400]).tolist(), 1):
        loads = {"fill": 1.5 * number * FILL_WEIGHT}
        stages.append({"loads": loads, "ramp": 7 * DAY, "duration": days * DAY})
    drains = {"name": "wicks", "r": [0, 1], "spacing": 1.3, "pattern": "triangular"}
    return {
        "mesh": {"radius": 1, "divisions": [1, 18]},
        "initial": {"surcharge": 10},
        "layer": [{"name": "clay", "material": "clay", "thickness": depth, "pop": 15}],
        "material": {"clay": clay},
        "load": [{"name": "fill", "on": "top"}],
        "drain": [{"on": "top"}],
        "drain_field": [drains | {"depth": depth, "diameter": 0.06}],
        "stage": stages,
        "output": {"fields": False, "report": False},
    }


def lines():
    chance = np.random.default_rng(0)
    for name, (depth, cv, lifts) in PLATES.items():
        history = clayfem.run(column(depth, cv, lifts)).history
        planned = [day + own for day in lifts if day > LAST_READING for own in (0, 7)]
        first = lifts[0] - 7
        for day in [*range(first, LAST_READING + 1, 7), *planned, 365]:
            settlement, load = (
                np.interp(day * DAY, history["time_s"], history[f"fill.{key}"])
                for key in ("settlement_m", "pressure_kPa")
            )
            reading = 1000 * settlement + chance.normal(0, 3) * (day > first)
            reading += 90 * (name == "P2" and day == 175) - 500 * (name == "P3" and day >= 105)
            if not (name == "P5" and 140 < day < 203):
                cell = round(reading) if day <= LAST_READING else ""
                yield f"{name},{START + timedelta(day)},{cell},{load / FILL_WEIGHT:.1f}\n"


if __name__ == "__main__":
    PATH.write_text(HEAD + "".join(lines()), "utf-8", newline="\n")
