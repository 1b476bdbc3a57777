"""How stiff the ground is at the start of a step. It sets the stabilizer and scales the errors."""

import numpy as np

from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import State
from clayfem.models.tensors import VERTICAL

# A vertical strain that is large enough to make clay at its yield stress yield.
TRIAL_COMPRESSION = 1e-7


class ElementModuli:
    """One inner point speaks for each element."""

    def __init__(self, discretization: Discretization, state: State) -> None:
        domain = discretization.domain(state.absent)
        self.elastic = np.empty((len(state.stress), 4, 4))
        loading = np.empty(len(state.stress))
        for layer, law_state in zip(discretization.problem.layers, state.law_states, strict=True):
            own = layer.elements
            inner = np.where(discretization.mesh.is_triangle[own], 0, POINTS // 2)
            stress, law_state = state.stress[own, inner], law_state[POINTS * (own - own[0]) + inner]
            strain = np.zeros_like(stress)
            self.elastic[own] = layer.law.elastic_tangent(stress, law_state)
            strain[:, VERTICAL] = TRIAL_COMPRESSION
            tangent = layer.law.update(stress, law_state, strain, 0.0).tangent
            loading[own] = tangent[:, VERTICAL, VERTICAL]
        # The constrained modulus of each element, on unloading and on further loading.
        self.elastic_modulus = self.elastic[:, VERTICAL, VERTICAL]
        self.modulus = np.maximum(loading, 0.01 * self.elastic_modulus)
        self.storage = domain.lumping / self.modulus[:, None, None]
        # About the matrix's diagonal in a step of no time. For a corner, it is the water that a
        # unit pressure there would press out.
        self.diagonal = discretization.dofs.assemble(
            np.column_stack(
                [
                    discretization.unit_stiffness
                    * (domain.present * self.elastic_modulus)[:, None],
                    discretization.corner_volumes * (domain.wet / self.modulus)[:, None],
                ]
            )
        )
        self.diagonal = discretization.structures.weighed(self.diagonal)
        self.capacity = self.diagonal[discretization.dofs.pressures]
