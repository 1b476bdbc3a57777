"""Elements that turn inside out as the mesh moves."""

import numpy as np

from clayfem.fem.checks.stop import Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import point_text
from clayfem.fem.state import State

# A corner that folds over by less than this share of the greatest movement changes no answer. So
# it is with a sliver at a toe, or at the edge of a load, however fine the mesh is there.
HARMLESS_FOLD = 0.005
CRUSHED = 0.3  # of its volume: an element that folds with more has been sheared


def inversion(discretization: Discretization, state: State) -> Cause | None:
    """Why a state is no answer, if its mesh has folded over."""
    if state.laid is None:
        return None
    problem = discretization.problem
    reference, now = discretization.reference(state), discretization.deformation(state)
    ratios = np.where(now.ring > 0, now.area * now.ring, -np.abs(now.area * now.ring))
    ratios[~discretization.domain(state.absent).present] = 1.0
    if ratios.min() > 0:
        return None
    folds = (reference.areas * np.maximum(-ratios, 0.0)).sum(axis=1) / reference.lengths
    left = np.average(ratios, 1, reference.volumes)
    is_crushed = (left <= 0) & ~problem.is_fill
    movement = np.abs(state.values[discretization.dofs.displacements]).max()
    if not (is_out := is_crushed | (folds > HARMLESS_FOLD * movement)).any():
        return None
    element = int(np.where(is_out, ratios.min(axis=1), np.inf).argmin())
    layer = problem.layers[problem.layer_of_element[element]]
    point = discretization.geometry.positions[element, ratios[element].argmin()]
    cause = (
        "it is pressed to no volume at all. Check its stiffness and the loads, and their units; "
        "soft clay near the surface needs a pop or an attraction."
        if left[element] < CRUSHED
        else "it is sheared further than the mesh can follow. Look there for ground that is "
        "failing, or for the sharp edge of a load; load more slowly, or spread the edge."
    )
    text = f'an element of "{layer.name}" would turn inside out near {point_text(point)}: {cause}'
    return Cause(Kind.INVERTED_ELEMENT, text, point, layer=layer.name)
