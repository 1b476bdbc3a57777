"""A value that varies with depth."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.polyline import Polyline


class Profile(NamedTuple):
    """Linear between its points, and constant beyond them."""

    values: tuple[float, ...]
    z: tuple[float, ...] = (0.0,)  # rising
    # A bottom and a top that vary with r. With these, `z` is the share of the way up between them.
    between: tuple[Polyline, Polyline] | None = None

    def at(self, r: Floats | float, z: Floats) -> Floats:
        if self.between:
            bottom, top = (line.at(r) for line in self.between)
            z = (z - bottom) / np.maximum(top - bottom, 1e-12)
        return np.asarray(np.interp(z, self.z, self.values))
