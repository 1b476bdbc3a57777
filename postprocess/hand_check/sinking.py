"""In large strain: what the column under the loading gains in weight as it sinks."""

from collections.abc import Mapping

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.problem import Problem
from clayfem.postprocess.hand_check.vertical import Vertical

_SLICES = 50  # of each layer


class Column:
    """The ground and the fill on a vertical line, as they are drawn after this many stages."""

    def __init__(self, problem: Problem, r: float, stages: int) -> None:
        vertical = Vertical(problem, r, problem.present_elements(problem.absent_layers(stages)))
        strata = list(vertical.strata())
        names = [layer.name for layer in problem.layers]
        numbers = np.repeat([names.index(layer.name) for layer, *_ in strata], _SLICES)
        shares = np.linspace(0, 1, _SLICES + 1)
        levels = np.array([top + (bottom - top) * shares for _, top, bottom in strata])
        self.layers = [layer for layer, *_ in strata]
        self._tops, self._bottoms = levels[:, :-1].ravel(), levels[:, 1:].ravel()
        self._terms = [
            (float(level.at(r)), *weights[numbers].T)
            for level, weights in problem.water_after(stages).weight_terms(problem.layers)
        ]

    def gain(self, z: Floats, trough: Floats, top_ups: Mapping[str, float]) -> Floats:
        """In the vertical effective stress at these levels, were the loading wide.

        `trough` is (2, n): levels from the bottom up, and the settlement of each. `top_ups` is the
        thickness that each lift has beyond its drawn one.
        """
        drawn = self._tops - self._bottoms
        added = np.repeat([top_ups.get(one.name, 0.0) / _SLICES for one in self.layers], _SLICES)
        raised = np.cumsum(added[::-1])[::-1]
        tops = self._tops + raised - np.interp(self._tops, *trough)
        bottoms = self._bottoms + raised - added - np.interp(self._bottoms, *trough)
        gains = (drawn + added) * self._unit_weights(tops, bottoms)
        gains -= drawn * self._unit_weights(self._tops, self._bottoms)
        levels = np.r_[self._tops[0], self._bottoms]
        return np.asarray(np.interp(-z, -levels, np.r_[0, np.cumsum(gains)]))

    def _unit_weights(self, tops: Floats, bottoms: Floats) -> Floats:
        heights, weights = np.maximum(tops - bottoms, 1e-12), np.zeros(len(tops))
        for level, above, below in self._terms:
            weights += below + (above - below) * np.clip((tops - level) / heights, 0, 1)
        return weights
