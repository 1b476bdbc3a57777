"""What the critical-state clay models have in common."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models import tensors
from clayfem.models.clay.parameters import ClayParameters
from clayfem.models.law import (
    NEAR_YIELD,
    Compressibility,
    Envelope,
    InitialStateError,
    Overburden,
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


class YieldPosition(NamedTuple):
    ocr: Floats  # p'c / p'eq, where p'eq is the size of the surface through the stress
    contraction: Floats  # positive where flow would compact the clay

    def yield_state(self, reach: float) -> Floats:
        """Where the clay flows up to an `ocr` of `reach`."""
        yielding = np.where(self.contraction >= 0, YieldState.HARDENING, YieldState.SOFTENING)
        return np.where(self.ocr < reach * (1 + NEAR_YIELD), yielding, YieldState.ELASTIC)


def horizontal_after_swelling(
    vertical: Floats, past_vertical: Floats, k0_nc: float, elastic_k0: float
) -> Floats:
    """The horizontal stress after elastic swelling from the K0 line, and never below that line."""
    rebound = elastic_k0 * (past_vertical - vertical)
    return np.maximum(k0_nc * past_vertical - rebound, k0_nc * vertical)


class CriticalStateClay(ClayParameters):
    """Stiffness in proportion to p', and a yield surface whose size p'c is the first state:

        p'c = p'c0 exp((1 + e0) ev_p / (lambda - kappa))
        K   = (1 + e0) p' / kappa               G = 3 K (1 - 2 poisson) / (2 (1 + poisson))

    The first surface passes through the K0 state of preconsolidation. `attraction` is added to
    the three normal stresses wherever the law reads them.
    """

    title: ClassVar[str]

    @abstractmethod
    def _state_at_start(self, p: Floats, past_p: Floats, past_q: Floats) -> Floats:
        """The state of clay at `p` that once yielded at the past stress. Both hold attraction."""

    @abstractmethod
    def _position_in_surface(self, p: Floats, eta: Floats, state: Floats) -> YieldPosition:
        """Where the stress lies, with eta as `tensors.deviator` over p'."""

    @abstractmethod
    def _triaxial_outline(self, p: Floats, state: Floats) -> tuple[Floats, Floats]:
        """The middle of one point's yield surface in triaxial q, and its half-width, at each p."""

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        """By elastic swelling, as far as that stays within the yield surface.

        Beyond, K0 keeps its last value until Mayne and Kulhawy's overtakes it. To stay on the
        surface instead would make stiff clay yield, and creep, as readily as soft clay.
        """
        vertical, past = overburden.vertical, overburden.past_vertical
        horizontal = horizontal_after_swelling(vertical, past, self.k0_nc, self._elastic_k0())
        swelled = tensors.at_rest(vertical, horizontal)
        with np.errstate(all="ignore"):  # clay with no stress is refused later
            state = self.state_after(swelled, past)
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
        state = self.state_after(stress, past_vertical)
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

    def state_after(self, stress: Floats, past_vertical: Floats) -> Floats:
        """The state that the past stress has left, whether or not `stress` fits in it."""
        p = tensors.mean_stress(stress) + self.attraction
        past_p = (1 + 2 * self.k0_nc) / 3 * past_vertical + self.attraction
        return self._state_at_start(p, past_p, (1 - self.k0_nc) * past_vertical)

    def virgin_compressibility(
        self, stress: Floats, state: Floats, overburden: Overburden
    ) -> Compressibility:
        """Where the virgin line has the void ratio that the clay has swelled to."""
        now, past = (
            one + self.attraction for one in (overburden.vertical, overburden.past_vertical)
        )
        slope = self.lambda_ / (1 + self.e0)
        on_line = past * (now / past) ** (self.kappa / self.lambda_)
        return Compressibility(slope / on_line, np.full_like(now, 1 / slope))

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
        position = self._position(stress, state)
        own = {"ocr": position.ocr, "yield_state": position.yield_state(1.0)}
        return void_ratio(self.e0, strain) | own

    def outputs_at(
        self, stress: Floats, state: Floats, strain: Floats, time: float
    ) -> dict[str, Floats]:
        outputs = self.outputs(stress, state, strain)
        if creep := self.creep_constants:
            # The creep rate is `rate` over ocr to the power of hardening / alpha.
            slowing = max(creep.rate * time / (NOTABLE_CREEP * creep.alpha), 1.0)
            reach = slowing ** min(creep.alpha / self.constants.hardening, 1.0)
            outputs["yield_state"] = self._position(stress, state).yield_state(reach)
        return outputs

    def envelopes(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        # Closer together at both ends, where the surface is steep.
        p = state[0] * np.maximum((1 - np.cos(np.linspace(0, np.pi, 61))) / 2, LEAST_P)
        middle, half_width = self._triaxial_outline(p, state)
        half_width[0] = 0  # a report tells a surface from a line by its being closed
        upper, lower = (np.column_stack([p, middle + side * half_width]) for side in (1, -1))
        ratio, shift = self.critical_ratio, np.array([self.attraction, 0.0])
        return {
            "yield surface": np.vstack([upper, lower[-2::-1]]) - shift,
            "critical state": state[0] * np.array([[1, ratio], [0, 0], [1, -ratio]]) - shift,
        }

    def envelope(self, state: Floats) -> Envelope:
        """That of the critical state."""
        friction = float(np.tan(np.arcsin(self.friction_sine)))
        attraction = np.full(len(state), self.attraction)
        return Envelope(friction * attraction, friction, 0.0, attraction)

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
