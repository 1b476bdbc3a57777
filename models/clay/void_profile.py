"""Any law, in ground whose initial void ratio varies with depth."""

from collections.abc import Callable

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.profile import Profile
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.clay.stiff.law import StiffClay
from clayfem.models.law import Compressibility, Overburden, SoilLaw, StressUpdate
from clayfem.models.tensors import trace

Response = Callable[[Floats, Floats, Floats, float], StressUpdate]


class VoidProfile(SoilLaw):
    """Each point's e0 is the last of its state.

    The clay laws read a strain only as (1 + e0) times it, so a point with another e0 is the
    material's own clay driven by a scaled strain. M, lambda, kappa and C-alpha stay as they are.
    A clay that is given by its compression ratio keeps its ratios instead.
    """

    law: SoilLaw
    e0: Profile

    @property
    def is_viscous(self) -> bool:
        return self.law.is_viscous

    def update(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> StressUpdate:
        return self._scaled(self.law.update, stress, state, strain, duration)

    def settle(self, stress: Floats, state: Floats, strain: Floats, share: float) -> StressUpdate:
        return self._scaled(self.law.settle, stress, state, strain, share)

    def elastic_tangent(self, stress: Floats, state: Floats) -> Floats:
        tangent = self.law.elastic_tangent(stress, np.ascontiguousarray(state[:, :-1]))
        return self.strain_scale(state[:, -1])[:, None, None] * tangent

    def strain_scale(self, e0: Floats) -> Floats:
        if isinstance(self.law, CriticalStateClay) and self.law.compression_ratio is None:
            return (1 + e0) / (1 + self.law.e0)
        return np.ones_like(e0)

    def _scaled(
        self, respond: Response, stress: Floats, state: Floats, strain: Floats, last: float
    ) -> StressUpdate:
        own, e0 = np.ascontiguousarray(state[:, :-1]), state[:, -1:]
        scale = self.strain_scale(e0)
        end, tangent, own, stabilizing_stress = respond(stress, own, scale * strain, last)
        return StressUpdate(
            end, scale[:, :, None] * tangent, np.hstack([own, e0]), stabilizing_stress
        )

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        return self.law.horizontal_stress(overburden)

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        own = self.law.initial_state(stress, overburden)
        e0 = self.e0.at(overburden.r, overburden.z)
        if isinstance(self.law, StiffClay):
            self.law.scale_strains(own, self.strain_scale(e0))
        return np.column_stack([own, e0])

    def virgin_compressibility(
        self, stress: Floats, state: Floats, overburden: Overburden
    ) -> Compressibility:
        own, scale = np.ascontiguousarray(state[:, :-1]), self.strain_scale(state[:, -1])
        mv, stiffening = self.law.virgin_compressibility(stress, own, overburden)
        return Compressibility(mv / scale, stiffening * scale)

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        return self.outputs_at(stress, state, strain, 0.0)

    def outputs_at(
        self, stress: Floats, state: Floats, strain: Floats, time: float
    ) -> dict[str, Floats]:
        e0 = state[:, -1]
        own = self.law.outputs_at(stress, state[:, :-1], strain, time)
        return own | {"void_ratio": e0 - (1 + e0) * trace(strain)}

    def envelopes(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        return self.law.envelopes(stress, state[:-1])
