"""The run: stage after stage, one state after another."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial

from clayfem.core.arrays import Floats
from clayfem.core.threads import serial_blas
from clayfem.fem.checks.collapse import CollapseDetector
from clayfem.fem.checks.diagnostics import Diagnostics
from clayfem.fem.checks.drainage import drainage_doubts
from clayfem.fem.checks.increment import increment
from clayfem.fem.checks.inversion import inversion
from clayfem.fem.checks.slopes import steep_slopes
from clayfem.fem.checks.stop import CannotContinueError, Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.large_strain.topping_up import missed_level, topped_up
from clayfem.fem.stages.load_edge import held_edge
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.stages.moments import Moment, Moments
from clayfem.fem.stages.newton import Newton, NoConvergenceError
from clayfem.fem.stages.schedule import FlowRegime, LoadInterval, Schedule
from clayfem.fem.stages.stepping import StepHistory, StopMargin, TimeStepper
from clayfem.fem.stages.stop_criterion import StopCriterion
from clayfem.fem.state import State

# A run can restart after this many steps, and at the end of each ramp and stage.
STEPS_BETWEEN_RESTART_POINTS = 20
MAX_STEPS = 100_000

# For each stage and load interval, where its steps ended.
Plan = Mapping[tuple[int, int], Sequence[float]]


@dataclass
class Progress:
    """How far a run has come."""

    state: State
    stage_start: State  # before the stage placed or removed anything
    stage: int = 0
    interval: int = 0
    origin: Floats | None = None  # the values at the start of the interval, once it has begun
    past: StepHistory = field(default_factory=StepHistory)
    measure_when_loaded: float | None = None  # what the stage's condition measured then
    steps: int = 0
    notes: list[str] = field(default_factory=list)


class Analysis:
    def __init__(self, discretization: Discretization, plan: Plan | None = None) -> None:
        """With the `plan` of a similar run, its steps are repeated and solved more exactly.

        The results then vary smoothly with the parameters, as finite differences need.
        """
        self.discretization = discretization
        self._is_planned = plan is not None
        self.newton = Newton(discretization, is_strict=self._is_planned)
        self.stepper = TimeStepper(self.newton)
        self.diagnostics = Diagnostics(discretization)
        self._collapse = CollapseDetector(discretization, self.diagnostics.findings)
        self.progress = Progress(discretization.initial, discretization.initial)
        self.plan: dict[tuple[int, int], Sequence[float]] = dict(plan or {})
        self.can_restart = False  # whether a run could go on from the last state alone
        self.moment: Moment | None = None  # of the last state, if its stage asks for safety

    @property
    def stage(self) -> int:
        return min(self.progress.stage, len(self.discretization.problem.stages) - 1)

    def states(self) -> Iterator[State]:
        """The initial state, then the state after each step. Raises CannotContinueError."""
        now = self.progress
        if not now.steps:
            yield now.state
        if instability := self.discretization.instability:
            raise CannotContinueError(instability.cause)
        while now.stage < len(self.discretization.problem.stages):
            with serial_blas():
                yield from self._run_stage()
            now.stage, now.stage_start = now.stage + 1, now.state
            now.interval, now.measure_when_loaded = 0, None

    def warnings(self) -> Iterator[str]:
        """What the states so far give cause to doubt."""
        now, problem = self.progress, self.discretization.problem
        yield from now.notes
        if now.stage == len(problem.stages) and any(stage.until for stage in problem.stages):
            yield from problem.missed_times(now.state.time)
        yield from self.diagnostics.warnings()
        yield from steep_slopes(problem, now.state.absent)
        if added := self.stepper.added_steps:
            yield (
                f"solver.times: some steps were too long to converge, so {added} more were put "
                "between the given times."
            )

    def _run_stage(self) -> Iterator[State]:
        now = self.progress
        if late := self.discretization.problem.lateness(now.stage, now.stage_start.time):
            raise CannotContinueError(Cause(Kind.CONDITION_NOT_MET, late))
        schedule = Schedule(self.discretization, now.stage, now.stage_start)
        if now.interval == 0 and now.origin is None:
            run = partial(self._try_stage, schedule)
            now.state = topped_up(self.discretization, now.stage_start, schedule.start, run)
        yield from self._follow(schedule)
        now.notes += missed_level(self.discretization, now.stage_start, now.state)

    def _try_stage(self, schedule: Schedule, start: State) -> State:
        """The state in which the stage would end, from this start. Nothing is kept."""
        trial = Analysis(self.discretization, self.plan if self._is_planned else None)
        trial.progress = Progress(start, self.progress.stage_start, self.progress.stage)
        trial.stepper.peaks = self.stepper.peaks
        deque(trial._follow(schedule), maxlen=0)
        return trial.progress.state

    def _follow(self, schedule: Schedule) -> Iterator[State]:
        now = self.progress
        until, criterion, margin = schedule.stage.until, None, None
        if until:
            present = self.discretization.domain(schedule.start.absent).consolidating
            criterion = StopCriterion(
                self.discretization, until, present, schedule.final_pressures(), schedule.water(1.0)
            )
        moments = Moments(schedule) if schedule.stage.safety else None
        for interval in schedule.intervals[now.interval :]:
            if (
                criterion
                and interval.regime is not FlowRegime.UNDRAINED
                and interval.times[0] >= schedule.loading_time
            ):
                margin = self._margin(criterion)
                if margin(now.state.values) <= 0:
                    break
            yield from self._run_interval(schedule, interval, margin, moments)
            now.interval, now.origin, now.past = now.interval + 1, None, StepHistory()
        now.origin, now.past = None, StepHistory()
        if criterion:
            self._check_criterion(schedule, self._margin(criterion)(now.state.values) <= 0)

    def _margin(self, criterion: StopCriterion) -> StopMargin:
        now = self.progress
        if now.measure_when_loaded is None:
            now.measure_when_loaded = criterion.measure(now.state.values)
        threshold = criterion.threshold(now.measure_when_loaded)
        return lambda values: criterion.measure(values) - threshold

    def _check_criterion(self, schedule: Schedule, is_met: bool) -> None:
        stage, now = schedule.stage, self.progress
        assert stage.until is not None
        if is_met and now.state.time <= schedule.start.time + schedule.loading_time:
            now.notes.append(
                f"{stage.key}.until: the condition held as soon as the loading was "
                "complete, so the stage did not wait. Check its value, and where it is measured."
            )
        elif not is_met and stage.until.is_binding:
            text = "the stage's condition is still not met. Ease it, or give the stage a duration."
            raise CannotContinueError(Cause(Kind.CONDITION_NOT_MET, text))
        elif not is_met:
            now.notes.append(
                f"{stage.key}.until: the stage's duration ran out before the condition was "
                "met. Lengthen the duration, or remove it."
            )

    def _run_interval(
        self,
        schedule: Schedule,
        interval: LoadInterval,
        margin: StopMargin | None,
        moments: Moments | None,
    ) -> Iterator[State]:
        now, problem = self.progress, self.discretization.problem
        if now.origin is None:
            now.origin = now.state.values
        path, key = LoadPath(schedule, interval, now.origin), (now.stage, now.interval)
        if interval.regime is FlowRegime.OPENING and path.is_steady:
            return
        tolerance = problem.tolerance * (10 if interval.regime is FlowRegime.OPENING else 1)
        checked = self._steps(path, tolerance, margin if path.flows else None)
        if interval.regime is FlowRegime.OPENING:
            # No time step is short enough to follow the jump at the drains, so it gets no row.
            now.state = deque(checked, maxlen=1)[0]
        else:
            before = now.state
            for state in self._counted(path, checked):
                is_met = bool(moments and margin and path.flows and margin(state.values) <= 0)
                self.moment = moments.reached(interval, before, state, is_met) if moments else None
                before = state
                self.plan[key] = self.stepper.moves  # The caller may stop at any state.
                yield state
        self.plan[key] = self.stepper.moves

    def _steps(
        self, path: LoadPath, tolerance: float, margin: StopMargin | None
    ) -> Iterator[State]:
        """Checked, and taken up again wherever the edge of a load has to be held."""
        now, stepper = self.progress, self.stepper
        state, planned = now.state, self.plan.get((now.stage, now.interval), ())
        while True:
            if self.discretization.problem.step_times is not None and path.duration > 0:
                steps = stepper.prescribed(path, state, now.past)
            else:
                steps = stepper.automatic(path, state, tolerance, now.past, margin, planned)
            past = copy(now.past)
            try:
                for reached in self.checked(path, state, steps):
                    state, past = reached, copy(now.past)
                    yield state
            except CannotContinueError as error:
                if (held := self._hold_edge(path, state, error.cause)) is None:
                    raise
                state, now.past = held, past
            else:
                return

    def _hold_edge(self, path: LoadPath, state: State, cause: Cause) -> State | None:
        if cause.kind is not Kind.LOCAL_FAILURE or cause.load is None or cause.point is None:
            return None
        load = self.discretization.problem.loads[cause.load]
        pressure = path.step(state, path.length, 0.0).load_pressures[cause.load]
        if not (held := held_edge(self.discretization, state, load, cause.point, pressure)):
            return None
        state, note = held
        earlier = (
            one for one in self.progress.notes if not one.startswith(note.partition(". ")[0])
        )
        self.progress.notes = [*earlier, note]
        self._collapse.forget()
        return state

    def checked(self, path: LoadPath, last: State, steps: Iterator[State]) -> Iterator[State]:
        """The steps, for as long as they are answers. Raises CannotContinueError."""
        try:
            for state in steps:
                change = increment(self.discretization, self.newton.moduli(last), last, state)
                cause = self._collapse.cause_to_stop(path, state, change)
                if cause is None or cause.kind is Kind.LARGE_MOVEMENT:
                    cause = inversion(self.discretization, state) or cause
                if cause:
                    raise CannotContinueError(cause)
                self.diagnostics.update(state, change)
                yield (last := state)
        except NoConvergenceError as error:
            raise CannotContinueError(self._collapse.cause_of(error)) from None

    def _note_drainage(self, path: LoadPath) -> None:
        """At the times that the user asked for. Each kind of doubt is told once."""
        state, notes = self.progress.state, self.progress.notes
        if path.flows and path.is_asked_for(state):
            moduli = self.newton.moduli(state)
            for words, text in drainage_doubts(self.discretization, path, state, moduli):
                if not any(words in note for note in notes):
                    notes.append(text)

    def _counted(self, path: LoadPath, steps: Iterator[State]) -> Iterator[State]:
        now = self.progress
        for state in steps:
            if now.steps == MAX_STEPS:
                text = (
                    f"it has taken {MAX_STEPS:,} steps, the limit. Raise solver.tolerance, or use "
                    "fewer stages."
                )
                raise CannotContinueError(Cause(Kind.STEP_LIMIT, text))
            now.state = replace(
                state,
                stage=now.stage,
                stage_start=now.stage_start.time,
                is_steady=path.is_steady,
            )
            now.steps += 1
            self._note_drainage(path)
            is_due = state.ends_interval or now.steps % STEPS_BETWEEN_RESTART_POINTS == 0
            self.can_restart = is_due and not self.stepper.is_midway
            if self.can_restart:
                # A resumed run knows nothing of earlier steps, and must take the same iterations.
                self.newton.forget()
            yield now.state
