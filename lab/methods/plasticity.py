"""A first Sekiguchi-Ohta clay from the plasticity index, after Iizuka and Ohta (1987).

The rule for lambda agrees with the MIDAS SoilWorks manual. The others have been checked against no
source, and are marked as unconfirmed.
"""

import math

from clayfem.lab.methods.assumptions import SourcedValues
from clayfem.lab.methods.fitting import LabError


def first_estimates(plasticity: float) -> SourcedValues:
    sine = 0.81 - 0.233 * math.log10(plasticity)
    ratio = 6 * sine / (3 - sine)
    k0 = 0.44 + 0.0042 * plasticity
    lambda_ = 0.015 + 0.007 * plasticity
    if ratio >= 1.75 or k0 >= 1:
        raise LabError(f"the correlations give no possible clay at Ip = {plasticity:g}.")
    rules = {
        "lambda": (lambda_, "0.015 + 0.007 Ip"),
        "kappa": (lambda_ * (1 - ratio / 1.75), "lambda (1 - M/1.75), unconfirmed"),
        "e0": (3.78 * lambda_ + 0.156, "3.78 lambda + 0.156, unconfirmed"),
        "M": (ratio, "sin phi' = 0.81 - 0.233 log Ip, unconfirmed"),
        "k0_nc": (k0, "0.44 + 0.0042 Ip, unconfirmed"),
        "poisson": (k0 / (1 + k0), "K0/(1 + K0), unconfirmed"),
    }
    return {key: (value, f"ESTIMATE: {rule}") for key, (value, rule) in rules.items()}
