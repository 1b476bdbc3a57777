"""Factors of safety, against published slopes and the collapse loads of plasticity theory."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import clayfem

from .checks import Check, Curve, Input
from .slopes import SLOPES, clay_under_a_strip, footing

PRANDTL, SHIELD = 2 + np.pi, 5.69
PRESSURES, SU = np.array([30.0, 60.0, 90.0]), 20.0


def factor_of(tables: Input, **overrides: object) -> float:
    """The last one, whether or not the ground stands."""
    try:
        results = clayfem.run(tables, overrides={"output.fields": False} | overrides)
    except clayfem.AnalysisStoppedError as error:
        results = error.results
    return results.summary["safety"][-1]["factor"]


def published(folder: Path) -> list[Curve]:
    """Each is drawn from the origin, so that its line shows."""
    return [
        Curve(name, "factor of safety", ends, np.array([0, factor_of(one.tables)]), ends)
        for name, one in SLOPES.items()
        for ends in [np.array([0, one.factor])]
    ]


def bearing(folder: Path) -> list[Curve]:
    curves = []
    for label, geometry, kind, factor in (
        ("flexible strip", "plane-strain", "flexible", PRANDTL),
        ("smooth circle", "axisymmetric", "rigid", SHIELD),
    ):
        found = [factor_of(footing(geometry, kind, load, SU)) for load in PRESSURES.tolist()]
        expected = np.full(len(found), factor)
        curves.append(Curve(label, "Nc", PRESSURES, found * PRESSURES / SU, expected))
    return curves


def cam_clay_k0() -> float:
    """That at which elastic and plastic strains leave no lateral strain, for the strip's clay."""
    sine, plastic, poisson = np.sin(np.radians(26)), 1 - 0.04 / 0.3, 0.3
    ratio, elastic = 6 * sine / (3 - sine), (1 + poisson) * (1 - plastic) / (3 - 6 * poisson)
    eta = brentq(lambda x: x * elastic + 3 * x * plastic / (ratio**2 - x**2) - 1, 0, 0.99 * ratio)
    return float((3 - eta) / (3 + 2 * eta))


def preloading(folder: Path) -> list[Curve]:
    preloads, curves = np.array([0.0, 50.0]), []
    for model in ("sekiguchi-ohta", "modified-cam-clay", "s-clay1s"):
        keys = {"k0_nc": cam_clay_k0()} if model == "modified-cam-clay" else {}
        tables = partial(clay_under_a_strip, {"model": model} | keys, 30.0)
        found = np.array([factor_of(tables(one), **{"mesh.coarseness": 2}) for one in preloads])
        curves.append(Curve(model, "gain", preloads, found / found[0], 1 + preloads / 50))
    return curves


CHECKS = [
    Check(
        "slopes",
        "Six published slopes",
        "Dry slopes in plane strain, with their factors by limit equilibrium as the xslope "
        "project quotes them: "
        + "; ".join(f"{name}, {one.factor:g}" for name, one in SLOPES.items())
        + ". The last two are a fill of sand on clay, and the sheet under it holds 44 kN/m.",
        0.03,
        published,
        axis="published factor",
        is_logarithmic=False,
    ),
    Check(
        "bearing-safety",
        "A strip and a circle on uniform clay",
        "The factor times the pressure, over su, should be Prandtl's 5.14 and Shield's 5.69.",
        0.04,
        bearing,
        axis="pressure (kPa)",
        is_logarithmic=False,
    ),
    Check(
        "preloading",
        "The gain in safety from a preload",
        "Normally consolidated clay carries 50 kPa, and a wide preload of as much again doubles "
        "its strength. So it doubles the factor of a strip that is then loaded at once. The mesh "
        "has `coarseness = 2`. Modified Cam clay is given the `k0_nc` that it keeps in "
        "one-dimensional loading. From Jaky's, the default, it drifts to that, and gains 1.93.",
        0.03,
        preloading,
        axis="preload (kPa)",
        is_logarithmic=False,
    ),
]
