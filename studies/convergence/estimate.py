"""The discretization error of one value, by Richardson extrapolation."""

from collections.abc import Sequence
from dataclasses import dataclass

# The ratio of one change to the one before. Pore pressure and BDF2 are of second order, so a ratio
# under a quarter is luck; a half is first order; and above the last, no limit can be told.
FASTEST, FIRST_ORDER, SLOWEST = 0.25, 0.5, 0.75
WIDE = 4  # times a negligible change


@dataclass(frozen=True)
class ErrorEstimate:
    error: float | None  # None where it is unknown, or has no bound
    converges: bool | None  # None where there are too few values to tell


def estimate(
    values: Sequence[float | None],
    given: int,
    negligible: float,
    noise: float = 0.0,
    is_suspect: bool = False,
) -> ErrorEstimate:
    """The error of `values[given]`. Values run from coarse to fine, and None is a failed run.

    It is the distance to the finest value, plus Richardson's correction at the observed order of
    convergence. Changes below `negligible`, beyond the `noise`, are no sign of divergence. Where
    theory suggests a singularity (`is_suspect`), any large change is taken to confirm it.
    """
    known, value_given = [value for value in values if value is not None], values[given]
    if value_given is not None and None in values[given:]:
        return ErrorEstimate(None, False)
    if value_given is None or len(known) < 2:
        return ErrorEstimate(None, None)
    to_finest, last = abs(known[-1] - value_given), known[-1] - known[-2]
    if is_suspect and abs(last) > WIDE * negligible + noise:
        return ErrorEstimate(None, False)
    if len(known) == 2:
        return ErrorEstimate(to_finest + abs(last), None)

    earlier = known[-2] - known[-3]
    ratio = abs(last / earlier) if earlier else float("inf")
    # Oscillation is not asymptotic. A small one is harmless, and a large one must decay fast.
    oscillates = last * earlier < 0
    harmless, slowest = (WIDE * negligible, FIRST_ORDER) if oscillates else (negligible, SLOWEST)
    if abs(last) > harmless + noise and ratio > slowest:
        return ErrorEstimate(None, False)
    ratio = min(max(ratio, FIRST_ORDER if oscillates else FASTEST), SLOWEST)
    return ErrorEstimate(
        to_finest + max(abs(last), FASTEST * abs(earlier)) * ratio / (1 - ratio), True
    )
