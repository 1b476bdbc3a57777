"""The keys that all clay laws share, as a laboratory's report or a textbook gives them."""

import math
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from clayfem.core.parameters import (
    Angle,
    InputTable,
    Number,
    ParameterError,
    Poisson,
    Positive,
    Rate,
    Stress,
)
from clayfem.models.law import SoilLaw

LN10 = math.log(10)
USUAL_POISSON = 0.3
LOAD_STEP = 86400.0  # s, in the standard oedometer test
# The law's own key, the fall in void ratio for a factor of ten, and that fall over 1 + e0.
COMPRESSION = "lambda", "Cc", "compression_ratio"
SWELLING = "kappa", "Cr", "recompression_ratio"
CREEP = "creep", "Calpha", "creep_ratio"


class ClayConstants(NamedTuple):
    swelling: float  # kappa / (1 + e0)
    hardening: float  # (lambda - kappa) / (1 + e0)
    critical_ratio: float
    shear_ratio: float  # 3G / K


class Creep(InputTable):
    """In Sekiguchi-Ohta clay, with g = D f at the first yield surface, and c = p' df/dp':

        d ev_p / dt = rate exp((g - ev_p) / alpha) c / max(c, 0.05 M)

    The last factor is 1 but for the critical state and the dry side, where the clay goes on
    shearing at a finite rate. There is no clock: ev_p alone tells the clay's age. A step that takes
    no time follows the inviscid law, with the surface widened to any stress that lies outside it.
    """

    alpha: Annotated[
        Positive, Field(description="creep strain per unit of ln t, Ca/(2.3 (1 + e0))")
    ]
    rate: Annotated[Rate, Field(description="the volumetric creep rate on the yield surface")]


class VariableKappa(InputTable):
    start: Annotated[Positive, Field(description="the swelling index as recompression begins")]
    end: Annotated[Positive, Field(description="the swelling index at the yield stress")]


def _completed(description: str, **options: Any) -> Any:
    """A key that may be left out, and then gets its value from the others."""
    return Field(default_factory=lambda: math.nan, description=description, **options)


class ClayParameters(SoilLaw):
    """Once made, it holds lambda, kappa, e0, poisson, k0_nc and any creep, however they came."""

    strength_keys: ClassVar[tuple[str, ...]] = ("M", "friction_angle")

    lambda_: Positive = _completed("the compression index, Cc/2.3", alias="lambda")
    Cc: Positive | None = Field(
        None, description="the fall in void ratio for ten times the stress, in place of lambda"
    )
    compression_ratio: Positive | None = Field(None, description="Cc/(1 + e0), in place of lambda")
    kappa: Positive = _completed("the swelling index, Cr/2.3")
    Cr: Positive | None = Field(
        None, description="the slope like Cc on recompression, in place of kappa"
    )
    recompression_ratio: Positive | None = Field(None, description="Cr/(1 + e0), in place of kappa")
    Calpha: Number | None = Field(
        None, ge=0, description="the fall in void ratio for ten times the time, in place of creep"
    )
    creep_ratio: Number | None = Field(None, ge=0, description="Calpha/(1 + e0), in place of creep")
    e0: Positive = _completed("the initial void ratio; optional with the ratios")
    poisson: Poisson = _completed(f"the drained Poisson's ratio; by default, {USUAL_POISSON}")
    k0_nc: Positive = _completed("K0 when normally consolidated; by default, 1 - sin(phi')")
    M: Annotated[Number | None, Field(gt=0, lt=3, description="q/p' at the critical state")] = None
    friction_angle: Annotated[
        Angle | None, Field(gt=0, lt=90, description="phi' in triaxial compression, in place of M")
    ] = None
    attraction: Annotated[
        Stress, Field(ge=0, description="added to each normal effective stress in the law")
    ] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._complete_slopes()
        keys = self.strength_keys
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            cause = f"{' and '.join(given)} each set the strength" if given else "missing"
            raise ParameterError(
                given[-1] if given else "M",
                f"{cause}. Give exactly one of {', '.join(keys[:-1])} and {keys[-1]}.",
            )
        if self.critical_ratio >= 3:
            raise ParameterError(
                given[0],
                f"it gives M = {self.critical_ratio:.3g}, a friction angle beyond 90 degrees. "
                "Raise it, or give M.",
            )
        self._complete("poisson", USUAL_POISSON)
        self._complete("k0_nc", 1 - self.friction_sine)
        ratio_at_rest = abs(3 * (1 - self.k0_nc) / (1 + 2 * self.k0_nc))
        if ratio_at_rest >= self.critical_ratio:
            least = (3 - self.critical_ratio) / (3 + 2 * self.critical_ratio)
            raise ParameterError(
                "k0_nc",
                f"{self.k0_nc:g} puts the clay at rest beyond failure: q/p' = {ratio_at_rest:.3g}, "
                f"and M = {self.critical_ratio:.3g}. Give a k0_nc between {least:.3g} and 1, such "
                f"as 1 - sin(phi') = {1 - self.friction_sine:.2g}, or check {given[0]}.",
            )
        if self.creep_constants and getattr(self, "variable_kappa", None):
            raise ParameterError(
                self.given(CREEP) or "creep",
                "it cannot be combined with variable_kappa, which ends as soon as the clay "
                "hardens: creeping clay hardens from the start. Remove one of the two.",
            )
        return self

    @property
    def critical_ratio(self) -> float:
        """M, from whichever key gives it."""
        if self.friction_angle is not None:
            sine = math.sin(math.radians(self.friction_angle))
            return 6 * sine / (3 - sine)
        if dilatancy := getattr(self, "dilatancy", None):
            return float((self.lambda_ - self.kappa) / (dilatancy * (1 + self.e0)))
        assert self.M is not None
        return self.M

    @property
    def friction_sine(self) -> float:
        """sin(phi') in triaxial compression."""
        return 3 * self.critical_ratio / (6 + self.critical_ratio)

    @property
    def constants(self) -> ClayConstants:
        return ClayConstants(
            swelling=self.kappa / (1 + self.e0),
            hardening=(self.lambda_ - self.kappa) / (1 + self.e0),
            critical_ratio=self.critical_ratio,
            shear_ratio=4.5 * (1 - 2 * self.poisson) / (1 + self.poisson),
        )

    @property
    def creep_constants(self) -> Creep | None:
        """Those of a law that has the key `creep`."""
        return getattr(self, "creep", None)

    def given(self, keys: tuple[str, ...]) -> str | None:
        """Which of these keys for one thing the input has."""
        found = [
            key
            for key in keys
            if _attribute(key) in self.model_fields_set
            and getattr(self, _attribute(key)) is not None
        ]
        if len(found) > 1:
            raise ParameterError(
                found[1], f"{found[0]} and {found[1]} say the same thing. Remove one."
            )
        return found[0] if found else None

    def derived(self) -> dict[str, float]:
        ratio, creep = self.critical_ratio, self.creep_constants
        values = {"lambda": self.lambda_, "kappa": self.kappa}
        strength = {
            "M": ratio,
            "dilatancy": self.constants.hardening / ratio,
            "friction_angle": math.degrees(math.asin(self.friction_sine)),
        }
        values |= {key: strength[key] for key in self.strength_keys}
        values = {key: value for key, value in values.items() if not self.given((key,))}
        return values | (
            {"creep.alpha": creep.alpha} if creep and not self.given(CREEP[:1]) else {}
        )

    def assumed(self) -> dict[str, str]:
        reasons = {
            "e0": "from compression_ratio, by the correlation Cc = 0.54 (e0 - 0.35)",
            "poisson": "usual for clay",
            "k0_nc": "1 - sin(phi')",
        }
        reasons = {key: reason for key, reason in reasons.items() if not self.given((key,))}
        if self.creep_constants and not self.given(CREEP[:1]):
            reasons["creep.rate"] = "alpha per day, as for a yield stress from daily load steps"
        return reasons

    def _complete(self, key: str, value: object) -> None:
        if not self.given((key,)):
            self.__dict__[_attribute(key)] = value

    def _complete_slopes(self) -> None:
        compression, swelling, creep = map(self.given, (COMPRESSION, SWELLING, CREEP))
        for key, keys in ((compression, COMPRESSION), (swelling, SWELLING)):
            if key is None:
                raise ParameterError(keys[0], "missing. Give one of {}, {} and {}.".format(*keys))
        assert compression
        assert swelling
        if not self.given(("e0",)):
            ratios = COMPRESSION[2], SWELLING[2], CREEP[2], CREEP[0], None
            for key in filter(lambda key: key not in ratios, (compression, swelling, creep)):
                raise ParameterError(
                    "e0", f"missing, and {key} needs it. Add it, or give all the slopes as ratios."
                )
            # The correlation has no answer for the softest peat, which gets an e0 of 13.6.
            ratio = min(self.compression_ratio or 0.0, 0.49)
            self._complete("e0", (ratio + 0.54 * 0.35) / (0.54 - ratio))
        self._complete("lambda", self._slope(compression))
        self._complete("kappa", self._slope(swelling))
        if self.kappa >= self.lambda_:
            low, high = (getattr(self, _attribute(key)) for key in (swelling, compression))
            raise ParameterError(
                swelling,
                f"{low:g} is not below {compression} ({high:g}), but clay swells less than it "
                f"compresses. Lower {swelling}, or see whether the two are swapped."
                if SWELLING.index(swelling) == COMPRESSION.index(compression)
                else f"it gives kappa = {self.kappa:.3g}, and {compression} gives lambda = "
                f"{self.lambda_:.3g}, but clay swells less than it compresses. Lower {swelling}.",
            )
        if creep in CREEP[1:] and (alpha := self._slope(str(creep)) / (1 + self.e0)):
            if "creep" not in type(self).model_fields:
                raise ParameterError(
                    str(creep),
                    f'"{self.name}" does not creep. Remove it, or use model = "s-clay1s" or '
                    '"sekiguchi-ohta".',
                )
            self._complete("creep", Creep(alpha=alpha, rate=alpha / LOAD_STEP))

    def _slope(self, key: str) -> float:
        """The fall in void ratio for one unit of the natural logarithm."""
        value: float = getattr(self, _attribute(key))
        if key in ("lambda", "kappa"):
            return value
        return value / LN10 * (1 + self.e0 if key.endswith("_ratio") else 1)


def _attribute(key: str) -> str:
    return "lambda_" if key == "lambda" else key
