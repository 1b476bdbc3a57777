"""How each element strained in a step, and how much it resisted."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.state import State


class Increment(NamedTuple):
    strain: Floats  # (elements, 4)
    work: Floats  # of the change in stress on that strain; negative where the ground softens
    elastic_work: Floats  # the same, had the element been elastic

    @property
    def stiffness(self) -> float:
        """The whole ground's, over its elastic stiffness."""
        elastic = self.elastic_work.sum()
        return float(self.work.sum() / elastic) if elastic > 0 else 1.0


def increment(
    discretization: Discretization, stiffness: ElementModuli, last: State, state: State
) -> Increment:
    strain = discretization.element_means(state.strain - last.strain)
    weighted = discretization.element_volumes[:, None] * strain
    return Increment(
        strain,
        np.einsum("ei,ei->e", weighted, discretization.element_means(state.stress - last.stress)),
        np.einsum("ei,eij,ej->e", weighted, stiffness.elastic, strain),
    )
