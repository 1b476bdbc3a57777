"""In small strain: ground and fill that settle under water, and yet keep their weight."""

from collections.abc import Iterator

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State

NOTABLE_BUOYANCY = 0.1  # of the loading


class SinkingCheck:
    """Weighs buoyancy against the loading by the work that each does on the settlement."""

    def __init__(self, discretization: Discretization, findings: dict[str, float]) -> None:
        self._discretization, self._findings = discretization, findings
        findings |= {"loading_work": 0.0, "buoyancy_work": 0.0, "deepest_sinking": 0.0}

    def update(self, state: State) -> None:
        discretization, problem = self._discretization, self._discretization.problem
        if problem.large_strain or not state.ends_interval:
            return
        volumes = discretization.element_volumes * discretization.domain(state.absent).present
        gained = (state.stress - discretization.initial.stress) * state.strain
        work = float(volumes @ discretization.element_means(gained).sum(axis=1))
        water, found = discretization.water(state), self._findings
        r, z = discretization.mesh.nodes[discretization.corners].transpose(2, 0, 1)
        heights = z - water.table.at(r)
        settlement = -discretization.element_displacements(state.values)[..., 1].mean(axis=1)

        def share_above(level: Floats | float) -> Floats:
            return np.asarray(np.clip((heights.max(axis=1) - level) / np.ptp(z, axis=1), 0, 1))

        sunk = volumes * (share_above(0.0) - share_above(settlement))
        above, below = np.array([water.effective_weights(one) for one in problem.layers]).T
        buoyancy = float((sunk * (above - below)[problem.layer_of_element]) @ settlement)
        found["loading_work"] = max(found["loading_work"], work)
        if buoyancy > found["buoyancy_work"]:
            found["buoyancy_work"] = buoyancy
            found["deepest_sinking"] = float(np.abs(settlement[sunk != 0]).max())

    def warnings(self) -> Iterator[str]:
        found = self._findings
        if found["buoyancy_work"] > NOTABLE_BUOYANCY * found["loading_work"] > 0:
            share = 100 * found["buoyancy_work"] / found["loading_work"]
            yield (
                f"ground or fill moves {found['deepest_sinking']:.2g} m through the water table. "
                f"Its buoyancy would take some {min(share, 100):.0f} % off the loading, which "
                'small strain leaves out. Set strain = "large" at the top of the file.'
            )
