"""The benchmark footing against OpenGeoSys, whose answers are stored in benchmarks/opengeosys."""

from functools import partial
from pathlib import Path

import numpy as np

import clayfem

from .checks import Check, Curve

FOOTING = Path(__file__).resolve().parents[1] / "opengeosys"
COLUMNS = (
    ("top", "settlement (m)", "top.settlement_m", "settlement_m_80x52"),
    (
        "middle",
        "excess pore pressure (kPa)",
        "middle.excess_pore_pressure_kPa",
        "pore_pressure_kPa_80x52",
    ),
)


def footing(law: str, folder: Path) -> list[Curve]:
    path = FOOTING / f"answers-{law}.csv"
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    reference = np.genfromtxt(lines, delimiter=",", names=True)
    history = clayfem.run(FOOTING / f"footing-{law}.toml").history
    return [
        Curve(label, quantity, reference["time_s"], history[ours][1:], reference[theirs])
        for label, quantity, ours, theirs in COLUMNS
    ]


CHECKS = [
    Check(
        "opengeosys-elastic",
        "An elastic footing, against OpenGeoSys",
        "A flexible circular footing, with the same 80 x 52 mesh and 40 backward Euler steps as "
        "OpenGeoSys 6.5.9. The inputs, the script that runs OpenGeoSys and its answers are in "
        "[benchmarks/opengeosys](../../benchmarks/opengeosys).",
        0.005,
        partial(footing, "elastic"),
        "time (s)",
    ),
    Check(
        "opengeosys-cam-clay",
        "A footing on modified Cam clay, against OpenGeoSys",
        "The same footing, with OpenGeoSys's Newton tolerance tightened to 1e-5. The programs "
        "integrate the law differently: OpenGeoSys holds the elastic moduli constant over a step "
        "and hardens by backward Euler, while clayfem integrates both exactly.",
        0.03,
        partial(footing, "camclay"),
        "time (s)",
    ),
]
