"""How stiff the ground is at the start of a step. It sets the stabilizer and scales the errors."""

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import State
from clayfem.models.law import SoilLaw
from clayfem.models.tensors import VERTICAL, trace

# A vertical strain that is large enough to make clay at its yield stress yield.
TRIAL_COMPRESSION = 1e-7
# A point with less than this share of another's stiffness cannot speak for their element.
UNTYPICAL = 0.01


class ElementModuli:
    """One inner point speaks for each element."""

    def __init__(self, discretization: Discretization, state: State) -> None:
        domain = discretization.domain(state.absent)
        self.elastic = np.empty((len(state.stress), 4, 4))
        loading = np.empty(len(state.stress))
        for layer, law_state in zip(discretization.problem.layers, state.law_states, strict=True):
            own = layer.elements
            inner = np.where(discretization.mesh.is_triangle[own], 0, POINTS // 2)
            stress, law_state, self.elastic[own] = _typical_points(
                layer.law, state.stress[own], law_state, inner
            )
            strain = np.zeros_like(stress)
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


def _typical_points(
    law: SoilLaw, stresses: Floats, states: Floats, inner: Ints
) -> tuple[Floats, Floats, Floats]:
    """The stress, state and elastic tangent that stand for each element.

    Beside a load on a bare surface, clay can lose all its stress at the inner point alone.
    """

    def at(elements: Ints, points: Ints) -> tuple[Floats, Floats, Floats]:
        stress, state = stresses[elements, points], states[POINTS * elements + points]
        return stress, state, np.array(law.elastic_tangent(stress, state))

    every, means = np.arange(len(inner)), trace(stresses)
    found = at(every, inner)
    if len(slack := np.flatnonzero(means[every, inner] < UNTYPICAL * means.max(axis=1))):
        others = at(slack, means[slack].argmax(axis=1))
        is_soft = found[2][slack, VERTICAL, VERTICAL] < UNTYPICAL * others[2][:, VERTICAL, VERTICAL]
        for own, other in zip(found, others, strict=True):
            own[slack[is_soft]] = other[is_soft]
    return found
