"""A value that varies with depth."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats


class Profile(NamedTuple):
    """Linear between its points, and constant beyond them."""

    values: tuple[float, ...]
    z: tuple[float, ...] = (0.0,)  # rising

    def at(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self.z, self.values))
