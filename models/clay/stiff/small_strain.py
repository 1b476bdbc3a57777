"""The keys of small-strain stiffness, and the curve that they give."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.optimize import isotonic_regression

from clayfem.core.arrays import Floats
from clayfem.core.parameters import InputTable, Number, ParameterError, Stress
from clayfem.models.clay import yamada

DECAY = 0.385  # in G0 / (1 + DECAY gamma / gamma07)
# DECAY gamma / gamma07 at the corners of the curve. So spaced, every chord is as close to it.
CORNERS = np.tan(np.linspace(0, math.atan(math.sqrt(50)), 25)[1:]) ** 2
# G0 / p'. Clay that loses its effective stress loses its stiffness, whatever G0 is given.
STIFFEST = 1e4
USUAL_EXPONENT = 0.5


class Backbone(NamedTuple):
    """Shear stress against strain on first loading, as straight pieces. G0 = factor p'^exponent."""

    reaches: Floats  # the shear strain at the end of each piece
    slopes: Floats  # the tangent of each over G0, and a last zero
    factor: float
    exponent: float


class SmallStrain(InputTable):
    """Give `G0` and `gamma07`, for a secant modulus G0 / (1 + 0.385 gamma / gamma07), or `ip`."""

    G0: Annotated[
        Stress | None, Field(gt=0, description="the shear modulus at very small strain")
    ] = None
    gamma07: Annotated[
        Number | None,
        Field(ge=1e-6, le=0.02, description="the shear strain at which the secant is 0.72 G0"),
    ] = None
    stress: Annotated[
        Stress | None,
        Field(gt=0, description="the p' at which G0 holds; without it, G0 is the same at any p'"),
    ] = None
    exponent: Annotated[
        Number | None,
        Field(
            ge=0,
            le=1,
            description=f"the power of p' / stress by which G0 grows; by default, {USUAL_EXPONENT}",
        ),
    ] = None
    ip: Annotated[
        Number | None,
        Field(description="Ip* in percent for Yamada's G0 and curve, in place of G0 and gamma07"),
    ] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ip is not None:
            for key in ("G0", "gamma07", "stress", "exponent"):
                if getattr(self, key) is not None:
                    raise ParameterError(
                        key, f"ip sets the modulus and its whole curve. Remove {key}, or ip."
                    )
            if not 2 <= self.ip <= 200:
                raise ParameterError(
                    "ip",
                    f"{self.ip:g} is beyond the reach of Yamada's curves. Give a bare number of "
                    "percent from 2 to 200, such as 35, or give G0 and gamma07.",
                )
            return self
        for key in ("G0", "gamma07"):
            if getattr(self, key) is None:
                raise ParameterError(key, "missing. Give both G0 and gamma07, or ip alone.")
        if self.exponent is not None and self.stress is None:
            raise ParameterError(
                "stress", "missing, and exponent needs it. Give the p' at which G0 was measured."
            )
        return self

    def backbone(self, attraction: float) -> Backbone:
        if self.ip is not None:
            ends = np.log(yamada.STRAINS)
            reaches = np.exp(np.interp(np.arange(2 * len(ends) - 1) / 2, range(len(ends)), ends))
            secants = yamada.modulus_ratio(self.ip, reaches)
            factor, exponent = float(yamada.small_strain_modulus(self.ip, 1.0)), 1.0
        else:
            assert self.G0
            assert self.gamma07
            reaches, secants = CORNERS * self.gamma07 / DECAY, (1 + CORNERS[0]) / (1 + CORNERS)
            factor, exponent = self.G0, 0.0
            if self.stress:
                exponent = USUAL_EXPONENT if self.exponent is None else self.exponent
                factor /= (self.stress + attraction) ** exponent
        lengths = np.diff(reaches, prepend=0)
        slopes = np.diff(secants * reaches, prepend=0) / lengths
        # A table's curve may stiffen again here and there, which no set of sliders can.
        slopes = isotonic_regression(slopes, weights=lengths, increasing=False).x
        return Backbone(reaches, np.append(np.maximum(slopes, 0), 0.0), factor, exponent)
