"""S-CLAY1S against an independent integration, its own K0, and another program's creep."""

from pathlib import Path

import numpy as np

import clayfem

from .checks import Check, Curve, Input
from .problems import drained, ground, soil

CLAY = {"lambda": 0.3, "kappa": 0.04, "e0": 2, "poisson": 0.2, "k0_nc": 0.5}
CLAY |= {"M": 1.2, "M_extension": 1.2}
BONDING = {"amount": 10, "rate": 9, "shear": 0.2}
AXIAL_STRAINS = (0.01, 0.05, 0.2, -0.01, -0.05, -0.2)
# p' and the axial less the radial stress, in kPa, at each of those strains.
TRIAXIAL = {
    "no bonding": (
        (53.30, 61.11), (50.41, 60.33), (49.74, 59.68),
        (50.36, -23.23), (42.12, -53.15), (49.67, -59.62),
    ),
    "bonded": (
        (51.93, 58.80), (45.95, 54.40), (36.03, 42.77),
        (49.52, -21.97), (38.27, -47.33), (35.79, -42.51),
    ),
}  # fmt: skip
DAY = 86400.0
DAILY_LOADS = (5, 0, 5, 10, 5, 10, 20, 40)
DAILY_SETTLEMENTS_MM = (0.5822, 0.0194, 0.5981, 1.715, 1.588, 1.775, 3.013, 4.323)


def _history(keys: Input, kind: str, strain: object, steps: int) -> Input:
    test = {"material": "clay", "kind": kind, "vertical_stress": 100, "strain": strain}
    material = {"model": "s-clay1s", **keys}
    return clayfem.element(
        {"material": {"clay": material}, "test": test | {"steps": steps}}
    ).history


def triaxial(folder: Path) -> list[Curve]:
    curves = []
    for (label, table), bonding in zip(TRIAXIAL.items(), ({}, {"bonding": BONDING}), strict=True):
        for way in (slice(0, 3), slice(3, 6)):
            strains = AXIAL_STRAINS[way]
            history = _history(CLAY | bonding, "undrained-triaxial", list(strains), 4)
            q = history["sigma_v_eff_kPa"] - history["sigma_h_eff_kPa"]
            name = f"{label}, {'compression' if strains[0] > 0 else 'extension'}"
            computed = {"p' (kPa)": history["p_eff_kPa"][4::4], "q (kPa)": q[4::4]}
            for quantity, expected in zip(computed, np.array(table[way]).T, strict=True):
                least = float(np.abs(expected).min())
                curves.append(
                    Curve(name, quantity, np.abs(strains), computed[quantity], expected, least)
                )
    return curves


def at_rest(folder: Path) -> list[Curve]:
    curves = []
    for angle, k0 in ((24, 0.59), (32, 0.55), (32, 0.65), (45, 0.29)):
        keys = {"lambda": 0.25, "kappa": 0.04, "e0": 1.6, "poisson": 0.3}
        history = _history(keys | {"friction_angle": angle, "k0_nc": k0}, "oedometer", 0.25, 25)
        ratio, label = history["sigma_h_eff_kPa"] / history["sigma_v_eff_kPa"], f"{angle}°, {k0}"
        curves.append(Curve(label, "K0", history["strain"], ratio, np.full(len(ratio), k0), 1.0))
    return curves


def creep(folder: Path) -> list[Curve]:
    keys = {"lambda": 0.19108957, "kappa": 0.019108957, "e0": 1, "poisson": 0.333333, "M": 1.2}
    rates = {"alpha": 0.0043429448, "rate": 1.2566391e-08}
    clay = soil("s-clay1s", 1e-5, k0_nc=0.5, creep=rates, **keys) | {"unit_weight": 18}
    problem = ground(0.005, (0.02, clay)) | drained("top", "bottom")
    problem["layer"][0] |= {"k0": 0.5, "pop": 5}
    problem |= {
        "water": {"unit_weight": 10},
        "initial": {"surcharge": 0.2},
        "load": [{"name": "q", "on": "top"}],
        "stage": [{"loads": {"q": load}, "ramp": 0, "duration": DAY} for load in DAILY_LOADS],
    }
    history, days = clayfem.run(problem).history, np.arange(1.0, 9.0)
    ends = np.searchsorted(history["time_s"], days * DAY - 1e-3)
    computed = 1000 * history["q.settlement_m"][ends]
    return [Curve("top", "settlement (mm)", days, computed, np.array(DAILY_SETTLEMENTS_MM))]


CHECKS = [
    Check(
        "s-clay1s-triaxial",
        "Undrained triaxial tests of S-CLAY1S",
        "Normally consolidated clay with one M and rotation, with and without bonding. The "
        "expected stresses come from two integrations of the same equations that share no code "
        "with clayfem, and agree to four digits. Errors are divided by the curve's least value.",
        0.003,
        triaxial,
        "size of the axial strain",
        is_logarithmic=False,
    ),
    Check(
        "s-clay1s-at-rest",
        "K0 of S-CLAY1S",
        "One-dimensional loading with the default rotation, for four pairs of φ' and `k0_nc`. The "
        "error is the drift of K0 itself, so 1 % is 0.01. It is not zero, because the formula for "
        "the inclination neglects elastic strain, and ωd is bounded in the second clay.",
        0.03,
        at_rest,
        "strain",
        is_logarithmic=False,
    ),
    Check(
        "s-clay1s-creep",
        "Oedometer test of S-CLAY1S with creep",
        "Eight daily steps of loading and unloading on a 20 mm specimen. The expected values are "
        "those of the isotache model in D-Settlement's benchmark 3-3f (Deltares).",
        0.03,
        creep,
        "days",
        is_logarithmic=False,
    ),
]
