"""The ground at one moment."""

from dataclasses import dataclass

from clayfem.core.arrays import Floats


@dataclass(frozen=True)
class Balance:
    """How well a state balances, and the sizes against which that is measured."""

    force_error: float = 0.0  # loads plus reactions, in the direction where they balance worst
    water_error: float = 0.0  # the sum of the water owed
    force_scale: float = 0.0  # the largest loads and reactions so far
    water_scale: float = 0.0  # the most water at stake so far: lost, or yet to be pressed out
    energy_scale: float = 0.0  # the root of the largest energy of the added stresses so far


@dataclass(frozen=True)
class State:
    """Nothing changes a state's arrays once it is made.

    In large strain, stress and strain are in axes that turn with the ground, as the laws take them.
    `Discretization.upright` gives them in r and z.
    """

    values: Floats  # of the unknowns: displacement, and excess over the water table of the day
    stress: Floats  # (elements, 9, 4), effective
    strain: Floats  # (elements, 9, 4)
    law_states: tuple[Floats, ...]  # (points, variables) for each layer
    load_pressures: Floats  # for a plate held at a settlement, the pressure that it takes
    # Over all unknowns. Where constrained, the reaction or the water that a drain took in this
    # step; elsewhere what Newton's method left over.
    residual: Floats
    water_residual: Floats  # water left over at free corners, which the next step makes good
    last_flow: Floats  # the water that flowed away from each corner in this step
    body_forces: Floats  # over all unknowns: the weight placed, less the support dug away
    absent: frozenset[int]  # the layers that are not yet placed, or removed
    # In large strain, (elements, 8, 2): how far each element's nodes had moved when it was laid.
    laid: Floats | None = None
    structures: tuple[Floats, ...] = ()  # of each geotextile and raft, as `Structures` keeps them
    expelled: float = 0.0  # through the drains, since the start
    balance: Balance = Balance()
    time: float = 0.0
    stage: int = 0
    stage_start: float = 0.0  # the time
    share_built: float = 0.0  # of what the stage places and removes, and of its change in heads
    is_steady: bool = True  # whether the loading stood still in this step
    ends_interval: bool = True  # true at the start, and at the end of a ramp or stage
