"""How each element strained in a step, and how much it resisted."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.state import State
from clayfem.models.tensors import trace


class Increment(NamedTuple):
    values: Floats  # the change in the unknowns
    straining: Floats  # each element's largest principal strain, times its volume
    compaction: Floats  # the volume that it lost for good, by yielding or creep
    work: Floats  # of the change in stress on the strain; negative where the ground softens
    elastic_work: Floats  # the same, had the element been elastic

    @property
    def stiffness(self) -> float:
        """The whole ground's, over its elastic stiffness."""
        elastic = self.elastic_work.sum()
        return float(self.work.sum() / elastic) if elastic > 0 else 1.0

    @property
    def compaction_share(self) -> float:
        """Of the straining: near 1 in an oedometer, and 0 or less in soil that has failed."""
        straining = self.straining.sum()
        return float(self.compaction.sum() / straining) if straining > 0 else 1.0


def increment(
    discretization: Discretization, moduli: ElementModuli, last: State, state: State
) -> Increment:
    strain, stress = state.strain - last.strain, state.stress - last.stress
    weighted = discretization.geometry.volumes[..., None] * strain
    mean = discretization.element_means(strain)
    # Soil with no stress may have no stiffness.
    elastic = moduli.elastic + 1e-12 * moduli.elastic_modulus.max() * np.eye(4)
    recoverable = np.linalg.solve(elastic, discretization.element_means(stress)[..., None])
    return Increment(
        state.values - last.values,
        discretization.element_volumes * largest_principal(mean),
        discretization.element_volumes * trace(mean - recoverable[..., 0]),
        np.einsum("epi,epi->e", weighted, stress) + discretization.structures.work(last, state),
        np.einsum("epi,epi->e", weighted, strain @ moduli.elastic),
    )


def largest_principal(strain: Floats) -> Floats:
    radial, vertical, hoop, shear = strain.T
    in_plane = (np.abs(radial + vertical) + np.hypot(radial - vertical, shear)) / 2
    return np.asarray(np.maximum(in_plane, np.abs(hoop)))
