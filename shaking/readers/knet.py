"""The ASCII records of Japan's K-NET and KiK-net: a header, and then a logger's counts."""

import re
from pathlib import Path

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError

_NUMBER = r"(\d{1,12}(?:\.\d{0,12})?)"
_HEADER_LINES = 25


def is_knet(lines: list[str]) -> bool:
    head = "\n".join(lines[:_HEADER_LINES]).lower()
    return "origin time" in head and ("scale factor" in head or "station code" in head)


def is_vertical(lines: list[str]) -> bool:
    """KiK-net numbers its directions: three in the borehole, then three at the surface."""
    return any(re.match(r"(?i)\s*dir\.\s+(u-?d|3|6)", line) for line in lines[:_HEADER_LINES])


def read_knet(lines: list[str], path: Path) -> tuple[Floats, float]:
    """The accelerations in gal, less their mean, and the step."""

    def stated(label: str, pattern: str, example: str) -> tuple[int, list[float]]:
        for number, line in enumerate(lines[:_HEADER_LINES], 1):
            match = re.fullmatch(rf"(?i){re.escape(label)}\s*{pattern}", line.strip())
            if match and all(values := [float(part) for part in match.groups()]):
                return number, values
        raise InputError(
            f'{path}: this K-NET record has no line like "{label} {example}". Fetch it again.'
        )

    _, (frequency,) = stated("Sampling Freq(Hz)", rf"{_NUMBER} ?(?:Hz)?", "100Hz")
    _, (duration,) = stated("Duration Time(s)", _NUMBER, "60")
    _, (gal, counts) = stated(
        "Scale Factor", rf"{_NUMBER} ?\(gal\) ?/ ?{_NUMBER}", "2000(gal)/8388608"
    )
    start, _ = stated("Memo.", ".*", "")
    values: list[int] = []
    for number, line in enumerate(lines[start:], start + 1):
        for word in line.replace("-", " -").split():
            if not re.fullmatch(r"[-+]?[0-9]{1,12}", word):
                raise InputError(f'{path}: line {number}: "{word[:40]}" is not a count. Mend it.')
            values.append(int(word))
    # The duration is given in whole seconds.
    if not values or abs(len(values) / frequency - duration) >= 1:
        raise InputError(
            f"{path}: it holds {len(values)} values, but its K-NET header says "
            f"{frequency * duration:.0f}. Fetch it again."
        )
    return (np.array(values) - np.mean(values)) * gal / counts, 1 / frequency
