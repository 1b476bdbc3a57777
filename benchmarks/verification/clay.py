"""Closed forms of Sekiguchi-Ohta clay, with its variable swelling index and its creep."""

import math
from functools import partial
from pathlib import Path

import numpy as np

import clayfem

from .checks import Check, Consolidation, Curve, Input
from .exact.arrays import Floats
from .problems import drained, ground, soil

LAMBDA, KAPPA, E0, DILATANCY, K0, STRESS = 0.099, 0.011, 1.07, 0.027, 0.5, 100.0
CLAY = {"lambda": LAMBDA, "kappa": KAPPA, "e0": E0, "dilatancy": DILATANCY, "k0_nc": K0}
CLAY |= {"poisson": 0.333}
ALPHA, RATE = 0.002, 1e-9

M, L = (LAMBDA - KAPPA) / (DILATANCY * (1 + E0)), 1 - KAPPA / LAMBDA
ETA0, P0 = 3 * (1 - K0) / (1 + 2 * K0), STRESS * (1 + 2 * K0) / 3
COMPRESSION = P0 * M * math.exp(-L + L * ETA0 / M)
EXTENSION = P0 * M * math.exp(-L - L * ETA0 / M)
SIMPLE_SHEAR = P0 * M / math.sqrt(3) * math.exp(-L)


def _history(kind: str, strain: float, keys: Input | None = None, **test: float) -> Input:
    problem = {
        "material": {"clay": {"model": "sekiguchi-ohta", **CLAY, **(keys or {})}},
        "test": {"material": "clay", "kind": kind, "vertical_stress": STRESS, "strain": strain},
    }
    problem["test"] |= {"steps": 100, **test}
    return clayfem.element(problem).history


def _strength(label: str, history: Input, expected: float, column: str = "q_kPa") -> Curve:
    strain, limit = np.abs(history["strain"]), np.full(len(history[column]), expected)
    quantity = column.replace("_kPa", " (kPa)")
    return Curve(label, quantity, strain, history[column], limit, only_end_counts=True)


def strengths(folder: Path) -> list[Curve]:
    triaxial = partial(_history, "undrained-triaxial")
    return [
        _strength("compression", triaxial(0.2), COMPRESSION),
        _strength("extension", triaxial(-0.2), EXTENSION),
        _strength("compression, OCR 2", triaxial(0.2, ocr=2, k0=K0), COMPRESSION * 2**L),
        _strength("simple shear", _history("simple-shear", 0.3), SIMPLE_SHEAR, "tau_kPa"),
    ]


def oedometer(folder: Path) -> list[Curve]:
    history = _history("oedometer", 0.05)
    strain, quantity = history["strain"], "effective stress (kPa)"
    vertical = STRESS * np.exp(strain * (1 + E0) / LAMBDA)
    return [
        Curve("vertical", quantity, strain, history["sigma_v_eff_kPa"], vertical),
        Curve("horizontal", quantity, strain, history["sigma_h_eff_kPa"], K0 * vertical),
    ]


def recompression(folder: Path) -> list[Curve]:
    start, end, ocr = 0.0016, 0.0254, 8
    keys = {"k0_nc": 1, "variable_kappa": {"start": start, "end": end}}
    at_yield = (start + end) / 2 * math.log(ocr) / (1 + E0)
    history = _history("isotropic", at_yield, keys, ocr=ocr, k0=1)
    strain, growth = history["strain"], (end - start) / math.log(ocr)
    x = (np.sqrt(start**2 + 2 * growth * (1 + E0) * strain) - start) / growth
    return [Curve("OCR 8", "p' (kPa)", strain, history["p_eff_kPa"], STRESS * np.exp(x))]


def creep() -> Consolidation:
    time_scale = ALPHA / RATE
    clay = soil("sekiguchi-ohta", 1e-3, **CLAY, creep={"alpha": ALPHA, "rate": RATE})
    problem = (
        ground(0.5, (1, clay))
        | drained("top")
        | {
            "initial": {"surcharge": STRESS},
            "stage": [{"duration": 1000 * time_scale}],
            "probe": [{"name": "top", "at": [0, 0]}],
        }
    )

    def settlement(times: Floats) -> Floats:
        return ALPHA * np.log1p(RATE * times / ALPHA)

    return Consolidation(lambda _: problem, time_scale, {"top.settlement_m": settlement})


def rate_effect(folder: Path) -> list[Curve]:
    curves = []
    for alpha, rate in ((ALPHA, 1e-8), (ALPHA, 1e-6), (ALPHA, 1e-4), (1e-8, 1e-4)):
        keys = {"creep": {"alpha": alpha, "rate": RATE}}
        history = _history("undrained-triaxial", 0.1, keys, strain_rate=rate)
        gain = (0.05 * M * rate / RATE) ** (alpha * (1 + E0) / LAMBDA)
        curves.append(_strength(f"{rate:.0e} /s, alpha {alpha:g}", history, COMPRESSION * gain))
    return curves


_element_check = partial(Check, limit=0.001, axis="strain", is_logarithmic=False)
CHECKS = [
    _element_check(
        "undrained-strength",
        "Undrained strength of Sekiguchi-Ohta clay",
        "The clay of the `triaxial` example is sheared from K0 = 0.5. The final stress is "
        "compared with the [closed forms](../theory/soil-laws.md#undrained-strength).",
        curves=strengths,
    ),
    _element_check(
        "oedometer",
        "Sekiguchi-Ohta clay in the oedometer",
        "The stress stays at the corner of the yield surface, so K0 is constant and the stress "
        "grows as exp((1 + e0) ε/λ).",
        curves=oedometer,
    ),
    _element_check(
        "variable-kappa",
        "Recompression with a variable swelling index",
        "Isotropic recompression to the yield stress, with the index rising from 0.0016 to "
        "0.0254. With x = ln(p'/p'0), the solution is (1 + e0) ε = start x + (end - start) "
        "x²/(2 ln OCR).",
        curves=recompression,
    ),
    Check(
        "creep",
        "Creep under constant stress",
        "A finite element analysis of a highly permeable column of normally consolidated clay, "
        "1 m high. The exact strain is alpha ln(1 + rate t/alpha), with alpha = 0.002 and rate "
        "= 1e-9 /s.",
        0.01,
        creep(),
        "rate t / alpha",
    ),
    _element_check(
        "strain-rate",
        "Undrained strength of creeping clay",
        "Triaxial compression at a constant strain rate. The final stress is compared with the "
        "inviscid strength times (0.05 M strain rate/rate)^(alpha (1 + e0)/λ), where 0.05 M is "
        "the law's [lower bound on dilatancy](../theory/soil-laws.md#creep). As alpha tends to "
        "zero, the inviscid strength is recovered.",
        curves=rate_effect,
    ),
]
