"""The CSV files of a shaking analysis, as columns, and its summary."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.shaking.inverse.inversion import Inversion
from clayfem.shaking.response.analysis import (
    EarthquakeResult,
    FailedShaking,
    ForwardResults,
    SineResult,
    TransferFunction,
)
from clayfem.shaking.response.column import GAL, GRAVITY
from clayfem.shaking.response.ground import DiscretizedProfile

Columns = dict[str, NDArray[Any]]
SMALL_STRAIN = "small strain"


def forward_tables(shaken: ForwardResults) -> dict[str, Columns]:
    """By file name. A table that would be empty is left out."""
    sweeps, quakes, depths = shaken.sweeps, shaken.quakes, shaken.wanted.depths
    transfers = [(site, SMALL_STRAIN, own) for site, own in shaken.small_strain_transfers]
    transfers += [(quake.site, quake.name, quake.transfer) for quake in quakes]
    cases: list[SineResult | EarthquakeResult] = [*sweeps, *quakes]
    parts: dict[str, Iterable[Mapping[str, Any]]] = {
        "column": map(_column, shaken.sites),
        "resonance": map(_resonance_curve, sweeps),
        "amplitudes": (rows for one in sweeps if len(depths) for rows in _amplitudes(one, depths)),
        "transfer": (_transfer(*one) for one in transfers),
        "spectra": map(_spectra, quakes),
        "profiles": map(_profile, cases),
    }
    tables = {f"{name}.csv": _stacked(rows) for name, rows in parts.items()}
    tables |= {_motion_file(index): _motion(quake) for index, quake in enumerate(quakes)}
    return {name: columns for name, columns in tables.items() if columns}


def forward_summary(shaken: ForwardResults) -> dict[str, Any]:
    sweeps = {
        held: [_resonance(one) for one in shaken.sweeps if one.sweep.sine.held == held]
        for held in ("base", "top")
    }
    return {
        "columns": [
            {
                "state": site.name,
                "height_m": float(site.column.boundaries[-1]),
                "sublayers": len(site.layers),
                "first_frequency_hz": site.column.first_frequency(),
            }
            for site in shaken.sites
        ],
        "resonance": sweeps["base"],
        "resonance_top_held": sweeps["top"],
        "records": [_record(index, quake) for index, quake in enumerate(shaken.quakes)],
    }


def failure_summary(failures: Iterable[FailedShaking]) -> list[dict[str, str]]:
    return [
        {"state": state, "name": name, "status": error.status, "cause": error.cause}
        for state, name, error in failures
    ]


def inverse_table(inversion: Inversion) -> Columns:
    points, tests = inversion.points, inversion.identified
    layers, count = points.layer.astype(int), len(inversion.materials)
    return {
        "test": np.repeat([one.test.name for one in tests], count),
        "frequency_hz": np.repeat([one.frequency for one in tests], count),
        "top_m": inversion.depths[layers],
        "bottom_m": inversion.depths[layers + 1],
        "p_eff_kPa": points.stress,
        "strain": np.ravel([one.strain for one in tests]),
        "effective_strain": points.strain,
        "g_kPa": points.modulus,
        "damping": points.damping,
        "g_relative_error": points.error,
        "misfit": np.repeat([one.misfit for one in tests], count),
        "sound": inversion.is_sound.astype(int),
    }


def inverse_summary(inversion: Inversion) -> dict[str, Any]:
    materials = {
        name: {
            "g0_kPa": soil.g0,
            "reference_stress_kPa": soil.reference_stress,
            "reference_strain": soil.reference_strain,
            "damping_strain": soil.damping_strain or soil.reference_strain,
            "max_damping": soil.max_damping,
            "relative_errors": errors,
        }
        for name, (soil, errors) in inversion.fits.items()
    }
    return {
        "tests": len(inversion.identified),
        "points": len(inversion.is_sound),
        "sound_points": int(inversion.is_sound.sum()),
        "materials": materials,
    }


def _stacked(parts: Iterable[Mapping[str, Any]]) -> Columns:
    """A single value fills its column."""
    filled = [dict(zip(part, np.broadcast_arrays(*part.values()), strict=True)) for part in parts]
    return {key: np.concatenate([part[key] for part in filled]) for key in next(iter(filled), ())}


def _names(case: SineResult | EarthquakeResult) -> dict[str, Any]:
    return {"state": case.site.name, "shaking": case.name}


def _column(site: DiscretizedProfile) -> dict[str, Any]:
    column = site.column
    return {
        "state": site.name,
        "layer": site.layers,
        "top_m": column.boundaries[:-1],
        "thickness_m": column.thickness,
        "unit_weight_kN_m3": GRAVITY * column.density,
        "p_eff_kPa": site.stress,
        "ocr": site.ocr,
        "g0_kPa": column.g0,
        "vs_m_s": np.sqrt(column.g0 / column.density),
    }


def _resonance_curve(swept: SineResult) -> dict[str, Any]:
    states = swept.sweep.states
    return _names(swept) | {
        "frequency_hz": [state.frequency for state in states],
        "amplification": [state.amplification for state in states],
        "base_gal": [swept.sweep.base(state) / GAL for state in states],
        "max_strain": [state.strains.max() for state in states],
    }


def _amplitudes(swept: SineResult, depths: NDArray[Any]) -> Iterator[dict[str, Any]]:
    for state in swept.sweep.states:
        motion = swept.sweep.motion(state, depths)
        yield _names(swept) | {
            "frequency_hz": state.frequency,
            "depth_m": depths,
            "amplitude_gal": np.abs(motion) / GAL,
            "phase_deg": np.angle(motion, deg=True),
        }


def _transfer(site: DiscretizedProfile, name: str, transfer: TransferFunction) -> dict[str, Any]:
    return {
        "state": site.name,
        "shaking": name,
        "frequency_hz": transfer.frequencies,
        "amplification": np.abs(transfer.ratios),
        "phase_deg": np.degrees(np.unwrap(np.angle(transfer.ratios))),
    }


def _spectra(quake: EarthquakeResult) -> dict[str, Any]:
    columns = _names(quake) | {"period_s": quake.wanted.periods}
    for place, spectra in (("surface", quake.surface_spectra), ("input", quake.input_spectra)):
        columns |= {
            f"{place}.acceleration_gal": spectra.acceleration / GAL,
            f"{place}.pseudo_acceleration_gal": spectra.pseudo_acceleration / GAL,
            f"{place}.velocity_m_s": spectra.velocity,
            f"{place}.pseudo_velocity_m_s": spectra.pseudo_velocity,
            f"{place}.displacement_m": spectra.displacement,
        }
    return columns


def _profile(case: SineResult | EarthquakeResult) -> dict[str, Any]:
    column, profile = case.site.column, case.profile
    return _names(case) | {
        "top_m": column.boundaries[:-1],
        "depth_m": column.middles,
        "top_acceleration_gal": profile.acceleration[:-1] / GAL,
        "strain": profile.strain,
        "shear_stress_kPa": profile.modulus * profile.strain,
        "g_kPa": profile.modulus,
        "g_over_g0": profile.modulus / column.g0,
        "damping": profile.damping,
    }


def _motion_file(index: int) -> str:
    return f"motion-{index + 1}.csv"


def _motion(quake: EarthquakeResult) -> Columns:
    response, depths = quake.response, quake.wanted.depths
    base, *within = response.motion(np.append(quake.site.column.boundaries[-1], depths)) / GAL
    return {
        "time_s": response.step * np.arange(len(base)),
        "input_gal": response.given / GAL,
        "surface_gal": quake.surface / GAL,
        "base_gal": base,
        **{f"depth_{depth:.10g}_gal": one for depth, one in zip(depths, within, strict=True)},
    }


def _resonance(swept: SineResult) -> dict[str, Any]:
    found = swept.sweep
    state, is_top = found.resonance, found.sine.held == "top"
    base = round(found.base(state) / GAL, 9)
    return {
        "base_gal": base,
        "frequency_hz": state.frequency,
        "amplification": state.amplification,
        "top_gal": round(found.sine.amplitude / GAL, 9) if is_top else base * state.amplification,
        "max_strain": float(state.strains.max()),
        "highest_at_hz": found.highest.frequency,
        "flat_hz": found.flat,
        **_names(swept),
    }


def _record(index: int, quake: EarthquakeResult) -> dict[str, Any]:
    given, surface = (float(np.abs(one).max()) for one in (quake.response.given, quake.surface))
    strains = quake.response.peak_strain
    return _names(quake) | {
        "input_gal": given / GAL,
        "surface_gal": surface / GAL,
        "amplification": surface / given,
        "resonance_hz": quake.transfer.first_peak,
        "predominant_hz": quake.predominant_frequency,
        "max_strain": float(strains.max()),
        "max_strain_depth_m": float(quake.site.column.middles[strains.argmax()]),
        "iterations": quake.response.iterations,
        "motion": _motion_file(index),
    }
