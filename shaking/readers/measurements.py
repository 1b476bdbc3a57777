"""What the sensors of an inverse analysis recorded, as tests."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from scipy import fft

from clayfem.core.arrays import Floats, Ints
from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_SHAKEN_TESTS
from clayfem.inputs.tabular.table import DataTable, read_table
from clayfem.shaking.inverse.harmonics import fit_sine
from clayfem.shaking.inverse.identification import ShakingTest
from clayfem.shaking.readers.records import (
    FEWEST_SAMPLES,
    Samples,
    accelerations,
    headed,
    read_records,
    without_gaps,
)
from clayfem.shaking.readers.schema import MeasurementTable
from clayfem.shaking.response.column import Complexes

MOST_UNEXPLAINED = 0.35


def read_tests(entry: MeasurementTable, path: Path, name: str, depths: Floats) -> list[ShakingTest]:
    ratio = entry.strain_ratio or (0.65 if entry.kind == "earthquake" else 1.0)
    if entry.kind == "amplitudes":
        return _amplitude_tests(read_table(path), entry, name, depths, ratio)
    samples = read_records(path, len(depths), entry.columns, entry.unit, entry.step)
    records, step = windowed(samples, entry.window, path)
    count = records.shape[1]
    if entry.kind == "earthquake":
        frequencies = np.asarray(fft.rfftfreq(count, step), float)
        return [ShakingTest(name, frequencies, fft.rfft(records), None, count, ratio)]
    sine = fit_sine(records, step)
    if sine.unexplained > MOST_UNEXPLAINED or sine.frequency * step * count < 2:
        raise InputError(
            f"{path}: it is not two or more cycles of one steady sine: {sine.frequency:.3g} Hz "
            f"leaves {100 * sine.unexplained:.0f} % unexplained. Choose the steady part with "
            'window, or use kind = "earthquake".'
        )
    motions, noise = sine.amplitudes[:, None], sine.noise[:, None]
    return [ShakingTest(name, np.array([sine.frequency]), motions, noise, None, ratio)]


def windowed(samples: Samples, window: tuple[float, float] | None, path: Path) -> Samples:
    if window is None:
        return samples
    values, step = samples
    times = step * np.arange(values.shape[1])
    kept = values[:, (times > window[0] - step / 2) & (times < window[1] + step / 2)]
    if kept.shape[1] < FEWEST_SAMPLES or not np.ptp(kept, axis=1).all():
        raise InputError(
            f"{path}: the window holds next to no motion of its {times[-1]:g} s. Widen the window."
        )
    return Samples(kept, step)


def _amplitude_tests(
    table: DataTable, entry: MeasurementTable, name: str, depths: Floats, ratio: float
) -> list[ShakingTest]:
    """A row holds one sensor at one frequency. Columns of text, or one named test, part tests."""
    column = headed(table, "frequency (Hz)", "freq|振動数|周波数", r"^f\b")
    frequencies = without_gaps(column, column.values("Hz", default="Hz"))
    if frequencies.min() <= 0:
        raise column.fault("is not above zero. Mend it.", int(frequencies.argmin()))
    motions, sensors = _complex_amplitudes(table, entry.unit), _sensors(table, depths)
    naming = table.matching(r"^(test|state|shaking)\b")
    # Rows of each test and frequency, by sensor. A sensor that comes again starts a repeat.
    sets: dict[tuple[str, float, int], dict[int, int]] = defaultdict(dict)
    seen: Counter[tuple[str, float, int]] = Counter()
    for row in np.flatnonzero(sensors >= 0).tolist():
        title = ", ".join(filter(None, (one.cells[row] for one in naming))) or name
        key = title, float(frequencies[row]), int(sensors[row])
        sets[*key[:2], seen[key]][key[2]] = row
        seen[key] += 1
    groups = defaultdict(list)
    for number, ((title, frequency, _), rows) in enumerate(sets.items()):
        if missing := set(range(len(depths))) - set(rows):
            raise InputError(
                f"{table.source}: {title} has no row for a depth of {depths[min(missing)]:g} m at "
                f"{frequency:g} Hz. Add it, or mend inverse.depths."
            )
        groups[title, 0 if entry.together else number].append([rows[k] for k in sorted(rows)])
    if not 0 < len(groups) <= MAX_SHAKEN_TESTS:
        raise InputError(
            f"{table.source}: it holds {len(groups):,} tests at inverse.depths. Give 1 to "
            f"{MAX_SHAKEN_TESTS:,}."
        )
    tests = []
    for (title, _), lists in groups.items():
        places = np.array(lists).T
        own, sizes = frequencies[places[0]], np.abs(motions[places])
        noise = entry.noise / np.sqrt(2) * np.maximum(sizes, 1e-3 * sizes.max(initial=1e-30))
        full = title if entry.together else f"{title}, {own[0]:.5g} Hz"
        tests.append(ShakingTest(full, own, motions[places], noise, None, ratio))
    return tests


def _sensors(table: DataTable, depths: Floats) -> Ints:
    """Each row's sensor, or -1 for a depth that is not used."""
    column = headed(table, "depth (m)", "depth|深")
    gaps = np.abs(without_gaps(column, column.values("m"))[:, None] - depths)
    return np.where(gaps.min(axis=1) <= 0.01 * np.diff(depths).min(), gaps.argmin(axis=1), -1)


def _complex_amplitudes(table: DataTable, unit: str | None) -> Complexes:
    if table.matching(r"^im(ag|\b)"):
        real = accelerations(headed(table, "real (gal)", r"^re(al)?\b"), unit)
        imaginary = accelerations(headed(table, "imaginary (gal)", r"^im(ag|\b)"), unit)
        return np.asarray(real + 1j * imaginary, complex)
    sizes = accelerations(headed(table, "amplitude (gal)", "amplitude|振幅|振巾", "acc"), unit)
    phase = headed(table, "phase (deg)", r"phase|\blag\b|位相")
    if not phase.states_unit("deg"):
        raise phase.fault(f'its unit cannot be told. Head it "{phase.name} (deg)" or "(rad)".')
    sign = -1 if phase in table.matching(r"\blag\b|遅れ") else 1
    angles = sign * np.radians(without_gaps(phase, phase.values("deg")))
    return np.asarray(sizes * np.exp(1j * angles), complex)
