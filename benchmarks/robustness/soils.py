"""Random soils, and hand estimates of what they can carry. Every value is made up.

None is given an attraction or a k0, and sand has no cohesion.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

LAWS = (
    "sekiguchi-ohta", "variable kappa", "anisotropic clay", "modified-cam-clay", "s-clay1s",
    "bonded clay", "peat", "mohr-coulomb", "sand", "sand", "tresca", "elastic", "cross-anisotropic",
)  # fmt: skip
DAY = 86400.0


class Chance:
    def __init__(self, seed: int | list[int]) -> None:
        self._numbers = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return float(self._numbers.uniform(low, high))

    def decades(self, low: float, high: float) -> float:
        return math.exp(self.between(math.log(low), math.log(high)))

    def one_of(self, *choices: Any) -> Any:
        return choices[self._numbers.integers(len(choices))]

    def happens(self, share: float) -> bool:
        return self.between(0, 1) < share


@dataclass
class Soil:
    law: str
    material: dict[str, Any]
    layer: dict[str, Any]

    def capacity(self, stress: float) -> float:
        """The lesser of Prandtl's undrained and drained pressures, under this effective stress."""
        keys = self.material
        if "friction_angle" not in keys:  # elastic: a pressure that strains it by 5 %
            return 0.05 * (keys.get("young") or keys["young_vertical"])
        angle = math.radians(keys["friction_angle"])
        if not angle:
            return (2 + math.pi) * keys["cohesion"]
        sine, ocr = math.sin(angle), self.layer.get("ocr", 1.0)
        attraction = keys.get("cohesion", 0.0) / math.tan(angle)
        factor = math.exp(math.pi * math.tan(angle)) * (1 + sine) / (1 - sine)
        drained = (factor - 1) * (stress + attraction)
        if "lambda" in keys:  # the strength in simple shear
            power, past = 1 - keys["kappa"] / keys["lambda"], 1 - 2 * sine / 3
            size = (
                past * (ocr * stress + self.layer.get("pop", 0.0)) ** power * stress ** (1 - power)
            )
            strength = size * 6 * sine / (3 - sine) / math.sqrt(3) * math.exp(-power)
        else:
            strength = sine * (stress * (2 - sine) / 2 + attraction)
        return min(drained, (2 + math.pi) * strength)


def draw_soil(chance: Chance, law: str | None = None) -> Soil:
    law = law or chance.one_of(*LAWS)
    layer = {"ocr": 1.0 if chance.happens(0.3) else chance.decades(1, 50)}
    keys: dict[str, Any] = {"model": law, "poisson": chance.between(0.15, 0.38)}
    permeability, young = chance.decades(1e-11, 1e-4), chance.decades(2e3, 5e4)
    if law == "cross-anisotropic":
        keys = {
            "model": law,
            "young_vertical": young,
            "young_horizontal": young * chance.between(0.8, 2),
            "poisson_vh": chance.between(0.1, 0.3),
            "poisson_hh": chance.between(0.1, 0.3),
            "shear_vh": young * chance.between(0.25, 0.5),
        }
    elif law == "elastic":
        keys["young"] = young
    elif law == "tresca":
        cohesion = chance.decades(10, 100)
        keys |= {"model": "mohr-coulomb", "cohesion": cohesion, "friction_angle": 0}
        keys["young"] = cohesion * chance.decades(100, 600)
    elif law in ("mohr-coulomb", "sand"):
        angle = chance.between(30, 40) if law == "sand" else chance.between(22, 35)
        keys |= {"model": "mohr-coulomb", "young": 3 * young, "friction_angle": angle}
        keys["cohesion"] = 0.0 if law == "sand" else chance.decades(1, 20)
        keys["dilation_angle"] = chance.one_of(0.0, max(angle - 30, 0.0))
    else:
        keys |= _clay(chance, law, layer)
        permeability = chance.decades(1e-9, 1e-5) if law == "peat" else chance.decades(1e-11, 1e-6)
    keys["unit_weight"] = chance.between(10.3, 12) if law == "peat" else chance.between(14.5, 20.5)
    if law == "sand":
        return Soil(law, keys | {"free_draining": True}, layer)
    keys["permeability"] = {
        "horizontal": permeability * chance.between(1, 4),
        "vertical": permeability,
    }
    return Soil(law, keys, layer)


def _clay(chance: Chance, law: str, layer: dict[str, Any]) -> dict[str, Any]:
    if law == "peat":
        model = chance.one_of("sekiguchi-ohta", "modified-cam-clay", "s-clay1s", "s-clay1s")
        e0, angle = chance.between(5, 14), chance.between(35, 50)
        compression = (1 + e0) * chance.between(0.15, 0.22)
    else:
        own = {"modified-cam-clay": law, "s-clay1s": law, "bonded clay": "s-clay1s"}
        model = own.get(law, "sekiguchi-ohta")
        compression, angle = chance.decades(0.06, 0.4), chance.between(22, 36)
        e0 = 0.5 + compression * chance.between(4, 7)
    kappa = compression * chance.between(0.08, 0.25)
    keys: dict[str, Any] = {
        "model": model,
        "lambda": compression,
        "kappa": kappa,
        "e0": e0,
        "friction_angle": angle,
    }
    if chance.happens(0.3):
        keys["k0_nc"] = 1 - math.sin(math.radians(angle)) * chance.between(0.5, 1)
    if law == "variable kappa":
        keys["variable_kappa"] = {"start": kappa * chance.between(0.15, 0.6), "end": 2 * kappa}
    elif law == "anisotropic clay":
        ratios = chance.between(1, 1.5), chance.between(1, 1.9)
        keys["anisotropy"] = dict(zip(("young_ratio", "shear_ratio"), ratios, strict=True))
    elif model != "modified-cam-clay" and chance.happens(0.8 if law == "peat" else 0.5):
        alpha = compression / (1 + e0) * chance.between(0.02, 0.06)
        keys["creep"] = {"alpha": alpha, "rate": alpha / chance.decades(DAY, 3e10)}
    if law == "bonded clay":
        amount, rate = chance.between(2, 15), chance.between(6, 12)
        keys["bonding"] = {"amount": amount, "rate": rate, "shear": 0.2}
    if chance.happens(0.15):
        del layer["ocr"]
        layer["pop"] = chance.decades(5, 80)
    if chance.happens(0.3):
        keys["ck"] = 0.5 * e0
    if chance.happens(0.25):
        layer["e0"] = [1.15 * e0, 0.9 * e0]
    return keys
