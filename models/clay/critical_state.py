"""What the critical-state clay models have in common."""

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from clayfem.core.arrays import Floats
from clayfem.core.parameters import Angle, Number, ParameterError, Poisson, Positive, Stress
from clayfem.models import tensors
from clayfem.models.law import (
    NEAR_YIELD,
    InitialStateError,
    Overburden,
    SoilLaw,
    StressUpdate,
    YieldState,
    void_ratio,
)

# Clay that has dilated to nothing keeps these shares of p'c0, so that logarithms stay finite.
LEAST_P, LEAST_P_C = 1e-12, 1e-9
# Below this share of p'c0 a stabilizing stress gives stiffness, or the nodes would drift.
STRESSLESS = 1e-4
# A stress that round-off has left this far outside the yield surface is on it.
YIELD_TOLERANCE = 1e-11
FITS = 1 - 1e-9  # the least p'c / p'eq of an initial stress
# The share of the passive pressure that a default horizontal stress may reach.
SHORT_OF_PASSIVE = 0.95
# Creeping clay is shown as yielding if its present rate would add this share of alpha in the time
# that has passed. Secondary compression adds one alpha, and virgin loading more.
NOTABLE_CREEP = 0.1


class ClayConstants(NamedTuple):
    swelling: float  # kappa / (1 + e0)
    hardening: float  # (lambda - kappa) / (1 + e0)
    critical_ratio: float
    shear_ratio: float  # 3G / K


class YieldPosition(NamedTuple):
    ocr: Floats  # p'c / p'eq, where p'eq is the size of the surface through the stress
    contraction: Floats  # positive where flow would compact the clay


def horizontal_after_swelling(
    vertical: Floats, past_vertical: Floats, k0_nc: float, elastic_k0: float
) -> Floats:
    """The horizontal stress after elastic swelling from the K0 line, and never below that line."""
    rebound = elastic_k0 * (past_vertical - vertical)
    return np.maximum(k0_nc * past_vertical - rebound, k0_nc * vertical)


class CriticalStateClay(SoilLaw):
    """Stiffness in proportion to p', and a yield surface whose size p'c is the first state:

        p'c = p'c0 exp((1 + e0) ev_p / (lambda - kappa))
        K   = (1 + e0) p' / kappa               G = 3 K (1 - 2 poisson) / (2 (1 + poisson))

    The first surface passes through the K0 state of preconsolidation. `attraction` is added to
    the three normal stresses wherever the law reads them.
    """

    title: ClassVar[str]
    strength_keys: ClassVar[tuple[str, ...]] = ("M", "friction_angle")

    lambda_: Annotated[Positive, Field(alias="lambda", description="the compression index, Cc/2.3")]
    kappa: Annotated[Positive, Field(description="the swelling index, Cs/2.3")]
    e0: Annotated[Positive, Field(description="the initial void ratio")]
    poisson: Annotated[Poisson, Field(description="the drained Poisson's ratio")]
    k0_nc: Annotated[
        Positive, Field(description="K0 when normally consolidated, near 1 - sin(phi')")
    ]
    M: Annotated[Number | None, Field(gt=0, lt=3, description="q/p' at the critical state")] = None
    friction_angle: Annotated[
        Angle | None, Field(gt=0, lt=90, description="phi' in triaxial compression, in place of M")
    ] = None
    attraction: Annotated[
        Stress, Field(ge=0, description="added to each normal effective stress in the law")
    ] = 0.0

    @abstractmethod
    def _state_at_start(self, p: Floats, past_p: Floats, past_q: Floats) -> Floats:
        """The state of clay at `p` that once yielded at the past stress. Both hold attraction."""

    @abstractmethod
    def _position_in_surface(self, p: Floats, eta: Floats, state: Floats) -> YieldPosition:
        """Where the stress lies, with eta as `tensors.deviator` over p'."""

    @abstractmethod
    def _triaxial_outline(self, p: Floats, state: Floats) -> tuple[Floats, Floats]:
        """The middle of one point's yield surface in triaxial q, and its half-width, at each p."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kappa >= self.lambda_:
            raise ParameterError(
                "kappa",
                f"{self.kappa:g} is not below lambda ({self.lambda_:g}), but clay swells less than "
                "it compresses. Lower kappa, or see whether the two are swapped.",
            )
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
        ratio_at_rest = abs(3 * (1 - self.k0_nc) / (1 + 2 * self.k0_nc))
        if ratio_at_rest >= self.critical_ratio:
            raise ParameterError(
                "k0_nc",
                f"{self.k0_nc:g} puts the clay at rest beyond failure: q/p' = {ratio_at_rest:.3g}, "
                f"and M = {self.critical_ratio:.3g}. Bring k0_nc nearer to 1, or check {given[0]}.",
            )
        return self

    @property
    def critical_ratio(self) -> float:
        """M, from whichever key gives it."""
        if self.friction_angle is not None:
            sine = math.sin(math.radians(self.friction_angle))
            return 6 * sine / (3 - sine)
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

    def derived(self) -> dict[str, float]:
        ratio = self.critical_ratio
        strength = {
            "M": ratio,
            "dilatancy": self.constants.hardening / ratio,
            "friction_angle": math.degrees(math.asin(self.friction_sine)),
        }
        return {key: strength[key] for key in self.strength_keys if getattr(self, key) is None}

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        """By elastic swelling, as far as that stays within the yield surface.

        Beyond, K0 keeps its last value until Mayne and Kulhawy's overtakes it. To stay on the
        surface instead would make stiff clay yield, and creep, as readily as soft clay.
        """
        vertical, past = overburden.vertical, overburden.past_vertical
        horizontal = horizontal_after_swelling(vertical, past, self.k0_nc, self._elastic_k0())
        swelled = tensors.at_rest(vertical, horizontal)
        with np.errstate(all="ignore"):  # clay with no stress is refused later
            state = self._state_after(swelled, past)
            out = self._position(swelled, state).ocr < FITS
        if not out.any():
            return horizontal
        vertical, past, state, sine = vertical[out], past[out], state[out], self.friction_sine
        last = self._last_inside(tensors.at_rest(past, self.k0_nc * past), swelled[out], state)
        usual = np.maximum(
            vertical * last[:, tensors.RADIAL] / last[:, tensors.VERTICAL],
            self.k0_nc * vertical ** (1 - sine) * past**sine,
        )
        passive = (1 + sine) / (1 - sine) * (vertical + self.attraction) - self.attraction
        wanted = np.minimum.reduce([usual, SHORT_OF_PASSIVE * passive, horizontal[out]])
        ends = (tensors.at_rest(vertical, one) for one in (self.k0_nc * vertical, wanted))
        horizontal[out] = self._last_inside(next(ends), next(ends), state)[:, tensors.RADIAL]
        return horizontal

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        past_vertical = overburden.past_vertical
        p = tensors.mean_stress(stress) + self.attraction
        if p.min() <= 0:
            raise InitialStateError(
                int(p.argmin()),
                "the clay carries no effective stress, so it has no stiffness or strength. "
                "Give it weight under water, a surcharge or an attraction.",
            )
        state = self._state_after(stress, past_vertical)
        if not self._fits(stress, state):
            point = int(self._position(stress, state).ocr.argmin())
            vertical, horizontal = stress[point, [tensors.VERTICAL, tensors.RADIAL]]
            raise InitialStateError(
                point,
                f"the initial stress lies outside the yield surface: effective stresses of "
                f"{vertical:.4g} kPa (vertical) and {horizontal:.4g} kPa (horizontal) do not fit "
                f"in the surface left by a past vertical stress of {past_vertical[point]:.4g} kPa. "
                + self._mend(overburden, state),
            )
        return state

    def settle(self, stress: Floats, state: Floats, strain: Floats, share: float) -> StressUpdate:
        """Without creep, in a surface that closes in on its true size from that of the stress."""
        if not self.is_viscous:
            return self.update(stress, state, strain, 0.0)
        widening, state = self._overstress(stress, state) ** (1 - share), state.copy()
        state[:, 0] *= widening
        response = self.model_copy(update={"creep": None}).update(stress, state, strain, 0.0)
        response.state[:, 0] /= widening
        return response

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        return self.outputs_at(stress, state, strain, 0.0)

    def outputs_at(
        self, stress: Floats, state: Floats, strain: Floats, time: float
    ) -> dict[str, Floats]:
        ocr, contraction = self._position(stress, state)
        reach = 1 + NEAR_YIELD
        if creep := getattr(self, "creep", None):
            # The creep rate is `rate` over ocr to the power of hardening / alpha.
            slowing = max(creep.rate * time / (NOTABLE_CREEP * creep.alpha), 1.0)
            reach *= slowing ** min(creep.alpha / self.constants.hardening, 1.0)
        yielding = np.where(contraction >= 0, YieldState.HARDENING, YieldState.SOFTENING)
        return void_ratio(self.e0, strain) | {
            "ocr": ocr,
            "yield_state": np.where(ocr < reach, yielding, YieldState.ELASTIC),
        }

    def envelopes(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        # Closer together at both ends, where the surface is steep.
        p = state[0] * np.maximum((1 - np.cos(np.linspace(0, np.pi, 61))) / 2, LEAST_P)
        middle, half_width = self._triaxial_outline(p, state)
        upper, lower = (np.column_stack([p, middle + side * half_width]) for side in (1, -1))
        ratio, shift = self.critical_ratio, np.array([self.attraction, 0.0])
        return {
            "yield surface": np.vstack([upper, lower[-2::-1]]) - shift,
            "critical state": state[0] * np.array([[1, ratio], [0, 0], [1, -ratio]]) - shift,
        }

    def free_surface_warning(self) -> str | None:
        if self.attraction > 0:
            return None
        return (
            f"{self.title} has stiffness and strength in proportion to its effective stress, "
            "so at a stress-free surface it has neither. The load's edge punches in further as "
            "the mesh is refined, and the settlement has no mesh-independent value. Set a small "
            "attraction (such as 1 kPa) or a surcharge, and try other values: the answer depends "
            "on it."
        )

    def _stabilized(self, response: StressUpdate, stress: Floats, strain: Floats) -> StressUpdate:
        """With a stabilizing stress where the step began, at `stress`, with next to none."""
        least = STRESSLESS * response.state[:, self.state_names.index("p_c0")]
        lacking = least - (tensors.mean_stress(stress) + self.attraction)
        is_stressless = lacking > 0
        if not is_stressless.any():
            return response
        bulk = lacking[is_stressless] / self.constants.swelling
        added = (3 * (1 - 2 * self.poisson) * bulk)[:, None, None] * tensors.hooke(self.poisson)
        stabilizing_stress = (
            np.zeros(strain.shape)
            if response.stabilizing_stress is None
            else response.stabilizing_stress
        )
        response.tangent[is_stressless] += added
        stabilizing_stress[is_stressless] += (added @ strain[is_stressless, :, None])[..., 0]
        return response._replace(stabilizing_stress=stabilizing_stress)

    def _mend(self, overburden: Overburden, state: Floats) -> str:
        """The values of k0 with which all the points fit."""
        fitting = [
            k0
            for k0 in {self.k0_nc, *np.arange(0.1, 5, 0.05).round(2).tolist()}
            if self._fits(tensors.at_rest(overburden.vertical, k0 * overburden.vertical), state)
        ]
        if len(fitting) < 2:
            return f"Set k0 to k0_nc ({self.k0_nc:g}), or raise ocr or pop."
        return f"Give a k0 from {min(fitting):g} to {max(fitting):g}, or change ocr or pop."

    def _fits(self, stress: Floats, state: Floats) -> bool:
        return bool(self._position(stress, state).ocr.min() >= FITS)

    def _state_after(self, stress: Floats, past_vertical: Floats) -> Floats:
        p = tensors.mean_stress(stress) + self.attraction
        past_p = (1 + 2 * self.k0_nc) / 3 * past_vertical + self.attraction
        return self._state_at_start(p, past_p, (1 - self.k0_nc) * past_vertical)

    def _last_inside(self, inside: Floats, aim: Floats, state: Floats) -> Floats:
        """The stress nearest to `aim`, on the line to it, that lies within the yield surface."""
        for _ in range(40):
            middle = (inside + aim) / 2
            fits = self._position(middle, state).ocr[:, None] >= 1
            inside, aim = np.where(fits, middle, inside), np.where(fits, aim, middle)
        return inside

    def _overstress(self, stress: Floats, state: Floats) -> Floats:
        """How many times larger the yield surface would have to be to hold the stress."""
        # In clay that has dilated to nothing, the stress ratio is only round-off.
        least = STRESSLESS * state[:, self.state_names.index("p_c0")]
        carries = tensors.mean_stress(stress) + self.attraction > least
        return 1 / np.where(carries, np.clip(self._position(stress, state).ocr, 1e-6, 1.0), 1.0)

    def _elastic_k0(self) -> float:
        """The change in horizontal stress over that in vertical, in one-dimensional swelling."""
        return self.poisson / (1 - self.poisson)

    def _position(self, stress: Floats, state: Floats) -> YieldPosition:
        p = np.maximum(tensors.mean_stress(stress) + self.attraction, LEAST_P * state[:, 0])
        return self._position_in_surface(p, tensors.deviator(stress) / p[:, None], state)
