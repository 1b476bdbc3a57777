"""Confidence limits of the parameters by profile likelihood, and their identifiability.

The Jacobian at the optimum gives the principal axes of the covariance. Along each, in both senses,
the model is run at the 90 % limit, with the other axes re-optimized to first order and within the
bounds. A result's range is the root sum of squares of its changes at those limits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import lsq_linear

from clayfem.core.arrays import Floats, Mask
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.fit.parameters import Parameters
from clayfem.studies.fit.search import Search
from clayfem.studies.runners.tasks import Task
from clayfem.studies.variables import Z_90

MAX_PASSES = 7
# A limit is found when its misfit is within this fraction of Z_90, and this near the profile.
LIMIT_TOLERANCE, PROFILE_TOLERANCE = 0.1, 0.5
# A parameter is undetermined if its range is over this share of what was allowed, or this factor.
WIDEST_SHARE, WIDEST_FACTOR = 0.5, 3.0


@dataclass
class ConfidenceLimit:
    """The search along one axis, in one sense. Distances are in standard deviations."""

    axis: int
    sense: int
    point: Floats
    curves: HistoryCurves
    curvature: Floats  # the profile's offset from the axis, per squared distance
    distance: float = Z_90  # to try next
    inside: tuple[float, float] = (0.0, 0.0)  # a distance, and the misfit there
    outside: tuple[float, float] | None = None
    is_found: bool = False
    failure: str = ""


class Uncertainty:
    def __init__(self, search: Search, best: HistoryCurves, template: Task) -> None:
        """`best` is the run of the best fit, made as `template` says."""
        self._search, self._space, self._point = search, search.parameters, search.point
        self._jacobian = search.jacobian(search.point)
        self._residuals = search.residuals(search.point, best)
        _, sizes, directions = np.linalg.svd(self._jacobian, full_matrices=False)
        self._axes, self._whitening = directions.T / sizes, directions * sizes[:, None]
        self.covariance = self._axes @ self._axes.T
        self.limits = [
            ConfidenceLimit(axis, sense, self._point, best, np.zeros(len(sizes)))
            for axis in range(len(sizes))
            for sense in (1, -1)
        ]
        for _ in range(MAX_PASSES):
            self._advance([limit for limit in self.limits if not limit.is_found], template)
        low, high = propagated_range(self._point, [limit.point for limit in self.limits])
        self.low, self.high = (
            np.maximum(low, self._space.lower),
            np.minimum(high, self._space.upper),
        )

    @property
    def correlation(self) -> Floats:
        deviations = np.sqrt(np.diag(self.covariance))
        return np.asarray(self.covariance / np.outer(deviations, deviations))

    def undetermined(self) -> Mask:
        """Each is judged without its own prior, but with those of the others."""
        space, found = self._space, []
        for index, one in enumerate(space.each):
            others = space.has_prior & (np.arange(len(space)) != index)
            width = 2 * Z_90 * np.sqrt(self._covariance_with(others)[index, index])
            width = one.step_scale * max(width, self.high[index] - self.low[index])
            is_vague = one.prior.is_log and width > np.log(WIDEST_FACTOR)
            found.append(is_vague or width > WIDEST_SHARE * one.allowed)
        return np.array(found)

    def combinations(self) -> Iterator[dict[str, float]]:
        """The powers in each product of undetermined parameters that the readings do fix."""
        loose = np.flatnonzero(self.undetermined())
        if len(loose) < 2:
            return
        values, each = self._space.values(self._point), self._space.each
        covariance = self._covariance_with(np.zeros(len(each), bool))[np.ix_(loose, loose)]
        to_powers = [
            (1.0 if each[i].prior.is_log else values[i]) / each[i].step_scale for i in loose
        ]
        variances, directions = np.linalg.eigh(covariance)
        for variance, powers in zip(variances, directions.T * to_powers, strict=True):
            largest = np.abs(powers).max()
            if 2 * Z_90 * np.sqrt(abs(variance)) < largest * np.log(WIDEST_FACTOR) / 2:
                taken = np.flatnonzero(np.abs(powers) > 0.05 * largest)
                powers = powers * np.sign(powers[taken[0]]) / largest
                if len(taken) > 1:
                    yield {each[loose[i]].variable.key: round(float(powers[i]), 2) for i in taken}

    def warnings(self) -> Iterator[str]:
        open_limits = [limit for limit in self.limits if not limit.is_found]
        if failures := [limit.failure for limit in open_limits if limit.failure]:
            yield (
                "fit: some values that the readings allow give no result, and the band leaves "
                f"them out: {failures[0]}"
            )
        if any(not limit.failure for limit in open_limits):
            yield (
                "fit: the edge of the 90 % range was not found in every direction, so the band is "
                "rough. Fit fewer parameters, or narrow their bounds."
            )

    def _covariance_with(self, priors: Mask) -> Floats:
        # The small floor keeps a parameter without sensitivity from dividing by zero.
        prior_weights = np.diag(np.where(priors, self._space.prior_weights, 1e-4))
        rows = np.vstack([self._jacobian[: -len(priors)], prior_weights])
        _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
        return np.asarray((directions.T / sizes**2) @ directions)

    def _advance(self, limits: list[ConfidenceLimit], template: Task) -> None:
        ahead = [self._on_axis(limit, limit.distance) for limit in limits]
        offsets = [
            limit.curvature * (step @ step) for limit, step in zip(limits, ahead, strict=True)
        ]
        points = [self._point + self._bounded(a + b) for a, b in zip(ahead, offsets, strict=True)]
        outcomes = self._search.run(points, template)
        # Far from the best fit its steps may not serve.
        failed = [index for index, outcome in enumerate(outcomes) if outcome.status == "stopped"]
        again = self._search.run([points[index] for index in failed], replace(template, plan=None))
        for index, outcome in zip(failed, again, strict=True):
            outcomes[index] = outcome
        for limit, step, point, outcome in zip(limits, ahead, points, outcomes, strict=True):
            reached = limit.sense * float(self._whitening[limit.axis] @ step)
            if outcome.curves is None:
                limit.failure, limit.outside = outcome.reason, (reached, np.inf)
                limit.distance = (limit.inside[0] + reached) / 2
            else:
                limit.point, limit.curves = point, outcome.curves
                self._update_limit(limit, step, reached)

    def _update_limit(self, limit: ConfidenceLimit, step: Floats, reached: float) -> None:
        change = self._search.residuals(limit.point, limit.curves) - self._residuals
        nonlinear_part = change - self._jacobian @ (limit.point - self._point)
        across = np.delete(self._axes, limit.axis, axis=1)
        curvature = -across @ ((self._jacobian @ across).T @ nonlinear_part)
        to_profile = self._jacobian @ (curvature - limit.curvature * (step @ step))
        misfit, is_on_profile = (
            np.linalg.norm(change + to_profile),
            np.linalg.norm(to_profile) < PROFILE_TOLERANCE,
        )
        limit.curvature = curvature / max(step @ step, 1e-30)
        room = self._on_axis(limit, 3 * limit.distance) - step
        is_stopped = misfit < Z_90 and np.linalg.norm(room) < 0.05 * np.linalg.norm(step) + 1e-6
        if is_stopped or abs(misfit / Z_90 - 1) < LIMIT_TOLERANCE:
            limit.is_found = bool(is_on_profile)
            return
        if misfit < Z_90:
            limit.inside = limit.distance, float(misfit)
        else:
            limit.outside = limit.distance if limit.inside[0] else reached, float(misfit)
        near, low = limit.inside
        if limit.outside is None:
            limit.distance *= min((Z_90 / max(low, 1e-9)) ** 1.5, 4.0)
        else:
            far, high = limit.outside
            share = (Z_90 - low) / (high - low) if np.isfinite(high) else 0.5
            limit.distance = near + (far - near) * float(np.clip(share, 0.15, 0.85))

    def _on_axis(self, limit: ConfidenceLimit, distance: float) -> Floats:
        return self._bounded(limit.sense * distance * self._axes[:, limit.axis])

    def _bounded(self, step: Floats) -> Floats:
        """The nearest step within the bounds, by Mahalanobis distance."""
        bounds = self._space.lower - self._point, self._space.upper - self._point
        return lsq_linear(self._whitening, self._whitening @ step, bounds, method="bvls").x


def propagated_range(best: ArrayLike, at_limits: ArrayLike) -> tuple[Floats, Floats]:
    """The 90 % range of a result, from its value at the best fit and at each limit in turn."""
    best = np.asarray(best, dtype=float)
    changes = (np.asarray(at_limits, dtype=float) - best).reshape(-1, 2, *best.shape)
    down, up = (np.maximum(sense * changes, 0).max(axis=1) for sense in (-1, 1))
    return best - np.sqrt((down**2).sum(axis=0)), best + np.sqrt((up**2).sum(axis=0))


def product_text(powers: dict[str, float]) -> str:
    def term(key: str, power: float) -> str:
        operator = "*" if power > 0 else "/"
        return f" {operator} {key}" + ("" if abs(power) == 1 else f"^{abs(power):g}")

    return "".join(term(*pair) for pair in powers.items()).removeprefix(" * ")


def parameter_rows(
    space: Parameters, point: Floats, uncertainty: Uncertainty, mesh_shift: Floats | None
) -> dict[str, dict[str, object]]:
    rows: dict[str, dict[str, object]] = {}
    undetermined, deviations = uncertainty.undetermined(), np.sqrt(np.diag(uncertainty.covariance))
    for index, one in enumerate(space.each):
        value = one.value(point[index])
        sd = deviations[index] * one.step_scale * (value if one.prior.is_log else 1.0)
        gap = min(point[index] - space.lower[index], space.upper[index] - point[index])
        exact = None if mesh_shift is None else one.value(point[index] + mesh_shift[index])
        rows[one.variable.key] = {
            "unit": one.variable.unit,
            "start": one.value(1.0),
            "value": value,
            "sd": None if undetermined[index] else float(sd),
            "low": one.value(uncertainty.low[index]),
            "high": one.value(uncertainty.high[index]),
            "without_mesh_error": exact,
            "determined": not undetermined[index],
            "at_bound": bool(gap < min(0.01, 0.2 * deviations[index]) or gap < 1e-4),
        }
    return rows
