"""The error of one value, from how it changes as a mesh or a time step is halved."""

from collections.abc import Sequence
from dataclasses import dataclass

# The ratio of one change to the one before. Pore pressure and BDF2 are of second order, so a ratio
# under a quarter is luck; a half is first order; and above the last, no limit can be told.
FASTEST, FIRST_ORDER, SLOWEST = 0.25, 0.5, 0.75
WIDE = 4  # times a negligible change


@dataclass(frozen=True)
class Estimate:
    error: float | None  # None where it is unknown, or has no bound
    converges: bool | None  # None where there are too few values to tell


def estimate(
    values: Sequence[float | None],
    given: int,
    negligible: float,
    noise: float = 0.0,
    is_suspect: bool = False,
) -> Estimate:
    """The error of `values[given]`. Values run from coarse to fine, and None is a failed run.

    It is the way to the finest value, and then the sum of the changes still to come, which are
    taken to shrink as the last did. Changes below `negligible`, beyond the `noise`, are no sign of
    divergence. Where theory gives cause to suspect that there is no limit, any wide change is taken
    to confirm it.
    """
    known, own = [value for value in values if value is not None], values[given]
    if own is not None and None in values[given:]:
        return Estimate(None, False)
    if own is None or len(known) < 2:
        return Estimate(None, None)
    covered, last = abs(known[-1] - own), known[-1] - known[-2]
    if is_suspect and abs(last) > WIDE * negligible + noise:
        return Estimate(None, False)
    if len(known) == 2:
        return Estimate(covered + abs(last), None)

    earlier = known[-2] - known[-3]
    ratio = abs(last / earlier) if earlier else float("inf")
    # Values that swing follow no law yet. A small swing is harmless, and a wide one must die fast.
    swings = last * earlier < 0
    harmless, slowest = (WIDE * negligible, FIRST_ORDER) if swings else (negligible, SLOWEST)
    if abs(last) > harmless + noise and ratio > slowest:
        return Estimate(None, False)
    ratio = min(max(ratio, FIRST_ORDER if swings else FASTEST), SLOWEST)
    return Estimate(covered + max(abs(last), FASTEST * abs(earlier)) * ratio / (1 - ratio), True)
