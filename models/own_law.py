"""The base of a soil law that a user writes, outside the package."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.models import LAWS
from clayfem.models.law import InitialStateError, Overburden, SoilLaw, StressUpdate


class OwnLaw(SoilLaw):
    """Subclass it with a `name`, and input can say `model = NAME`. Its fields are the keys.

    Stress and strain are (points, 4): radial, vertical, hoop and shear, compression positive, with
    effective stress in kPa and the engineering shear strain. `state` has one column for each of
    `state_names`.
    """

    # Set it where the response depends on `duration`.
    creeps: ClassVar[bool] = False

    @abstractmethod
    def respond(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """The stress, the tangent and the state after a strain increment that takes `duration`.

        The tangent is (points, 4, 4), or (4, 4) for all. A zero increment in no time must give back
        the same stress, with the elastic tangent.
        """

    def first_state(self, stress: Floats, past_vertical: Floats) -> ArrayLike:
        """The state at the start, given the largest vertical stress that each point has known."""
        return np.zeros((len(stress), len(self.state_names)))

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if "name" not in vars(cls):
            return
        if not issubclass(LAWS.get(cls.name, cls), OwnLaw):
            raise ValueError(f'"{cls.name}" is one of clayfem\'s own laws. Choose another name.')
        if cls.respond is OwnLaw.respond:
            raise TypeError(f"{cls.__name__} has no method respond. Add it.")
        LAWS[cls.name] = cls

    @property
    def is_viscous(self) -> bool:
        return self.creeps

    def update(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> StressUpdate:
        # Copies, since a law that wrote into the solver's arrays would spoil the committed state.
        new_stress, tangent, new_state = self.respond(
            stress.copy(), state.copy(), strain.copy(), duration
        )
        if np.shape(tangent) == (4, 4):
            tangent = np.broadcast_to(tangent, (len(stress), 4, 4))
        return StressUpdate(
            self._shaped("stress", new_stress, stress.shape),
            self._shaped("tangent", tangent, (len(stress), 4, 4)),
            self._shaped("state", new_state, state.shape),
        )

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        raise InitialStateError(0, f'the law "{self.name}" gives no stress at rest. Add k0.')

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        first = self.first_state(stress.copy(), overburden.past_vertical.copy())
        state = self._shaped("first state", first, (len(stress), len(self.state_names)))
        with np.errstate(all="ignore"):
            rest = self.update(stress, state, np.zeros_like(stress), 0.0)
        keeps = np.isclose(rest.stress, stress, atol=1e-9 * np.abs(stress).max(), rtol=0)
        for holds, fault in (
            (keeps.all(axis=1), "changes the stress under no strain"),
            ((np.einsum("pii->pi", rest.tangent) > 0).all(axis=1), "has no elastic stiffness"),
        ):
            if not holds.all():
                raise InitialStateError(
                    int(holds.argmin()),
                    f'the law "{self.name}" {fault}. Check its first state, and k0.',
                )
        return state

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        return dict(zip(self.state_names, state.T, strict=True))

    def _shaped(self, what: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
        if np.shape(values) != shape:
            raise ValueError(
                f"{type(self).__name__} gave a {what} of shape {np.shape(values)}, not {shape}."
            )
        return np.array(values, dtype=float)
