"""The ground that a shaking file lists, and the checks on any ground."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError
from clayfem.inputs.limits import MAX_SUBLAYERS
from clayfem.models.clay import yamada
from clayfem.shaking.readers.schema import ShakingFile
from clayfem.shaking.response.column import GRAVITY, Bedrock
from clayfem.shaking.response.ground import DiscretizedProfile, Discretizer, SoilProfile, Stratum
from clayfem.shaking.response.soils import HardinDrnevich, Soil, Yamada


def listed_ground(file: ShakingFile) -> SoilProfile:
    column, strata = file.column, []
    top, total = 0.0, column.surcharge + GRAVITY * column.surface_mass
    # Water that stands on the ground adds no effective stress.
    water = max(column.water_depth, 0.0) if isinstance(column.water_depth, float) else np.inf
    for index, layer in enumerate(file.layer):
        soil, key = file.material[layer.material], f"material.{layer.material}.unit_weight"
        if soil.unit_weight is None:
            raise ParameterError(key, "missing. Add it.")
        if soil.follows_stress and column.water_depth is None:
            raise ParameterError(
                "column.water_depth",
                f'missing, and material "{layer.material}" follows the effective stress. Give a '
                'depth, or "dry".',
            )
        bottom = top + layer.thickness
        depths = np.unique([top, np.clip(water, top, bottom), bottom])
        pore = column.water_unit_weight * np.maximum(depths - water, 0.0)
        vertical = total + soil.unit_weight * (depths - top) - pore
        if soil.follows_stress and vertical[-1] <= 0:
            raise ParameterError(
                key,
                f"{soil.unit_weight:g} kN/m3 leaves {entry_key('layer', index, layer.name)} with "
                'no effective stress. Give the total unit weight, as in "18 kN/m3".',
            )
        ones = np.ones(len(depths))
        strata.append(
            Stratum(
                layer.name or f"layer {index + 1}",
                layer.material,
                depths,
                soil.unit_weight / GRAVITY * ones,
                (1 + 2 * layer.k0) / 3 * vertical,
                layer.ocr * ones,
                layer.sublayers,
            )
        )
        top, total = bottom, total + soil.unit_weight * layer.thickness
    return SoilProfile("", strata, column.surface_mass)


def discretizer_of(
    file: ShakingFile, soils: Mapping[str, Soil], grounds: Sequence[SoilProfile]
) -> Discretizer:
    rock = file.bedrock
    bedrock = Bedrock(rock.unit_weight / GRAVITY, rock.vs, rock.damping) if rock else None
    discretizer = Discretizer(soils, bedrock, file.column.max_frequency, file.column.refine)
    # A stiffness that is still to be found says nothing about the wavelength.
    counter = (
        replace(discretizer, max_frequency=0.0)
        if file.inverse or file.column.first_frequency
        else discretizer
    )
    if (count := max(map(counter.count, grounds))) > MAX_SUBLAYERS:
        raise ParameterError(
            "column.refine" if file.column.refine else "layer",
            f"it makes {count:,} sublayers, and the limit is {MAX_SUBLAYERS:,}. Use fewer.",
        )
    return discretizer


def check_grounds(
    file: ShakingFile, soils: Mapping[str, Soil], grounds: Sequence[SoilProfile]
) -> None:
    """Each soil has what the analysis cannot find, and each depth lies within the ground."""
    height = min(ground.height for ground in grounds)
    sensors = file.inverse.depths if file.inverse else ()
    for key, depths in (("output.depths", file.output.depths), ("inverse.depths", sensors)):
        if depths and depths[-1] > height * (1 + 1e-4):
            raise ParameterError(
                key, f"{depths[-1]:g} m is below the column, which is {height:g} m high. Mend it."
            )
    used = dict.fromkeys(one.material for ground in grounds for one in ground.strata)
    lacking = [name for name in used if "g0" in soils[name].missing_keys()]
    frequency = file.column.first_frequency
    if file.inverse and frequency and len(lacking) < len(used):
        raise ParameterError(
            "column.first_frequency",
            "in an inverse analysis it sets g0 for every material, but one has its stiffness "
            "given. Remove one or the other.",
        )
    for name in used:
        missing = soils[name].missing_keys()
        if file.inverse and (isinstance(soils[name], HardinDrnevich) or not frequency):
            continue
        if frequency and len(used) == 1:
            missing = [key for key in missing if key != "g0"]
        if missing:
            mend = "Give g0 or vs" if missing[0] == "g0" else "Add it"
            raise ParameterError(f"material.{name}.{missing[0]}", f"missing. {mend}.")


def column_tables(file: ShakingFile) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """[column] and each [[layer]] as they were given, but for a measured frequency."""
    column = {key: value for key, value in file.column if key in file.column.model_fields_set}
    column.pop("first_frequency", None)
    return column, [layer.model_dump(exclude_unset=True) for layer in file.layer]


def soil_cautions(soils: Mapping[str, Soil]) -> Iterator[str]:
    for name, soil in soils.items():
        if soil.unit_weight and not 9 <= soil.unit_weight <= 30:
            yield (
                f"material.{name}.unit_weight: {soil.unit_weight:g} kN/m3 is unlike any soil's. "
                'A density needs its unit, as in "1.8 t/m3".'
            )
        if isinstance(soil, Yamada) and (text := yamada.range_warning(soil.plasticity)):
            yield f"material.{name}: {text}"
        if isinstance(soil, HardinDrnevich) and (soil.reference_strain or 0) > 0.01:
            yield (
                f"material.{name}.reference_strain: {soil.reference_strain:g} is above any soil's. "
                'A percentage needs its sign, as in "0.1 %".'
            )


def site_cautions(
    sites: Sequence[DiscretizedProfile], factor: float, soils: Mapping[str, Soil]
) -> Iterator[str]:
    if not 0.5 < factor < 2 and not any("g0" in soil.missing_keys() for soil in soils.values()):
        yield f"column.first_frequency: it takes {factor:.3g} times the given G0. Check both."
    for site in sites:
        column = site.column
        velocity = np.sqrt(column.g0.sum() / column.density.sum())
        if not 15 <= velocity <= 4000:
            yield (
                f"the column's shear wave velocity is about {velocity:.2g} m/s, which is unlike "
                'any ground\'s. A bare g0 is in kPa: write its unit, as in "50 MPa".'
            )
            return
