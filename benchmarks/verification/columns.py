"""One-dimensional consolidation."""

import math
from functools import partial

from .checks import Check, Consolidation
from .exact.davis_raymond import DavisRaymond
from .exact.gray import TwoLayers
from .exact.terzaghi import Terzaghi
from .problems import LOAD, drained, ground, loaded, probes, soil

YOUNG, POISSON, MODULUS = 900.0, 0.2, 1000.0


def one_layer(ramp_factor: float, first_time_factor: float) -> Consolidation:
    time_scale = 9.81 / (1e-9 * MODULUS)
    ramp = ramp_factor * time_scale
    exact = Terzaghi(
        thickness=1, constrained_modulus=MODULUS, permeability=1e-9, load=LOAD, ramp=ramp
    )
    problem = (
        ground(0.5, (1, soil("elastic", young=YOUNG, poisson=POISSON)))
        | loaded(3 * time_scale, ramp)
        | drained("top")
        | probes(shallow=(0, -0.1), middle=(0, -0.5), base=(0, -1))
    )
    columns = {
        f"{name}.excess_pore_pressure_kPa": partial(exact.pressure, depth)
        for name, depth in (("shallow", 0.1), ("middle", 0.5), ("base", 1.0))
    }
    columns["load.settlement_m"] = partial(exact.settlement)
    return Consolidation(lambda _: problem, time_scale, columns, first_time_factor)


def two_layers(upper: float, lower: float) -> Consolidation:
    exact = TwoLayers(
        thickness=(1, 1),
        constrained_modulus=(MODULUS, 2 * MODULUS),
        permeability=(upper, lower),
        load=LOAD,
    )
    time_scale = 9.81 / (min(upper, lower) * MODULUS)
    layers = (
        (1.0, soil("elastic", upper, young=YOUNG, poisson=POISSON)),
        (1.0, soil("elastic", lower, young=2 * YOUNG, poisson=POISSON)),
    )
    problem = (
        ground(0.5, *layers)
        | loaded(5 * time_scale)
        | drained("top")
        | probes(upper=(0, -0.5), lower=(0, -1.5))
    )
    columns = {
        "upper.excess_pore_pressure_kPa": partial(exact.pressure, 0.5),
        "lower.excess_pore_pressure_kPa": partial(exact.pressure, 1.5),
        "load.settlement_m": partial(exact.settlement),
    }
    # From a thousandth of the faster layer's time scale.
    return Consolidation(lambda _: problem, time_scale, columns, 1e-3 * lower / max(upper, lower))


def davis_raymond() -> Consolidation:
    slope, e0, stress = 0.2, 1.5, 25.0
    exact = DavisRaymond(
        thickness=1, lambda_=slope, e0=e0, initial_stress=stress, permeability=1e-9, load=LOAD
    )
    clay = soil("sekiguchi-ohta", kappa=0.04, e0=e0, poisson=0.3, k0_nc=0.6, friction_angle=30)
    clay |= {"lambda": slope, "ck": slope * math.log(10)}
    problem = (
        ground(0.5, (1, clay))
        | {"initial": {"surcharge": stress}}
        | loaded(3 * exact.time_scale)
        | drained("top")
        | probes(middle=(0, -0.5), base=(0, -1))
    )
    columns = {
        "middle.excess_pore_pressure_kPa": partial(exact.pressure, 0.5),
        "base.excess_pore_pressure_kPa": partial(exact.pressure, 1.0),
        "load.settlement_m": partial(exact.settlement),
    }
    return Consolidation(lambda _: problem, exact.time_scale, columns)


CHECKS = [
    Check(
        "terzaghi",
        "Terzaghi's column",
        "An instant load on a layer that drains at its top. Errors count from a time factor of "
        "0.01. Solution: `terzaghi.py`.",
        0.005,
        one_layer(0.0, 0.01),
    ),
    Check(
        "ramp",
        "A ramped load",
        "The same layer, loaded at a steady rate until a time factor of 0.3.",
        0.01,
        one_layer(0.3, 1e-3),
    ),
    Check(
        "fast-over-slow",
        "Two layers, the upper 10,000 times as permeable",
        "The top drains, and the lower layer is twice as stiff. The time factor is the slow "
        "layer's, and errors count from 0.001 of the fast layer's time. Solution: `gray.py`.",
        0.01,
        two_layers(1e-5, 1e-9),
    ),
    Check(
        "slow-over-fast",
        "Two layers, the lower 10,000 times as permeable",
        "As above, with the permeabilities swapped.",
        0.01,
        two_layers(1e-9, 1e-5),
    ),
    Check(
        "davis-raymond",
        "Davis and Raymond's nonlinear column",
        "Normally consolidated Sekiguchi-Ohta clay is loaded from 25 to 125 kPa. With Ck = Cc, "
        "its permeability falls fivefold as its stiffness rises fivefold. Solution: "
        "`davis_raymond.py`.",
        0.01,
        davis_raymond(),
    ),
]
