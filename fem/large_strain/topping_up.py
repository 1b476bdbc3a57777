"""Finding how high to lay a lift, so that it has settled to its drawn level when its stage ends."""

from collections.abc import Callable, Iterator

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.checks.stop import CannotContinueError, Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.large_strain.laying import lay_fill, level_nodes
from clayfem.fem.problem import point_text
from clayfem.fem.state import State

MOST_TRIALS = 12
# The next estimate is far better than a trial that misses by this many times the tolerance.
NEAR = 3.0
NOTABLE_MISS = 0.02  # of the settlement


def topped_up(
    discretization: Discretization, before: State, start: State, run: Callable[[State], State]
) -> State:
    """The `start` of a stage, with its lifts that are `to_level` laid high enough.

    `run` takes a start through the stage. Each trial adds what the last one lacked, with Anderson's
    acceleration. Raises CannotContinueError.
    """
    if start.laid is None or not len(top := level_nodes(discretization, before, start)):
        return start
    rises = discretization.dofs.of_node[top, 1]
    levels = np.zeros(len(discretization.mesh.nodes))
    tried: list[tuple[Floats, Floats]] = []

    def laid_at(heights: Floats) -> State:
        levels[top] = heights
        return lay_fill(discretization, before, start, levels)

    state = laid_at(levels[top])
    last = np.inf
    for _ in range(MOST_TRIALS):
        try:
            settlement = (state.values - run(state).values)[rises]
        except CannotContinueError:
            return state  # The stage itself will stop, and say why.
        # Through the laying, which leaves some fill on ground that has heaved above the level.
        wanted = laid_at(settlement).values[rises]
        tried.append((wanted, miss := wanted - state.values[rises]))
        aims, misses = (np.diff(own, axis=0).T for own in zip(*tried[-3:], strict=True))
        state = laid_at(wanted - aims @ np.linalg.lstsq(misses, miss, rcond=1e-3)[0])
        size = max(np.abs(settlement).max(), discretization.mesh.round_off)
        share = np.abs(miss).max() / size
        # Ground that yields in jerks never ends twice alike, and more trials would gain nothing.
        if share <= NEAR * discretization.problem.tolerance or last / 2 < share < NOTABLE_MISS:
            return state
        last = share
    point = discretization.mesh.nodes[top[np.abs(miss).argmax()]]
    text = (
        "the fill cannot be topped up to its level: the ground sinks about as fast as more is "
        "added. Build it in more lifts, or remove to_level."
    )
    raise CannotContinueError(Cause(Kind.CONDITION_NOT_MET, text, point))


def missed_level(discretization: Discretization, before: State, end: State) -> Iterator[str]:
    """A warning, if a stage has ended with a lift away from the level that it was to have."""
    if end.laid is None or not len(top := level_nodes(discretization, before, end)):
        return
    heights = end.values[discretization.dofs.of_node[:, 1]]
    worst = top[np.abs(heights[top]).argmax()]
    moved = np.abs(discretization.element_displacements(end.values)[..., 1] - end.laid[..., 1])
    if abs(heights[worst]) > NOTABLE_MISS * moved[discretization.domain(end.absent).present].max():
        place = point_text(discretization.mesh.nodes[worst])
        cause = (
            "above its level near {}. The ground has heaved there, and none of it is cut away."
            if heights[worst] > 0
            else "below its level near {}. Build it in more lifts, or more slowly."
        )
        yield (
            f"{discretization.problem.stages[end.stage].key}: the fill that is topped up ends "
            f"{abs(heights[worst]):.2g} m {cause.format(place)}"
        )
