"""A soil profile, and its discretization into a column of sublayers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.shaking.response.column import Bedrock, SoilColumn
from clayfem.shaking.response.soils import Soil
from clayfem.shaking.response.subdivision import cuts, sample_depths


@dataclass(frozen=True)
class Stratum:
    """A layer. Its values vary linearly between `depths`, which run top to bottom."""

    name: str
    material: str
    depths: Floats
    density: Floats
    stress: Floats  # mean effective
    ocr: Floats
    sublayers: int | None = None

    def at(self, depths: Floats) -> tuple[Floats, Floats, Floats]:
        stress, ocr, density = (
            np.interp(depths, self.depths, values)
            for values in (self.stress, self.ocr, self.density)
        )
        return stress, ocr, density

    def mass_above(self, depth: float) -> float:
        depths = np.minimum(self.depths, depth)
        density = self.at(depths)[2]
        return float(np.diff(depths) @ (density[1:] + density[:-1]) / 2)


@dataclass(frozen=True)
class SoilProfile:
    name: str  # empty where there is only one
    strata: Sequence[Stratum]
    surface_mass: float = 0.0

    @property
    def height(self) -> float:
        return float(self.strata[-1].depths[-1])

    def mass_above(self, depth: float) -> float:
        return self.surface_mass + sum(stratum.mass_above(depth) for stratum in self.strata)

    def stratum_at(self, depth: float) -> Stratum:
        return next((one for one in self.strata if depth < one.depths[-1]), self.strata[-1])


@dataclass(frozen=True)
class DiscretizedProfile:
    """A column, with where each of its sublayers comes from."""

    name: str
    column: SoilColumn
    layers: list[str]
    stress: Floats
    ocr: Floats


@dataclass(frozen=True)
class Discretizer:
    soils: Mapping[str, Soil]
    bedrock: Bedrock | None
    max_frequency: float
    refine: int
    g0_factor: float = 1.0

    def sites(
        self, grounds: Sequence[SoilProfile], frequency: float | None
    ) -> tuple[list[DiscretizedProfile], float]:
        """The sites, and the factor on G0. A measured frequency is that of the first ground."""
        discretizer, sites = self, []
        if frequency:
            discretizer, first = self.tuned(grounds[0], frequency)
            sites.append(first)
        sites += [
            discretizer._site(one, discretizer._boundaries(one)) for one in grounds[len(sites) :]
        ]
        return sites, discretizer.g0_factor

    def count(self, ground: SoilProfile) -> int:
        return sum(len(depths) - 1 for depths in self._boundaries(ground))

    def tuned(
        self, ground: SoilProfile, frequency: float
    ) -> tuple["Discretizer", DiscretizedProfile]:
        """With every G0 scaled alike, so that this ground has that first frequency."""
        # The cuts depend on G0, so a first guess comes from cuts that ignore the wavelength.
        discretizer = self
        for wanted in (0.0, self.max_frequency):
            boundaries = replace(discretizer, max_frequency=wanted)._boundaries(ground)
            found = discretizer._site(ground, boundaries).column.first_frequency()
            discretizer = replace(
                discretizer, g0_factor=discretizer.g0_factor * (frequency / found) ** 2
            )
        return discretizer, discretizer._site(ground, boundaries)

    def _g0(self, stratum: Stratum, depths: Floats) -> Floats:
        soil = self.soils[stratum.material]
        return self.g0_factor * soil.small_strain_modulus(*stratum.at(depths))

    def _boundaries(self, ground: SoilProfile) -> list[Floats]:
        found = []
        for stratum in ground.strata:
            top, bottom = stratum.depths[[0, -1]]
            if stratum.sublayers:
                found.append(np.linspace(top, bottom, stratum.sublayers * 2**self.refine + 1))
                continue
            depths = sample_depths(top, bottom)
            middles = (depths[1:] + depths[:-1]) / 2
            g0, density = self._g0(stratum, middles), stratum.at(middles)[2]
            found.append(cuts(depths, g0, density, ground.height, self.max_frequency, self.refine))
        return found

    def _site(self, ground: SoilProfile, boundaries: list[Floats]) -> DiscretizedProfile:
        parts, layers, curves = [], [], []
        for stratum, depths in zip(ground.strata, boundaries, strict=True):
            middles = (depths[1:] + depths[:-1]) / 2
            stress, ocr, density = stratum.at(middles)
            parts.append([np.diff(depths), density, self._g0(stratum, middles), stress, ocr])
            layers += [stratum.name] * len(middles)
            curves += [self.soils[stratum.material].curves(value) for value in stress]
        thickness, density, g0, stress, ocr = np.hstack(parts)
        column = SoilColumn(
            thickness, density, g0, tuple(curves), self.bedrock, ground.surface_mass
        )
        return DiscretizedProfile(ground.name, column, layers, stress, ocr)
