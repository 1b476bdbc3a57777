"""From a shaking file to everything that its analysis needs, but a run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clayfem.core.errors import blamed_on, entry_key
from clayfem.core.parameters import ParameterError
from clayfem.inputs.limits import MAX_SHAKINGS
from clayfem.inputs.schema.files import validate
from clayfem.inputs.text.document import Document, Source, read_document
from clayfem.inputs.text.units import factor
from clayfem.shaking.inverse.inversion import Sensors
from clayfem.shaking.readers.curve_table import read_curve_table
from clayfem.shaking.readers.layers import soil_cautions
from clayfem.shaking.readers.measurements import read_tests, windowed
from clayfem.shaking.readers.records import ACCELERATION, is_vertical, read_records
from clayfem.shaking.readers.schema import InverseTable, RecordTable, ShakingFile
from clayfem.shaking.response.analysis import OutputRequest, label
from clayfem.shaking.response.column import GAL, GRAVITY
from clayfem.shaking.response.earthquake import Accelerogram, IterationLimits
from clayfem.shaking.response.sine import Sine
from clayfem.shaking.response.soils import Soil, Tabulated


@dataclass
class ShakingCase:
    document: Document
    file: ShakingFile
    soils: dict[str, Soil] = field(default_factory=dict)
    shakings: list[Sine | Accelerogram] = field(default_factory=list)
    sensors: Sensors | None = None
    warnings: list[str] = field(default_factory=list)
    paths: dict[str, Path] = field(default_factory=dict)  # the files that were read, by key

    @property
    def iteration(self) -> IterationLimits:
        solver = self.file.solver
        return IterationLimits(solver.tolerance, solver.iterations, solver.strain_limit)

    @property
    def wanted(self) -> OutputRequest:
        file = self.file
        time_scale = min((entry.time_scale for entry in file.record), default=1.0)
        periods = np.array(file.output.periods or time_scale * np.geomspace(0.01, 10, 121))
        depths = np.array(file.output.depths)
        return OutputRequest(periods, file.output.damping, depths, file.column.max_frequency)

    def path(self, key: str, name: str) -> Path:
        return self.paths.setdefault(f"{key}.file", self.document.beside(name))


def read_shaking(source: Source, overrides: Mapping[str, object] | None = None) -> ShakingCase:
    """Raises InputError."""
    document = read_document(source, overrides)
    with blamed_on(document.source, document.data):
        file = validate(ShakingFile, document.data)
        case = ShakingCase(document, file, warnings=list(soil_cautions(file.material)))
        for name, soil in file.material.items():
            if isinstance(soil, Tabulated) and soil.file is not None:
                curves = read_curve_table(case.path(f"material.{name}", soil.file))
                soil = soil.model_copy(update=curves)
            case.soils[name] = soil
        _check_count(file)
        case.shakings += _sines(file)
        for index, entry in enumerate(file.record):
            case.shakings += _records(case, entry_key("record", index, entry.name), entry)
        case.warnings += _size_cautions(case.shakings)
        _refuse_twins("sine or record", (shaking.name for shaking in case.shakings))
        _refuse_twins("state", (state.name for state in file.state))
        _refuse_twins("layer", (layer.name for layer in file.layer if layer.name))
        if file.inverse:
            case.sensors = _sensors(case, file.inverse)
    return case


def _check_count(file: ShakingFile) -> None:
    sizes = [*(one.amplitude for one in file.sine), *(one.peak or [1] for one in file.record)]
    states = len(file.state) or (2 if file.column.run else 1)
    if (count := states * sum(map(len, sizes))) > MAX_SHAKINGS:
        raise ParameterError(
            "record" if file.record else "sine",
            f"it makes {count:,} analyses, and the limit is {MAX_SHAKINGS}. Split the file.",
        )


def _gal(acceleration: float) -> str:
    return f"{acceleration / GAL:.6g} gal"


def _sines(file: ShakingFile) -> Iterator[Sine]:
    for entry in file.sine:
        for amplitude in entry.amplitude:
            name = label(entry.name or "", f"{entry.held} {_gal(amplitude)}")
            sweep = entry.held, entry.frequencies, entry.points
            yield Sine(name, amplitude, *sweep, entry.at == "outcrop", entry.strain_ratio)


def _records(case: ShakingCase, key: str, entry: RecordTable) -> Iterator[Accelerogram]:
    _check_unit(key, entry.unit)
    path, columns = case.path(key, entry.file), [entry.column] if entry.column else None
    samples = read_records(path, 1, columns, entry.unit, entry.step)
    (values,), step = windowed(samples, entry.window, path)
    if is_vertical(path):
        case.warnings.append(
            f"{key}: {path.name} is a vertical component, and the column is shaken horizontally. "
            "Use the NS or EW file."
        )
    name, peak = entry.name or path.stem, np.abs(values).max()
    if abs(values.mean()) > 0.05 * peak:
        case.warnings.append(
            f"{key}: its mean is {100 * abs(values.mean()) / peak:.0f} % of its peak, which leans "
            "the column over. Correct the record's baseline."
        )
    scales = [(label(name, _gal(wanted)), wanted / peak) for wanted in entry.peak or ()]
    for title, scale in scales or [(name, entry.scale)]:
        outcrop = entry.at == "outcrop"
        yield Accelerogram(
            title, scale * values, step * entry.time_scale, outcrop, entry.strain_ratio
        )


def _size_cautions(shakings: Iterable[Sine | Accelerogram]) -> Iterator[str]:
    for one in shakings:
        peak = one.amplitude if isinstance(one, Sine) else np.abs(one.acceleration).max()
        if not 1e-5 < peak / GRAVITY < 3:
            yield (
                f"{one.name}: its peak is {peak / GRAVITY:.3g} g. Check its unit; a bare number "
                "in the input file is in m/s2."
            )


def _sensors(case: ShakingCase, inverse: InverseTable) -> Sensors:
    depths, tests = np.array(inverse.depths), []
    if depths[0] > 0.25 * (depths[1] - depths[0]):
        case.warnings.append(
            f"inverse.depths: the {depths[0]:g} m above the top sensor is taken as rigid, which "
            "makes the top layers' G too low. Put a sensor at the surface."
        )
    for index, entry in enumerate(case.file.measurement):
        key = entry_key("measurement", index, entry.name)
        _check_unit(key, entry.unit)
        path = case.path(key, entry.file)
        tests += read_tests(entry, path, entry.name or path.stem, depths)
    return Sensors(depths, tests, inverse.method)


def _check_unit(key: str, unit: str | None) -> None:
    try:
        factor(ACCELERATION if unit is None else unit, ACCELERATION)
    except ValueError as error:
        raise ParameterError(f"{key}.unit", str(error)) from None


def _refuse_twins(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ParameterError(key, f'{count} are called "{name}". Give each a name of its own.')
