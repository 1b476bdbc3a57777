"""What the solver asks of a soil law."""

from abc import abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import InputTable
from clayfem.models.tensors import VERTICAL, at_rest, trace

# A point this close to its yield surface, as a share of the surface's size, is shown as yielding.
NEAR_YIELD = 1e-3


class StressUpdate(NamedTuple):
    stress: Floats  # (points, 4), effective
    tangent: Floats  # (points, 4, 4): d stress[i] / d strain_increment[j]
    state: Floats  # (points, len(state_names))
    # A very small stress that steadies soil with no stiffness. It acts in this step alone.
    stabilizing_stress: Floats | None = None


@dataclass(frozen=True)
class Overburden:
    """Where each point lies at the start, and the vertical effective stress that it has known."""

    vertical: Floats
    past_vertical: Floats  # the largest so far
    z: Floats
    layer_top: Floats | float  # the z from which depth counts; in a section, that above each point
    r: Floats | float = 0.0


class Compressibility(NamedTuple):
    mv: Floats  # the strain per unit of vertical stress in an oedometer
    stiffening: Floats  # the fall of ln(mv) for a unit of compression


class Envelope(NamedTuple):
    """Mohr and Coulomb's, for each point."""

    cohesion: Floats
    friction: float  # tan(phi')
    dilation: float  # tan(psi)
    tensile: Floats


class YieldState(IntEnum):
    ELASTIC = 0
    HARDENING = 1
    SOFTENING = 2
    SHEAR_FAILURE = 3
    TENSION = 4


class InitialStateError(Exception):
    """The law cannot start from the stress at `point`. The text gives cause and mend."""

    def __init__(self, point: int, text: str) -> None:
        super().__init__(point, text)
        self.point = point
        self.text = text


class SoilLaw(InputTable):
    """A law's fields are its keys in the input file. Its methods work on arrays of points."""

    name: ClassVar[str]
    state_names: ClassVar[tuple[str, ...]] = ()
    linear: ClassVar[bool] = False
    # Whether plastic flow ties the volume change to the shear for good, which locks elements.
    constrains_volume: ClassVar[bool] = False
    # Whether it has no shear stiffness while it yields in one-dimensional compression.
    has_corner: ClassVar[bool] = False
    # Whether, unless it drains freely, a factor of safety takes its strength at constant volume.
    fails_undrained: ClassVar[bool] = True

    @property
    def is_viscous(self) -> bool:
        """Whether `duration` matters, so that the soil may move on after the water has stopped."""
        return False

    @property
    def may_soften(self) -> bool:
        """Whether a stress that falls with strain means lost strength. Under creep it relaxes."""
        return not self.is_viscous

    @abstractmethod
    def update(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> StressUpdate:
        """The response to a strain increment. Leaves its arguments as they are.

        A zero increment in no time must give back the same stress, with the elastic tangent.
        """

    def settle(self, stress: Floats, state: Floats, strain: Floats, share: float) -> StressUpdate:
        """The response in a drained stage that takes no time, and so leaves creep out.

        A viscous law also sheds this share of any stress that only fast loading has let it carry.
        """
        return self.update(stress, state, strain, 0.0)

    def elastic_tangent(self, stress: Floats, state: Floats) -> Floats:
        """The stiffness against which yielding is judged: without any that small strains add."""
        return self.update(stress, state, np.zeros_like(stress), 0.0).tangent

    @abstractmethod
    def horizontal_stress(self, overburden: Overburden) -> Floats:
        """The effective stress at rest where the input gives no k0."""

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        """The state variables at the start. Raises InitialStateError for an impossible stress."""
        return np.zeros((len(stress), len(self.state_names)))

    def start(self, overburden: Overburden, k0: float | None) -> tuple[Floats, Floats]:
        """The stress and state of soil at rest."""
        vertical = overburden.vertical
        horizontal = self.horizontal_stress(overburden) if k0 is None else k0 * vertical
        stress = at_rest(vertical, horizontal)
        return stress, self.initial_state(stress, overburden)

    def virgin_compressibility(
        self, stress: Floats, state: Floats, overburden: Overburden
    ) -> Compressibility:
        """At rest: that to which a coefficient of consolidation refers. By default, the elastic."""
        tangent = self.update(stress, state, np.zeros_like(stress), 0.0).tangent
        return Compressibility(1 / tangent[:, VERTICAL, VERTICAL], np.zeros(len(stress)))

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        """Named values for the fields, from the stress, state and total strain."""
        return {}

    def outputs_at(
        self, stress: Floats, state: Floats, strain: Floats, time: float
    ) -> dict[str, Floats]:
        """The same, for a law that needs the time since the start to tell whether it yields."""
        return self.outputs(stress, state, strain)

    def envelopes(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        """Named lines for a stress-path figure, from one point's stress (4,) and state.

        Each is (n, 2): p' and the triaxial q, which is negative in extension.
        """
        return {}

    def envelope(self, state: Floats) -> Envelope | None:
        """The strength in effective stress, if the law knows it."""
        return None

    def derived(self) -> dict[str, float]:
        """Parameters that follow from the given ones."""
        return {}

    def assumed(self) -> dict[str, str]:
        """Why, for each key or derived parameter whose value the program chose."""
        return {}

    @property
    def is_cohesionless(self) -> bool:
        """Whether it keeps its stiffness but has no strength where it has no stress."""
        return False

    @property
    def bearing_factor(self) -> float | None:
        """Prandtl's Nq, for a law that can be `confined`."""
        return None

    def confined(self, state: Floats, surcharge: Floats) -> Floats:
        """The state, with no less shear strength than this surcharge would add."""
        return state

    def free_surface_warning(self) -> str | None:
        """What goes wrong when this soil is loaded where it carries no effective stress."""
        return None


def void_ratio(e0: float | None, strain: Floats) -> dict[str, Floats]:
    """The output of that name, for a law that knows its initial void ratio."""
    return {} if e0 is None else {"void_ratio": e0 - (1 + e0) * trace(strain)}
