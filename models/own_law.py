"""The base of a soil law that a user writes, outside the package."""

from abc import abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.models import LAWS
from clayfem.models.law import InitialStateError, Overburden, SoilLaw


class OwnUpdate(NamedTuple):
    """A `StressUpdate` with the field names that users' laws are promised."""

    stress: Floats
    tangent: Floats
    state: Floats
    slack: Floats | None = None

    @property
    def stabilizing_stress(self) -> Floats | None:
        return self.slack


def _returning_own_update(update: Callable[..., Any]) -> Callable[..., OwnUpdate]:
    """An override of `update` may return any object that has the promised fields."""

    @wraps(update)
    def converted(*arguments: Any, **keywords: Any) -> OwnUpdate:
        found = update(*arguments, **keywords)
        if isinstance(found, tuple):
            return OwnUpdate(*found)
        return OwnUpdate(found.stress, found.tangent, found.state, getattr(found, "slack", None))

    return converted


class OwnLaw(SoilLaw):
    """The base class of a user's soil law. Subclass it with a `name`, and define `respond`.

    Input can then say `model = NAME`, and the annotated fields are the material's keys. Stress and
    strain are (points, 4): radial, vertical, hoop and shear, compression positive, with effective
    stress in kPa and the engineering shear strain. A state is (points, state variables).

    Attributes:
        name: The law's name in input files.
        state_names: The names of the state variables. By default there are none.
        creeps: Whether the response depends on `duration`.

    Raises:
        ValueError: A subclass takes the name of a built-in law.
        TypeError: A named subclass has no `respond`.

    Example:
        After `clayfem example triaxial`:

        >>> from typing import Annotated
        >>> import numpy as np
        >>> class Springs(clayfem.OwnLaw):
        ...     name = "springs"
        ...     young: Annotated[float, clayfem.measured_in("kPa")]
        ...
        ...     def respond(self, stress, state, strain, duration):
        ...         stiffness = self.young * np.diag([1, 1, 1, 0.5])
        ...         return stress + strain @ stiffness, stiffness, state
        >>> keys = {"material.clay": {"model": "springs", "young": "2 MPa"}, "test.k0": 1}
        >>> results = clayfem.element("triaxial.toml", overrides=keys)
        >>> round(results.summary["final"]["q_kPa"])  # 3 G times the strain of 5 %
        150
    """

    creeps: ClassVar[bool] = False

    @abstractmethod
    def respond(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """Integrate the law over a strain increment.

        A zero increment in no time must give back the same stress, with the elastic tangent.

        Args:
            stress: The effective stress before the increment.
            state: The state variables before it.
            strain: The strain increment.
            duration: The time that it takes, in s.

        Returns:
            The new stress, the tangent and the new state. The tangent is (points, 4, 4), or (4, 4)
            for all points.
        """

    def first_state(self, stress: Floats, past_vertical: Floats) -> ArrayLike:
        """Give the state variables at the start.

        Args:
            stress: The initial effective stress.
            past_vertical: The largest vertical effective stress that each point has known.

        Returns:
            The state. By default, zeros.
        """
        return np.zeros((len(stress), len(self.state_names)))

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if "update" in vars(cls):
            cls.update = _returning_own_update(cls.update)  # type: ignore[method-assign]
        if "name" not in vars(cls):
            return
        if not issubclass(LAWS.get(cls.name, cls), OwnLaw):
            raise ValueError(f'"{cls.name}" is one of clayfem\'s own laws. Choose another name.')
        if cls.respond is OwnLaw.respond:
            raise TypeError(f"{cls.__name__} has no method respond. Add it.")
        LAWS[cls.name] = cls

    @property
    def is_viscous(self) -> bool:
        """Whether the response depends on time. It follows `creeps`."""
        return self.creeps

    def update(  # type: ignore[override]
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> OwnUpdate:
        """Call `respond` on copies of the solver's arrays, and check its result.

        Args:
            stress: The effective stress before the increment.
            state: The state variables before it.
            strain: The strain increment.
            duration: The time that it takes, in s.

        Returns:
            A named tuple with the new `stress`, `tangent` and `state`, and `slack`: None, or a
            stabilizing stress that acts in this step alone.

        Raises:
            ValueError: `respond` gave an array of the wrong shape.
        """
        # Copies, since a law that wrote into the solver's arrays would spoil the committed state.
        new_stress, tangent, new_state = self.respond(
            stress.copy(), state.copy(), strain.copy(), duration
        )
        if np.shape(tangent) == (4, 4):
            tangent = np.broadcast_to(tangent, (len(stress), 4, 4))
        return OwnUpdate(
            self._shaped("stress", new_stress, stress.shape),
            self._shaped("tangent", tangent, (len(stress), 4, 4)),
            self._shaped("state", new_state, state.shape),
        )

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        """Give the stress at rest. Define it, and the input need not give `k0`.

        Args:
            overburden: The vertical effective stress at each point: `vertical` now, and
                `past_vertical`, the largest so far.

        Returns:
            The horizontal effective stress at each point.

        Raises:
            InitialStateError: Unless it is overridden. The caller of `run` gets an InputError.
        """
        raise InitialStateError(0, f'the law "{self.name}" gives no stress at rest. Add k0.')

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        """Call `first_state`, and check that the law is at rest in it.

        Args:
            stress: The initial effective stress.
            overburden: The vertical effective stress at each point: `vertical` now, and
                `past_vertical`, the largest so far.

        Returns:
            The state.

        Raises:
            InitialStateError: A zero increment changes the stress, or has no stiffness. The caller
                of `run` gets an InputError.
        """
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
        """Give further quantities for the results.

        Args:
            stress: The effective stress.
            state: The state variables.
            strain: The total strain.

        Returns:
            A value for each point, by name. By default, the state variables.
        """
        return dict(zip(self.state_names, state.T, strict=True))

    def _shaped(self, what: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
        if np.shape(values) != shape:
            raise ValueError(
                f"{type(self).__name__} gave a {what} of shape {np.shape(values)}, not {shape}."
            )
        return np.array(values, dtype=float)
