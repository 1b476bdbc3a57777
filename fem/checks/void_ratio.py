"""Soil that is compressed until it has no voids left."""

from collections.abc import Iterator

import numpy as np

from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.tensors import VERTICAL, trace

# Clay that began with less than this share of its stress has been squeezed for want of a start.
NEXT_TO_NO_STRESS = 0.05


class VoidRatioCheck:
    """Watches each element's void ratio, as the fields show it."""

    def __init__(self, discretization: Discretization, findings: dict[str, float]) -> None:
        self._discretization, self._findings = discretization, findings
        findings |= {"least_void_ratio": 0.0, "densest_element": 0.0, "densest_stress": 0.0}
        centres = discretization.element_means(discretization.geometry.positions)
        self._e0 = np.concatenate(
            [
                layer.initial_void_ratio(*centres[layer.elements].T)
                for layer in discretization.problem.layers
            ]
        )

    def update(self, state: State) -> None:
        compression = trace(self._discretization.element_means(state.strain))
        void_ratio = np.nan_to_num(self._e0 - (1 + self._e0) * compression)
        element = int(void_ratio.argmin())
        if void_ratio[element] < self._findings["least_void_ratio"]:
            self._findings |= {
                "least_void_ratio": float(void_ratio[element]),
                "densest_element": element,
                "densest_stress": float(state.stress[element, :, VERTICAL].mean()),
            }

    def warnings(self) -> Iterator[str]:
        found, discretization = self._findings, self._discretization
        if found["least_void_ratio"] >= 0:
            return
        element, problem = int(found["densest_element"]), discretization.problem
        layer = problem.layers[problem.layer_of_element[element]]
        at_rest = discretization.initial.stress[element, :, VERTICAL].mean()
        mend = "Check its e0, its compressibility and the load."
        if (
            isinstance(layer.soil, CriticalStateClay)
            and at_rest < NEXT_TO_NO_STRESS * found["densest_stress"]
        ):
            mend = (
                f"It began with only {at_rest:.2g} kPa, and its strain follows the logarithm of "
                "the stress. Give the layer a pop or a yield_stress, or the material an attraction."
            )
        yield (
            f"{'fill' if layer.is_fill else 'layer'}.{layer.name}: the void ratio passes zero near "
            f"{discretization.element_text(element)}, and reaches {found['least_void_ratio']:.2g}. "
            f"No soil compresses so far, so the settlement is too large. {mend}"
        )
