"""Bounded nonlinear least squares, by the trust-region reflective method.

The Jacobian is by forward differences. Adaptive time steps change with the parameters, which would
add noise to it. So each round records the steps of one run and repeats them in its other runs. A
round that ends far from its start is followed by another, with new steps and new weights.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from clayfem.core.arrays import Floats
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.fit.gauges import Gauge
from clayfem.studies.fit.parameters import Parameters
from clayfem.studies.runners.tasks import Outcome, Runner, ShowProgress, Task

# In scaled units. Clay at the corner of its yield surface is solved to some 3e-5 and no better.
DIFFERENCE_STEP = 0.01
MAX_REMAINING_REDUCTION = 1.0  # of chi-squared, in a search that has converged
MAX_ROUNDS, MAX_TRIALS = 5, 40
# A round is the last if it moves no coordinate, and changes no gauge's weight, by more than these.
SETTLED_MOVE, SETTLED_WEIGHT = 0.25, 1.3
# Where the misfit is above this share of the readings, other starting points are tried.
POOR_FIT, STARTS_EACH = 0.15, 8


class FitFailedError(Exception):
    """The search cannot go on. The text says why."""


class Search:
    def __init__(
        self, parameters: Parameters, gauges: list[Gauge], runner: Runner, progress: ShowProgress
    ) -> None:
        self.parameters, self.gauges = parameters, gauges
        self.point = parameters.start
        self.until = float(max(one.readings.times[one.fitted].max(initial=0) for one in gauges))
        # A stage that waits for a condition may end before the readings do.
        self.short_run = Task({}, self.until, hold=self.until)
        self.runs = 0
        self.last_failure = ""
        self.share_done, self.activity = 0.0, "fitting"
        self._runner, self._progress = runner, progress
        self._known: dict[bytes, Outcome] = {}  # of this round
        self._steps = self.short_run

    def run(self, points: Sequence[Floats], template: Task) -> list[Outcome]:
        settings = [{**template.settings, **self.parameters.settings(point)} for point in points]
        tasks = [replace(template, settings=own) for own in settings]
        outcomes = {}
        for index, outcome in self._runner(tasks):
            if outcome.curves and not np.isfinite(self._misfits(outcome.curves)).all():
                outcome = Outcome(None, "stopped", "it has no value at the time of some reading.")
            outcomes[index] = outcome
            self.runs += 1
            self.last_failure = outcome.reason or self.last_failure
            share = self.share_done + 0.7 * self.runs / (self.runs + 8 * len(self.parameters))
            self._progress(min(share, 0.98), f"{self.activity}: {self.runs} runs")
        return [outcomes[index] for index in range(len(tasks))]

    def residuals(self, point: Floats, curves: HistoryCurves) -> Floats:
        """Those of the readings and then of the priors, each over its standard error."""
        prior_weights = self.parameters.prior_weights * (point - self.parameters.centres)
        return np.concatenate([self._misfits(curves), prior_weights])

    @property
    def curves(self) -> HistoryCurves:
        curves = self._planned([self.point])[0].curves
        assert curves is not None
        return curves

    def find(self) -> None:
        """Raises FitFailedError."""
        self._round()
        if self._is_poor():
            self._try_other_starts()
        moved = float(np.abs(self.point - self.parameters.start).max())
        for _ in range(MAX_ROUNDS):
            if max(moved / SETTLED_MOVE, self._reweigh() / SETTLED_WEIGHT) <= 1:
                return
            before = self.point
            self._round()
            moved = float(np.abs(self.point - before).max())
        self._reweigh()

    def record_steps(self, point: Floats) -> HistoryCurves:
        """Takes the steps of a run at `point` for the runs that follow."""
        outcome = self.run([point], replace(self.short_run, keeps_plan=True))[0]
        if outcome.curves:
            self._steps, self._known = replace(self.short_run, plan=outcome.plan), {}
            outcome = self._planned([point])[0]
        if outcome.curves is None:
            is_first = self.point is self.parameters.start
            where = "the first guess" if is_first else "the best values so far"
            raise FitFailedError(f"at {where}, whose run gives no result: {outcome.reason}")
        return outcome.curves

    def jacobian(self, point: Floats) -> Floats:
        steps = np.where(
            point + DIFFERENCE_STEP <= self.parameters.upper, DIFFERENCE_STEP, -DIFFERENCE_STEP
        )
        base, *moved = self._planned([point, *(point + np.diag(steps))])
        assert base.curves is not None
        columns = []
        for index, (step, outcome) in enumerate(zip(np.diag(steps), moved, strict=True)):
            # A generated mesh may gain an element just here. On the other side it does not.
            if not _is_alike(base, outcome):
                step = -step
                outcome = self._planned([point + step])[0]
            if outcome.curves is None or not _is_alike(base, outcome):
                key = self.parameters.each[index].variable.key
                cause = outcome.reason or "the mesh changes with it. Give mesh.divisions."
                raise FitFailedError(f"where {key} could not be varied: {cause}")
            change = self._misfits(outcome.curves) - self._misfits(base.curves)
            columns.append(change / step[index])
        return np.vstack([np.transpose(columns), np.diag(self.parameters.prior_weights)])

    def remaining_reduction(self) -> float:
        """The fall in chi-squared of one more Gauss-Newton step; predicted if it cannot be run."""
        residuals, jacobian = self.residuals(self.point, self.curves), self.jacobian(self.point)
        bounds = self.parameters.lower - self.point, self.parameters.upper - self.point
        # The linearization holds only nearby.
        step = lsq_linear(jacobian, -residuals, tuple(np.clip(bounds, -0.1, 0.1)), method="bvls")
        cost = float(residuals @ residuals)
        if (predicted := cost - 2 * step.cost) <= MAX_REMAINING_REDUCTION:
            return float(predicted)
        points = [self.point + share * step.x for share in (1, 0.3)]
        outcomes = self._planned(points)
        if not all(outcome.curves for outcome in outcomes):
            return float(predicted)
        return cost - min(map(self._cost, points, (outcome.curves for outcome in outcomes)))

    def shift_for(self, settings: Mapping[str, object]) -> Floats | None:
        """How the best fit would move with these other settings, to first order."""
        curves = self.run([self.point], replace(self._steps, settings=settings))[0].curves
        if curves is None:
            return None
        change = self.residuals(self.point, curves) - self.residuals(self.point, self.curves)
        return np.asarray(-np.linalg.lstsq(self.jacobian(self.point), change, rcond=None)[0])

    def _misfits(self, curves: HistoryCurves) -> Floats:
        return np.concatenate([gauge.residuals(curves) for gauge in self.gauges])

    def _planned(self, points: Sequence[Floats]) -> list[Outcome]:
        if new := [point for point in points if point.tobytes() not in self._known]:
            outcomes = self.run(new, self._steps)
            self._known |= zip((point.tobytes() for point in new), outcomes, strict=True)
        return [self._known[point.tobytes()] for point in points]

    def _round(self) -> None:
        lower, upper = self.parameters.lower, self.parameters.upper
        # The optimizer starts strictly within the bounds.
        start = np.clip(self.point, lower + 1e-6, upper - 1e-6)
        count = len(self.residuals(start, self.record_steps(start)))

        def residuals(point: Floats) -> Floats:
            curves = self._planned([point])[0].curves
            # The optimizer answers infinity with a shorter step.
            return self.residuals(point, curves) if curves else np.full(count, np.inf)

        self.point = least_squares(
            residuals,
            start,
            self.jacobian,
            (lower, upper),
            ftol=0.05 / count,
            xtol=2e-4,
            max_nfev=MAX_TRIALS,
        ).x

    def _reweigh(self) -> float:
        """Returns the largest factor by which a gauge's weight changes."""
        spent = len(self.parameters) / sum(int(gauge.fitted.sum()) for gauge in self.gauges)
        before, curves = self.gauges, self.curves
        self.gauges = [gauge.reweighted(curves, spent) for gauge in before]
        changes = [
            new.error_factor / old.error_factor
            for old, new in zip(before, self.gauges, strict=True)
        ]
        return float(np.exp(np.abs(np.log(changes)).max()))

    def _cost(self, point: Floats, curves: HistoryCurves | None) -> float:
        return float(np.sum(self.residuals(point, curves) ** 2)) if curves else np.inf

    def _is_poor(self) -> bool:
        for gauge in (one for one in self.gauges if one.fitted.any()):
            misfit = np.sqrt(np.mean(gauge.errors(self.curves)[gauge.fitted] ** 2))
            if misfit > max(POOR_FIT * gauge.peak, 3 * gauge.accuracy[gauge.fitted].mean()):
                return True
        return False

    def _try_other_starts(self) -> None:
        """Multistart from a Halton sequence: far from the optimum, the Jacobian may vanish."""
        from scipy.stats import qmc

        space = self.parameters
        lower = np.maximum(space.lower, space.centres - 2 / space.prior_weights)
        upper = np.minimum(space.upper, space.centres + 2 / space.prior_weights)
        shares = qmc.Halton(len(space), scramble=False).random(STARTS_EACH * len(space) + 1)[1:]
        points = list(lower + shares * (upper - lower))
        pairs = zip(points, self.run(points, self.short_run), strict=True)
        costs = [self._cost(point, outcome.curves) for point, outcome in pairs]
        first, cost = (self.point, self._steps, self._known), self._cost(self.point, self.curves)
        try:
            self.point = points[int(np.argmin(costs))]
            self._round()
            is_better = self._cost(self.point, self.curves) < cost
        except FitFailedError:
            is_better = False
        if not is_better:
            self.point, self._steps, self._known = first


def _is_alike(base: Outcome, moved: Outcome) -> bool:
    """Whether both ran, on meshes that differ by no more than a stretch."""
    if base.nodes is None or moved.nodes is None or base.nodes.shape != moved.nodes.shape:
        return False
    return bool(np.abs(moved.nodes - base.nodes).max() <= 5 * DIFFERENCE_STEP * np.ptp(base.nodes))
