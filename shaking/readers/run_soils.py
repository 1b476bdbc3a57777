"""Which soil of a shaking file each layer of a run is."""

from dataclasses import replace

import numpy as np

from clayfem.core.parameters import ParameterError, known_as
from clayfem.shaking.readers.case import ShakingCase
from clayfem.shaking.response.ground import Stratum


def with_soil(case: ShakingCase, key: str, stratum: Stratum) -> Stratum:
    """The soil is the one named as the layer, or else as the layer's material in the run."""
    names = [known_as(name, case.soils) for name in (stratum.name, stratum.material)]
    name = next((name for name in names if name in case.soils), None)
    if name is None:
        raise ParameterError(
            f"material.{stratum.material}",
            f'missing, and the column passes through the layer "{stratum.name}". Add it.',
        )
    if stratum.density.min() <= 0:
        raise ParameterError(key, f'"{stratum.name}" has no mass. Give it a weight in the run.')
    # The very surface may have no stress, and round-off leaves that of either sign.
    slack = (stratum.stress <= 0) & (stratum.depths > 0)
    if case.soils[name].follows_stress and slack.any():
        raise ParameterError(
            key,
            f"the run leaves no effective stress at a depth of {stratum.depths[slack][0]:.3g} m, "
            f'so "{name}" has no stiffness there. Take another radius or time, or give it a '
            "constant stiffness.",
        )
    return replace(stratum, material=name, stress=np.maximum(stratum.stress, 0.0))
