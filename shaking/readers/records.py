"""Records of acceleration: PEER's and K-NET's files, and tables with or without times."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.inputs.tabular.column import DataColumn
from clayfem.inputs.tabular.table import DataTable, read_table
from clayfem.inputs.text.decoding import decode, read_bytes
from clayfem.inputs.text.units import factor, is_known_unit
from clayfem.shaking.readers import knet

ACCELERATION = "m/s2"
FEWEST_SAMPLES = 8

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
# The present header, and that of the older database.
_AT2_HEADS = (
    rf"NPTS\s*=\s*(\d{{1,9}})[\s,]*DT\s*=\s*({_NUMBER})(?![\d.]|,\d)",
    rf"^\s*(\d{{1,9}})[\s,]+({_NUMBER})\s+NPTS\s*,\s*DT",
)
_NO_UNIT = 'its unit cannot be told. Add unit = "g", "gal" or "m/s2" beside the file\'s name.'


class Samples(NamedTuple):
    values: Floats  # (channels, samples), in m/s2
    step: float


def read_records(
    path: Path,
    count: int = 1,
    columns: Sequence[str] | None = None,
    unit: str | None = None,
    step: float | None = None,
) -> Samples:
    """`count` channels. `unit` and `step` stand in for the file's, and may not contradict them."""
    lines = _lines(path)
    is_knet = knet.is_knet(lines)
    single = _read_knet(lines, path, unit) if is_knet else _read_at2(lines, path, unit)
    if single and (count != 1 or columns):
        kind = "a K-NET" if is_knet else "an AT2"
        mend = "Remove column" if count == 1 else "Give a table"
        raise InputError(f"{path}: {kind} file holds one record, and no columns. {mend}.")
    values, own_step = single or _read_columns(read_table(path), count, columns, unit)
    if values.shape[1] < FEWEST_SAMPLES or not np.ptp(values, axis=1).all():
        raise InputError(f"{path}: a record is too short, or never moves. Check the file.")
    if own_step and step and abs(step / own_step - 1) > 1e-3:
        raise InputError(
            f"{path}: its step is {own_step:g} s, not the {step:g} s that is given. Remove step; "
            "time_scale stretches a record."
        )
    if not (step := step or own_step):
        raise InputError(f'{path}: it has no times. Add step, as in step = "0.01 s".')
    return Samples(values, step)


def is_vertical(path: Path) -> bool:
    """As far as the file says."""
    return knet.is_knet(lines := _lines(path)) and knet.is_vertical(lines)


def _lines(path: Path) -> list[str]:
    """A workbook has none."""
    raw = b"" if ".xls" in path.name.lower() else read_bytes(path)
    return [] if raw.startswith(b"PK") else decode(raw, str(path)).split("\n")


def accelerations(column: DataColumn, unit: str | None) -> Floats:
    """In m/s2, with no gap."""
    if not column.states_unit(ACCELERATION) and unit is None:
        raise column.fault(_NO_UNIT)
    if column.unit and _is_in(column, ACCELERATION):
        _check_same_unit(column.source, column.unit, unit)
        unit = None
    elif column.unit and is_known_unit(column.unit) and column.unit_is_sure:
        unit = None  # A velocity stays one, whatever the input file says.
    return without_gaps(column, column.values(ACCELERATION, unit))


def without_gaps(column: DataColumn, values: Floats) -> Floats:
    if np.isnan(values).any():
        raise column.fault("is a gap. Fill it in.", int(np.isnan(values).argmax()))
    return values


def headed(table: DataTable, heading: str, *patterns: str) -> DataColumn:
    """The one column that the patterns find. `heading` is one that they would."""
    if len(found := table.matching(*patterns)) != 1:
        raise InputError(
            f'{table.source}: {len(found)} columns are headed like "{heading}". Head just one so.'
        )
    return found[0]


def _is_in(column: DataColumn, unit: str) -> bool:
    return is_known_unit(column.unit or "", like=unit)


def _check_same_unit(source: object, own: str, given: str | None) -> None:
    if given and abs(factor(given, ACCELERATION) / factor(own, ACCELERATION) - 1) > 1e-9:
        raise InputError(f"{source}: its unit is {own}, not the {given} that is given. Mend one.")


def _read_knet(lines: list[str], path: Path, unit: str | None) -> tuple[Floats, float]:
    _check_same_unit(path, "gal", unit)
    values, step = knet.read_knet(lines, path)
    return values[None] * factor("gal", ACCELERATION), step


def _read_at2(lines: list[str], path: Path, unit: str | None) -> tuple[Floats, float] | None:
    """None if the file is not of this kind."""
    heads = (
        (number, match)
        for number, line in enumerate(lines[:20], 1)
        for pattern in _AT2_HEADS
        if (match := re.search(pattern, line[:200], re.IGNORECASE))
    )
    start, head = next(heads, (0, None))
    if head is None:
        if path.suffix.lower() == ".at2":
            raise InputError(f'{path}: it has no line like "NPTS= 4000, DT= .0100 SEC". Add it.')
        return None
    above = " ".join(lines[:start]).upper()
    if re.search(r"(VELOCITY|DISPLACEMENT)\s+TIME", above):
        raise InputError(f"{path}: it holds no accelerations. Use the record's AT2 file.")
    own = re.search(r"UNITS\s+OF\s+([\w/^*]+)", above)
    if own and is_known_unit(own[1], like=ACCELERATION):
        _check_same_unit(path, own[1], unit)
        unit = own[1]
    if unit is None:
        raise InputError(f"{path}: {_NO_UNIT}")
    values: list[float] = []
    for number, line in enumerate(lines[start:], start + 1):
        # In fixed-width columns a minus sign may follow the number before without a space.
        for word in re.sub(r"(?<=\d)-", " -", line).split():
            if len(word) > 40 or not re.fullmatch(_NUMBER, word) or abs(_fortran(word)) > 1e30:
                raise InputError(f'{path}: line {number}: "{word[:40]}" is not a number. Mend it.')
            values.append(_fortran(word))
    count, step = int(head[1]), _fortran(head[2])
    # Some files fill their last line with zeros.
    if not count <= len(values) < count + 10 or any(values[count:]):
        raise InputError(
            f"{path}: it holds {len(values)} values, but its header says {count}. Fetch it again."
        )
    if not 1e-7 <= step <= 10:
        raise InputError(f"{path}: line {start}: a step of {step:g} s cannot be right. Mend DT.")
    return np.array([values[:count]]) * factor(unit, ACCELERATION), step


def _fortran(number: str) -> float:
    return float(number.lower().replace("d", "e"))


def _read_columns(
    table: DataTable, count: int, keys: Sequence[str] | None, unit: str | None
) -> tuple[Floats, float | None]:
    chosen = [table.column(key) for key in keys or ()]
    # A column with a unit counts even if its cells are damaged, so that the fault is named.
    others = [
        one
        for one in table.columns
        if one not in chosen and (one.is_numbers or one.is_dates or _is_in(one, ACCELERATION))
    ]
    is_alone = not chosen and len(others) == 1 and not _is_in(others[0], "s")
    times = None if is_alone else _time_column(table, others)
    if not chosen:
        chosen = [one for one in others if one is not times and not one.is_dates]
        stated = [one for one in chosen if _is_in(one, ACCELERATION)]
        named = [one for one in chosen if one in table.matching(r"\bacc|加速度")]
        chosen = next((some for some in (stated, named) if len(some) == count), chosen)
    if len(chosen) != count:
        labels = ", ".join(f'"{one.label}"' for one in chosen[:20]) or "none"
        mend = "Name it with column" if count == 1 else "Name one for each depth, with columns"
        raise InputError(
            f"{table.source}: {count} of its columns should hold accelerations, and these could: "
            f"{labels}. {mend}. A record that runs along the rows needs an AT2 header."
        )
    values = np.array([accelerations(one, unit) for one in chosen])
    return values, _even_step(times) if times and len(table) > 1 else None


def _time_column(table: DataTable, candidates: list[DataColumn]) -> DataColumn | None:
    """It is headed so, or else it comes first and nearly always rises."""
    headed = table.matching(r"^(t|time|sec|seconds|zeit|temps)\b|時間|時刻", r"\btime\b")
    timed = [one for one in candidates if one in headed or _is_in(one, "s")]
    timed = [one for one in timed if not _is_in(one, ACCELERATION)]
    if timed or not candidates:
        return next(iter(timed), None)
    first = candidates[0]
    if first.is_dates:
        return first
    rises = np.diff(first.numbers())
    return first if 10 * (rises >= 0).sum() > 9 * len(rises) else None


def _even_step(column: DataColumn) -> float | None:
    """None where the column only counts the samples."""
    times = without_gaps(column, column.seconds(default="s"))
    steps = np.diff(times)
    if not column.is_dates and not column.states_unit("s") and (steps == 1).all():
        return None
    step = float((times[-1] - times[0]) / len(steps))
    # Times that are rounded to their last digit are still even.
    units = [10.0**-digits for digits in range(10)]
    last = next((u for u in units if np.abs(times / u - np.rint(times / u)).max() < 1e-4), 0.0)
    drift = np.abs(times - np.linspace(times[0], times[-1], len(times)))
    if not step > 0 or drift.max() > np.clip(1.01 * last, 0.01 * step, 0.3 * step):
        usual = float(np.median(steps))
        row = int(np.abs(steps - usual).argmax())
        raise column.fault(
            f"comes {steps[row]:.4g} s after the time before it, where the usual step is "
            f"{usual:.4g} s. Uneven steps cannot be analysed: resample the record at one step.",
            row + 1,
        )
    if step >= 1:
        raise column.fault(f'a step of {step:g} s cannot be right. Head it "time (ms)" if it is.')
    return step
