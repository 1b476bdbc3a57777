"""Newton's method with a line search, for one step."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.biot import Iterate, Step, StepEquations
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.linalg.krylov import LinearSolver, LinearTolerance, SingularMatrixError
from clayfem.fem.stages.damping import DampedEquations, drifting_unknown, weightless_lifts
from clayfem.fem.state import State

MAX_ITERATIONS = 25
MAX_HALVINGS = 5
# What is left over in a step does not add up, so it need only be small beside the step's error.
RESIDUAL_TOLERANCE = 1e-4
LINEAR_RESIDUAL_TOLERANCE = 1e-6
STRICT_RESIDUAL_TOLERANCE = 1e-8
BALANCE_TOLERANCE = 8e-7
LEAST_GAIN = 0.2
STALLED = 10  # times the tolerance is let pass, where points switch in and out of yield for ever
# Soil with no shear stiffness hardly shows in the residual, so old factors let it drift.
MOST_SOFT, MOST_NEWLY_SOFT = 0.15, 0.003  # shares of the points
# How far a linear solve may have to lower the residual, where the laws are linear and otherwise.
STRICTEST_SOLVE, ROUGHEST_SOLVE = 1e-9, 0.02
# Damping, as shares of the elastic stiffness. Sand with no dilation needs about the first.
FIRST_DAMPING, MOST_DAMPING, LEAST_DAMPING = 0.03, 0.4, 1e-3
DAMPING_RISE, DAMPING_DECAY = 4.0, 0.8  # after a failure, and after each step
EXPECTED_SHARE = 0.8  # of the predicted strain. With all of it, a disturbance would never die away.
# The share of the loading that damping may be left to carry: the aim, and the limit.
CARRIED_AIM, CARRIED_LIMIT = 3e-3, 0.02
MAX_RELAXATIONS = 6
UNBALANCED = "the forces could not be brought into balance"


class Errors(NamedTuple):
    residual_norm: float
    force: float
    water: float


class NoConvergenceError(Exception):
    def __init__(self, cause: str, unknown: int) -> None:
        super().__init__(cause, unknown)
        self.cause = cause
        self.unknown = unknown  # where the residual is worst


class Newton:
    def __init__(self, discretization: Discretization, is_strict: bool = False) -> None:
        self.discretization = discretization
        self.linear = LinearSolver(discretization)
        self.iterations = 0
        self._is_strict = is_strict
        self._soft_in_factors = np.zeros(discretization.geometry.volumes.shape, bool)
        self.tolerance = min(
            LINEAR_RESIDUAL_TOLERANCE if discretization.is_linear else RESIDUAL_TOLERANCE,
            discretization.problem.tolerance / 5,
        )
        self._moduli_at: tuple[State, ElementModuli] | None = None
        self.damping = np.zeros(len(discretization.problem.layers))

    def forget(self) -> None:
        """Make the next step independent of the earlier ones."""
        self.linear.discard_factors()
        self.damping[:] = 0.0

    @cached_property
    def _energy_at_rest(self) -> float:
        """About the root of the energy of the initial stresses."""
        discretization = self.discretization
        moduli = ElementModuli(discretization, discretization.initial).elastic_modulus
        compliance = discretization.element_volumes @ (1 / moduli)
        return float(np.abs(discretization.initial.stress).max() * np.sqrt(compliance))

    def moduli(self, state: State) -> ElementModuli:
        known = self._moduli_at
        if (
            known is None
            or known[0].absent != state.absent
            or not (self.discretization.is_linear or known[0].stress is state.stress)
        ):
            known = self._moduli_at = state, ElementModuli(self.discretization, state)
        return known[1]

    def solve(
        self, start: State, step: Step, guess: Floats | None = None, may_damp: bool = True
    ) -> State:
        """The state at the end of the step. Raises NoConvergenceError.

        `may_damp` lets a failure raise the damping. A step that is merely too long needs none.
        """
        equations = StepEquations(self.discretization, start, self.moduli(start), step)
        # An iterate that overflows is refused by its residual norm.
        with np.errstate(all="ignore"):
            if guess is None:
                guess = self._first_guess(equations)
            guess = np.where(step.constrained, step.prescribed_values, guess)
            self.damping *= DAMPING_DECAY * (self.damping > LEAST_DAMPING)
            lifts = weightless_lifts(self.discretization, start)
            self.damping[lifts] = np.maximum(self.damping[lifts], FIRST_DAMPING)
            while True:
                try:
                    trial, carried = self._relax(equations, guess)
                    adrift = drifting_unknown(equations, trial)
                    if adrift is None or not self._damp_more(equations, guess, adrift):
                        break
                except NoConvergenceError as error:
                    if not (may_damp and self._damp_more(equations, guess, error.unknown)):
                        raise
            if carried > CARRIED_LIMIT:
                raise _failure(equations, equations.evaluate(trial.values), UNBALANCED)
            return equations.state(trial)

    def _damp_more(self, equations: StepEquations, guess: Floats, worst: int) -> bool:
        """In the layers at the worst unknown. False where only a shorter step can help."""
        discretization, problem = self.discretization, self.discretization.problem
        is_near = (discretization.dofs.of_element == worst).any(axis=1)
        is_near &= ~problem.per_element(lambda layer: layer.soil.linear)
        layers = np.setdiff1d(problem.layer_of_element[is_near], list(equations.start.absent))
        layers = layers.astype(int)
        if (self.damping[layers] >= MOST_DAMPING).all():
            return False
        raised = np.clip(DAMPING_RISE * self.damping[layers], FIRST_DAMPING, MOST_DAMPING)
        self.damping[layers] = raised
        return equations.evaluate(guess).residual_norm < np.inf

    def _relax(self, equations: StepEquations, guess: Floats) -> tuple[Iterate, float]:
        """The answer with damping, and the share of the loading that this still carries."""
        if not self.damping.any():
            return self._converge(equations, guess), 0.0
        expected = EXPECTED_SHARE * equations.evaluate(guess).strain
        damped = DampedEquations(equations, self.damping, expected)
        trial = self._converge(damped, guess)
        carried, shares = damped.carried_share(trial), self.damping
        for _ in range(MAX_RELAXATIONS):
            if carried <= CARRIED_AIM:
                break
            damped = DampedEquations(equations, shares, trial.strain)
            try:
                trial = self._converge(damped, trial.values)
            except NoConvergenceError:
                break
            before, carried = carried, damped.carried_share(trial)
            if carried > 0.5 * before:  # A stiff layer on soft ground is slow to let go.
                shares = shares / DAMPING_RISE
        return trial, carried

    def _first_guess(self, equations: StepEquations) -> Floats:
        """The elastic answer, which spreads any movement of constrained nodes into the ground."""
        start, step = equations.start, equations.step
        gap = np.where(step.constrained, step.prescribed_values - start.values, 0.0)
        if not gap.any() and self.discretization.is_linear:
            return start.values
        trial = equations.evaluate(start.values)
        entries = equations.jacobian(trial)
        load = -trial.residual - self.discretization.pattern.times(entries, gap)
        length = 1e-3 * float(np.linalg.norm(equations.weights * load))
        goal = LinearTolerance(equations.weights, np.empty((0, len(load))), length)
        return start.values + gap + self._direction(equations, trial, entries, load, goal)

    def _converge(self, equations: StepEquations, guess: Floats) -> Iterate:
        trial = equations.evaluate(guess)
        if trial.residual_norm == np.inf:
            raise _failure(equations, trial, "the stresses grew beyond any number")
        if trial.residual_norm == 0:
            return trial
        # The next guess magnifies what is left over, so even a good guess has to be bettered.
        energy = self._energy(trial) or 1.0
        eager = min(
            max(LEAST_GAIN * trial.residual_norm / energy, 0.01 * self.tolerance), self.tolerance
        )
        load, allowed, setbacks = -trial.residual, self._allowed(equations, trial, eager), 0
        for iteration in range(MAX_ITERATIONS):
            last, trial = trial, self._improved(equations, trial, load, allowed)
            if trial.residual_norm == np.inf:
                raise _failure(equations, last, "the stresses grew beyond any number")
            if last.residual_norm > allowed.residual_norm:
                setbacks += trial.residual_norm > 0.9 * last.residual_norm
            share = eager if iteration < 3 else self.tolerance
            allowed = self._allowed(equations, trial, share * (STALLED if setbacks > 2 else 1))
            if self._is_within(trial, allowed):
                return self._polish(equations, trial) if self._is_strict else trial
            load = -trial.residual
            if trial.residual_norm <= allowed.residual_norm:
                # Only a sum is out. A whole move would switch points in and out of yield for ever.
                load = equations.balance_part(load)
            elif setbacks > 4:
                break
        raise _failure(equations, trial, UNBALANCED)

    def _improved(
        self, equations: StepEquations, trial: Iterate, load: Floats, allowed: Errors
    ) -> Iterate:
        goal = self._linear_tolerance(equations, load, allowed)
        direction = self._direction(equations, trial, equations.jacobian(trial), load, goal)
        return _search(equations, trial, direction, max(trial.residual_norm, allowed.residual_norm))

    def _polish(self, equations: StepEquations, trial: Iterate) -> Iterate:
        """Toward the strict tolerance, for as long as that is quick. At a corner it may not be."""
        while trial.residual_norm > STRICT_RESIDUAL_TOLERANCE * trial.balance.energy_scale:
            allowed = self._allowed(equations, trial, self.tolerance)
            closer = self._improved(equations, trial, -trial.residual, allowed)
            if not (
                closer.residual_norm < 0.5 * trial.residual_norm
                and self._is_within(closer, allowed)
            ):
                break
            trial = closer
        return trial

    def _is_within(self, trial: Iterate, allowed: Errors) -> bool:
        errors = trial.residual_norm, trial.balance.force_error, trial.balance.water_error
        is_noise = trial.residual_norm <= 1e-13 * self._energy_at_rest
        return is_noise or all(error <= most for error, most in zip(errors, allowed, strict=True))

    def _energy(self, trial: Iterate) -> float:
        """The scale of residuals."""
        return max(
            trial.balance.energy_scale,
            self.discretization.creep_drive * self._energy_at_rest,
        )

    def _allowed(self, equations: StepEquations, trial: Iterate, share: float) -> Errors:
        balance, step = trial.balance, equations.step
        # Round-off bounds what a very long step of seepage can reach.
        noise = 1e-15 * step.flow_weight * step.seepage.diagonal * np.abs(trial.values)
        return Errors(
            share * self._energy(trial) + float(noise @ equations.weights),
            BALANCE_TOLERANCE * balance.force_scale,
            BALANCE_TOLERANCE * balance.water_scale + float(noise.sum()),
        )

    def _linear_tolerance(
        self, equations: StepEquations, load: Floats, allowed: Errors
    ) -> LinearTolerance:
        """The sums that must balance are mostly linear, so the linear solve sees to them."""
        reach = STRICTEST_SOLVE if self.discretization.is_linear else ROUGHEST_SOLVE
        size = float(np.linalg.norm(equations.weights * load))
        length = max(reach * size, min(0.3 * allowed.residual_norm, 0.1 * size))
        is_near = allowed.residual_norm > 0 and length <= allowed.residual_norm
        kinds = [allowed.force] * (len(equations.sums) - 1) + [allowed.water]
        scales = [length / (0.3 * most) if most and is_near else 0.0 for most in kinds]
        return LinearTolerance(
            equations.weights, np.array(scales)[:, None] * equations.sums, length
        )

    def _direction(
        self,
        equations: StepEquations,
        trial: Iterate,
        entries: Floats,
        load: Floats,
        goal: LinearTolerance,
    ) -> Floats:
        self.iterations += 1
        soft, factorizations = equations.soft_points(trial), self.linear.factorizations
        if soft.mean() > MOST_SOFT or (soft & ~self._soft_in_factors).mean() > MOST_NEWLY_SOFT:
            self.linear.discard_factors()
        try:
            direction = self.linear.solve(entries, load, goal, equations.step.ties)
        except SingularMatrixError:
            raise _failure(equations, trial, "the equations have no solution") from None
        if self.linear.factorizations > factorizations:
            self._soft_in_factors = soft
        return direction


def _search(equations: StepEquations, trial: Iterate, direction: Floats, bound: float) -> Iterate:
    """The longest share of the direction with a residual under `bound`, or else the best."""
    best = None
    for halvings in range(MAX_HALVINGS + 1):
        share = 0.5**halvings
        tried = equations.evaluate(trial.values + share * direction)
        if tried.residual_norm <= (1 - 1e-4 * share) * bound:
            return tried
        if best is None or tried.residual_norm < best.residual_norm:
            best = tried
    assert best is not None
    return best


def _failure(equations: StepEquations, trial: Iterate, cause: str) -> NoConvergenceError:
    errors = np.abs(equations.weights * trial.residual)
    return NoConvergenceError(cause, int(errors.argmax()))
