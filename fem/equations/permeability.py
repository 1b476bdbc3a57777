"""Each element's permeability, and how it follows the void ratio."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.problem import Layer
from clayfem.models.law import Overburden


class ElementPermeability(NamedTuple):
    at_rest: Floats  # (elements, 2): horizontal and vertical; 0 where the ground drains freely
    decades_per_strain: Floats  # how many times over it falls tenfold in a unit of compression


def layer_permeability(
    layer: Layer, overburden: Overburden, stress: Floats, state: Floats, water_weight: float
) -> ElementPermeability:
    """From the layer's points at rest.

    With a coefficient of consolidation, k = cv mv gamma_w. On the virgin line of a clay, mv falls
    tenfold as the void ratio falls by Cc. So that is the law of `ck`, with ck = Cc.
    """

    def means(values: Floats) -> Floats:
        return np.asarray(values.reshape(len(layer.elements), -1).mean(axis=1))

    if layer.consolidation:
        mv, stiffening = layer.law.virgin_compressibility(stress, state, overburden)
        at_rest = np.outer(np.exp(means(np.log(mv))) * water_weight, layer.consolidation)
        return ElementPermeability(at_rest, means(stiffening) / np.log(10))
    at_rest = np.tile(layer.permeability or (0.0, 0.0), (len(layer.elements), 1))
    if not layer.ck:
        return ElementPermeability(at_rest, np.zeros(len(at_rest)))
    centres = means(np.asarray(overburden.r)), means(overburden.z)
    return ElementPermeability(at_rest, (1 + layer.initial_void_ratio(*centres)) / layer.ck)
