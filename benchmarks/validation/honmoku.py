"""The undrained strengths of Honmoku clay, predicted from its other properties."""

# A line of the page is one line here.
# ruff: noqa: E501

import math

import numpy as np

from .markdown import table
from .specimens import LAWS, shear

COMPARED = LAWS | {"s-clay1s": "S-CLAY1S"}
PAST_STRESS = 4.005 * 98.0665
K0, FRICTION_ANGLE = 0.44, 35.7
CLAY = {"lambda": 0.76 / math.log(10), "e0": 1.669, "k0_nc": K0, "poisson": K0 / (1 + K0)}
SINE = math.sin(math.radians(FRICTION_ANGLE))
CRITICAL_RATIO = 6 * SINE / (3 - SINE)
SWELLING_SHARE = 1 - CRITICAL_RATIO / 1.75
# Each over the vertical consolidation stress: the mean, and the scatter that the paper gives.
MEASURED = {
    "su in K0 triaxial compression": (0.415, 0.010),
    "Strength in simple shear": (0.296, 0.022),
    "Fall of vertical effective stress in simple shear, at 15.1 % strain": (
        1.62 / 4.007,
        0.10 / 4.007,
    ),
    "Effective stress left by perfect sampling": (0.44, 0.03),
}


def predicted(model, swelling_share):
    clay = CLAY | {"model": model, "M": CRITICAL_RATIO, "kappa": swelling_share * CLAY["lambda"]}
    compression, simple, release = (
        shear(clay, kind, PAST_STRESS, strain)
        for kind, strain in (
            ("undrained-triaxial", 0.3),
            ("simple-shear", 0.6),
            ("undrained-triaxial", -0.05),
        )
    )
    difference = release["sigma_h_eff_kPa"] - release["sigma_v_eff_kPa"]
    values = [
        np.abs(compression["q_kPa"]).max() / 2,
        simple["tau_kPa"].max(),
        PAST_STRESS - np.interp(0.151, simple["strain"], simple["sigma_v_eff_kPa"]),
        np.interp(0, difference, release["p_eff_kPa"]),
    ]
    return np.array(values) / PAST_STRESS


def section():
    means = np.array([mean for mean, _ in MEASURED.values()])
    found = {title: predicted(model, SWELLING_SHARE) for model, title in COMPARED.items()}
    rows = [
        [
            name,
            f"{mean:.3f} ± {scatter:.3f}",
            *(
                f"{own[index]:.3f} ({100 * (own[index] / mean - 1):+.0f} %)"
                for own in found.values()
            ),
        ]
        for index, (name, (mean, scatter)) in enumerate(MEASURED.items())
    ]
    ratios = [f"{own[0] / own[1]:.2f}" for own in (means, *found.values())]
    rows.append(["Triaxial over simple shear strength", *ratios])
    low, high = (100 * (predicted("sekiguchi-ohta", share) / means - 1) for share in (0.1, 0.3))
    return f"""\
## The strength of Honmoku clay

Okumura, Umeda and Narita (1971) sheared normally consolidated Honmoku clay in triaxial compression
and in simple shear. The laws take the measured Cc = 0.76, e = 1.669 at 4.005 kgf/cm²,
K0 = {K0} and φ' = {FRICTION_ANGLE}°. Two values are assumed: kappa/lambda = 1 - M/1.75 = {SWELLING_SHARE:.2f}, and
Poisson's ratio = K0/(1 + K0). Nothing is fitted to the strengths. The values come from `clayfem element`
and are normalized by the vertical consolidation stress.

{table(["", "Measured", *found], rows)}

Sekiguchi-Ohta predicts the ratio of the two strengths, but both are too low. The assumed kappa does
not close the gap: with kappa/lambda from 0.1 to 0.3, the error in compression goes from {low[0]:+.0f} % to
{high[0]:+.0f} %, and in simple shear from {low[1]:+.0f} % to {high[1]:+.0f} %. Expect the model to underestimate the
undrained bearing capacity of such a clay.

S-CLAY1S, with its default rotation and no bonding, is the nearest of the three in compression and in
both results of simple shear. But it makes the two strengths almost equal, and its strength in simple
shear is too high, **which is unsafe**. Compare the strengths that `clayfem check` prints with measured
ones before you rely on it near failure.
"""
