"""A loading test held against a run, each branch of loading or unloading against its like."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats, Ints
from clayfem.core.gauges import LoadAxis
from clayfem.postprocess.files.record import Match
from clayfem.postprocess.scales import KILOPASCAL, length_text

# A pause in the loading is a hold if the gauge moves in it by this share of its whole range.
LEAST_HOLD = 0.002


class Branch(NamedTuple):
    first: int
    last: int  # which is also the first of the next
    sense: int  # 1 where the load rises


def branches(x: Floats, load: Floats, tolerance: float, least_rebound: float = 0.0) -> list[Branch]:
    """Where `load` turns back by over twice its scatter, and `x` goes back with it.

    A load that falls while the plate goes on down, or stands still, is softening or relaxation.
    """
    swing, starts = 2 * tolerance * np.ptp(load), list[tuple[int, int]]()
    for first, last in pairwise(_turning_points(load, swing)):
        sense = 1 if load[last] > load[first] else -1
        turn = last - int(np.argmin(sense * x[first : last + 1][::-1]))
        is_real = sense * (load[last] - load[turn]) > swing
        is_real &= sense * (x[last] - x[turn]) > least_rebound
        if is_real and (not starts or starts[-1][1] != sense):
            starts.append((turn if starts else 0, sense))
    starts = starts or [(0, 1 if x[-1] >= x[0] else -1)]
    ends = [first for first, _ in starts[1:]] + [len(x) - 1]
    return [Branch(first, last, sense) for (first, sense), last in zip(starts, ends, strict=True)]


def _turning_points(load: Floats, swing: float) -> list[int]:
    """The extremes that lie more than a swing from their neighbours."""
    values, turns, sense, low, high = load.tolist(), [], 0, 0, 0
    for index, value in enumerate(values):
        low, high = index if value <= values[low] else low, index if value >= values[high] else high
        if sense <= 0 and value - values[low] > swing:
            turns.append(low)
            sense, high = 1, index
        elif sense >= 0 and values[high] - value > swing:
            turns.append(high)
            sense, low = -1, index
    return [*turns, high if sense > 0 else low]


def match_test(axis: LoadAxis, history: Mapping[str, NDArray[Any]]) -> Match:
    """`history` holds the rows from the start of the test."""
    x, y = (_since_start(history, column) for column in (axis.column, axis.reads))
    read = np.array(axis.values)
    load, loads_read = (y, np.array(axis.pressures)) if axis.pressures else (x, read)
    scatter = axis.tolerance * float(np.ptp(read))
    theirs = branches(read, loads_read, axis.tolerance, scatter / 4)
    # A run that goes on beyond the record is cut at swings of the same size.
    ours = branches(x, load, axis.tolerance * np.ptp(loads_read) / (np.ptp(load) or 1.0))
    numbers = np.searchsorted([branch.last for branch in theirs], np.arange(len(read)))

    rows, is_reached, is_held = np.full(len(read), np.nan), *np.zeros((2, len(read)), bool)
    warnings, text = [], length_text if axis.column.endswith("_m") else KILOPASCAL.text
    for number, (their, our) in enumerate(zip(theirs, [*ours, None], strict=False)):
        if our is None or not _begin_alike(their, our, (read, x), (loads_read, load), axis):
            warnings.append(_mismatch(number, their, our, text(read[their.first]), x, text))
            break
        own, path = numbers == number, our.sense * x[our.first : our.last + 1]
        rows[own] = our.first + _rows_at(path, our.sense * read[own])
        middle, reach = (path.max() + path[0]) / 2, (path.max() - path[0]) / 2
        is_reached[own] = np.abs(our.sense * read[own] - middle) <= reach + min(scatter, reach / 5)
    if beyond := int((~is_reached & ~np.isnan(rows)).sum()):
        mend = "Take the stages as far as the test, and give as against what they prescribe."
        if len(ours) > len(theirs):
            mend = (
                f"The run turns back at {text(x[ours[len(theirs)].first])}, and the record does "
                "not. Remove that loop; or, if the record has it, lower against.tolerance."
            )
        warnings.append(
            f"{beyond} readings lie beyond the run's branches, and are not compared. {mend}"
        )
    for number, our in enumerate(ours):
        for first, last in _holds(our, x, y):
            # A noisy load has its peak anywhere in a hold, so the next branch may share that.
            is_own = (numbers == number) | (numbers == number + 1) & (last == our.last)
            near = np.flatnonzero(is_own & (np.abs(read - x[first]) <= scatter) & ~np.isnan(rows))
            if len(near):
                is_held[near[0] : near[-1]] = True
                numbers[near[0] : near[-1] + 1] = number
                rows[near[-1]] = max(rows[near[-1]], last)

    computed, times = (np.interp(rows, np.arange(len(x)), one) for one in (y, history["time_s"]))
    return Match(
        computed=computed.tolist(),
        compared=(is_reached & ~is_held & ~np.isnan(computed)).tolist(),
        times=times.tolist(),
        warnings=warnings,
        branches=numbers.tolist(),
        senses=[branch.sense for branch in theirs],
        in_holds=int(is_held.sum()),
        curve=list(zip(x.tolist(), y.tolist(), strict=True)),
    )


def _since_start(history: Mapping[str, NDArray[Any]], column: str) -> Floats:
    """A rig's dials are set when the test begins, whatever the ground did before."""
    values: Floats = history[column]
    return values - np.nan_to_num(values[0]) if column.endswith("_m") else values


def _begin_alike(
    their: Branch,
    our: Branch,
    x: tuple[Floats, Floats],
    loads: tuple[Floats, Floats],
    axis: LoadAxis,
) -> bool:
    """Whichever of load and settlement the stages prescribe must turn where the test's did."""
    return their.sense == our.sense and (
        their.first == 0
        or any(
            abs(read[their.first] - own[our.first]) <= 2 * axis.tolerance * np.ptp(read)
            for read, own in (x, loads)
        )
    )


def _mismatch(
    number: int, their: Branch, our: Branch | None, at: str, x: Floats, text: Callable[[float], str]
) -> str:
    if not number:
        return (
            f"the record begins by {'rising' if their.sense > 0 else 'falling'}, and the run does "
            "not, so no reading is compared. Check the sign of against, and the order of the rows."
        )
    return (
        f"the record turns back at {at}, and the run "
        f"{f'at {text(x[our.first])}' if our else 'does not'}, so the later readings are not "
        "compared. Give the stages the test's loops; or, if that turn is scatter, raise "
        "against.tolerance."
    )


def _rows_at(path: Floats, wanted: Floats) -> Floats:
    """The row, with a fraction, at which a path first reaches each value, or else comes nearest."""
    highest = np.maximum.accumulate(path)
    rising: Ints = np.flatnonzero(np.diff(highest) > 0) + 1
    if not len(rising):
        return np.zeros(len(wanted))
    after = rising[np.minimum(np.searchsorted(highest[rising], wanted), len(rising) - 1)]
    share = (wanted - path[after - 1]) / (path[after] - path[after - 1])
    return np.asarray(after - 1 + np.clip(share, 0, 1))


def _holds(branch: Branch, x: Floats, y: Floats) -> Iterator[tuple[int, int]]:
    """The first and last row of each stretch over which the gauge moves while x gains nothing."""
    highest = np.maximum.accumulate(branch.sense * x[branch.first : branch.last + 1])
    is_still = np.diff(highest) <= 1e-9 * np.ptp(x)
    edges = branch.first + np.flatnonzero(np.diff(np.r_[0, is_still, 0]))
    for first, last in edges.reshape(-1, 2).tolist():
        if np.ptp(y[first : last + 1]) > LEAST_HOLD * np.ptp(np.nan_to_num(y)):
            yield first, last
