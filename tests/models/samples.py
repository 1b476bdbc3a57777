"""Sample parameters for every law, and ways to put a law to work."""

import numpy as np

from clayfem.models import LAWS
from clayfem.models.element_test import ElementTest
from clayfem.models.law import Overburden

CLAY = {"lambda": 0.099, "kappa": 0.011, "poisson": 0.333, "e0": 1.07, "k0_nc": 0.5}
TAMURA = CLAY | {"dilatancy": 0.027}
CAM_CLAY = CLAY | {"M": 1.2}
STIFF = {"young": 2e4, "poisson": 0.3, "young_gradient": 1000}
BEDDED = {
    "young_vertical": 1e4,
    "young_horizontal": 1.5e4,
    "poisson_vh": 0.25,
    "poisson_hh": 0.2,
    "shear_vh": 3300,
}
NSF = {"anisotropy": {"young_ratio": 1.45, "shear_ratio": 1.89}}
CREEP = {"creep": {"alpha": 0.002, "rate": 1e-9}}
VARIABLE = {"variable_kappa": {"start": 0.001, "end": 0.021}}
PEAT = {"lambda": 2, "kappa": 0.25, "e0": 9, "poisson": 0.15, "friction_angle": 45, "k0_nc": 0.293}
BONDED = {"bonding": {"amount": 10, "rate": 9, "shear": 0.2}}

SAMPLES = {
    "elastic": {
        "plain": {"young": 5000, "poisson": 0.3},
        "gibson": {"young": 0, "poisson": 0.45, "young_gradient": 800},
    },
    "cross-anisotropic": {
        "plain": BEDDED,
    },
    "sekiguchi-ohta": {
        "plain": TAMURA,
        "swelling": CLAY | {"kappa": 0.03, "poisson": 0.3, "M": 1.3, "attraction": 5},
        "variable-kappa": TAMURA | VARIABLE,
        "anisotropic": TAMURA | NSF,
        "anisotropic-variable-kappa": TAMURA | NSF | VARIABLE,
        "creep": TAMURA | CREEP,
        "anisotropic-creep": TAMURA | NSF | CREEP | {"attraction": 5},
        "soft-sideways": CAM_CLAY
        | {"anisotropy": {"young_ratio": 0.6, "shear_ratio": 0.5}, "poisson": 0.45},
    },
    "modified-cam-clay": {
        "plain": CAM_CLAY,
        "swelling": CLAY | {"kappa": 0.03, "poisson": 0.4, "friction_angle": 22, "attraction": 5},
    },
    "s-clay1s": {
        "plain": CAM_CLAY,
        "bonded": CAM_CLAY | BONDED | {"M_extension": 1.2, "attraction": 5},
        "creep": CAM_CLAY | BONDED | CREEP,
        "variable-kappa": TAMURA | VARIABLE,
        "peat": PEAT,
    },
    "mohr-coulomb": {
        "sand": STIFF | {"cohesion": 5, "friction_angle": 35, "dilation_angle": 8},
        "tresca": STIFF | {"cohesion": 10, "friction_angle": 0, "cohesion_gradient": 2},
    },
}


def make(name, parameters):
    return LAWS[name].model_validate(parameters)


def at_rest(law, vertical=100.0, ocr=1.0, k0=None, depth=0.0):
    vertical, ocr, depth = np.broadcast_arrays(np.atleast_1d(vertical) * 1.0, ocr, depth)
    return law.start(Overburden(vertical, ocr * vertical, -1.0 * depth, 0.0), k0)


def history(law, kind, *strains, steps=100, ocr=1.0, k0=None, **timing):
    """The columns of an element test from 100 kPa."""
    test = ElementTest(law, kind, *at_rest(law, ocr=ocr, k0=k0), strains, steps, **timing)
    rows = list(test.rows())
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def random_strains(rng, count, smallest, largest):
    sizes = np.exp(rng.uniform(np.log(smallest), np.log(largest), (count, 1)))
    return sizes * rng.uniform(-1, 1, (count, 4))


def worked_points(law, rng, count):
    """Stresses and states after a random history. Half began normally consolidated."""
    ocr = np.maximum(rng.uniform(-3, 5, count), 1)
    stress, state = at_rest(law, rng.uniform(20, 200, count), ocr, depth=rng.uniform(1, 9, count))
    stress, _, state, _ = law.update(stress, state, random_strains(rng, count, 1e-6, 3e-3), 0.0)
    return stress, state


def differences(law, stress, state, strain, duration=0.0, step=1e-8):
    """The tangent by central differences."""

    def reached(nudge):
        return law.update(stress, state, strain + nudge, duration).stress

    return np.stack([reached(n) - reached(-n) for n in step * np.eye(4)], axis=-1) / (2 * step)


def tensor(stress):
    radial, vertical, hoop, shear = stress.T
    zero = np.zeros_like(shear)
    return np.array([[radial, shear, zero], [shear, vertical, zero], [zero, zero, hoop]]).T
