"""Which rows of a table are titles, names, units and readings."""

import re
from collections import Counter
from typing import NamedTuple

from clayfem.core.errors import InputError
from clayfem.inputs.tabular.rows import SPACES, Row
from clayfem.inputs.text.cells import SIMPLE, is_gap, is_value
from clayfem.inputs.text.units import is_known_unit

_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")


class TableLayout(NamedTuple):
    notes: list[Row]
    names: list[str]  # empty without a header
    units: list[str]
    body: list[Row]


def find_layout(rows: list[Row], separator: str, source: str) -> TableLayout:
    start = _first_reading(rows, source)
    above, rest = rows[:start], [row for row in rows[start:] if not row.comment]
    width = max(len(row.cells) for row in rest[:50] if _values(row))
    units: list[str] = []
    names: list[str] = []
    # Rules and remarks may stand between the header and the readings.
    above = [row for row in above if not re.fullmatch(r"[-=_+ ]*", "".join(row.cells))]
    named = [index for index, row in enumerate(above) if not row.comment]
    if named and any(_is_header(above[index], width, separator) for index in named[-2:]):
        above = above[: named[-1] + 1]
    if above and _is_units(above[-1]):
        alone = len(above) == 1 or not _is_header(above[-2], width, separator)
        if not alone or all(_BRACKETED.fullmatch(cell) for cell in above[-1].cells):
            units = [cell.strip("()[] ") for cell in above.pop().cells]
    if len(above) > 1 and len(above[-1].cells) == 1 < width and _is_header(above[-2], width, ""):
        above[-2:] = above[-1], above[-2]
    if above and _is_header(above[-1], width, separator):
        names = above.pop().cells
    if separator == "," and width == 2 and not names and _are_decimals(above, rest):
        names = above.pop().cells if above else []
        rest = [Row(row.line, [",".join(row.cells)]) for row in rest]
        width = 1
    if separator == SPACES and units and len(units) != width:
        raise InputError(
            f"{source}: {len(units)} units stand over {width} columns. Write - where there is none."
        )
    body, remarks = _readings(rest, names, width, separator, source)
    return TableLayout(above + remarks, names, units, body)


def _values(row: Row) -> tuple[int, ...]:
    return () if row.comment else tuple(i for i, cell in enumerate(row.cells) if is_value(cell))


def _first_reading(rows: list[Row], source: str) -> int:
    """Readings have numbers in the same places. Settings above them have fewer, after a word."""
    patterns = [_values(row) for row in rows[:2000]]
    counts = Counter(pattern for pattern in patterns if pattern)
    if not counts:
        raise InputError(f"{source}: it holds no rows of numbers. Check that it is the right file.")
    usual = max(counts, key=lambda p: (min(counts[p], 3) * (2 if p[0] == 0 else 1), counts[p]))
    usual = max(
        (pattern for pattern in counts if set(pattern) >= set(usual)),
        key=lambda pattern: counts[pattern] * len(pattern),
    )
    alike = [index for index, pattern in enumerate(patterns) if pattern == usual]
    # A header parts settings that look like readings from the readings themselves.
    start = alike[0]
    for index in range(alike[0], alike[len(alike) // 2]):
        row = rows[index]
        if not patterns[index] and not row.comment and len(row.cells) > max(usual[-1], 1):
            if any(row.cells == earlier.cells for earlier in rows[: alike[0]]):
                break
            if index - alike[0] < 3 or usual[0] > 0:
                start = next(later for later in alike if later > index)
    for index in reversed(range(start)):
        cells = rows[index].cells
        # A remark may stand among the first readings.
        is_remark = len(cells) == 1 and not patterns[index] and usual[0] == 0 < usual[-1]
        if rows[index].comment or (is_remark and index and _is_reading(patterns[index - 1], usual)):
            continue
        worded = [i for i in usual if i < len(cells) and cells[i][:1].isalpha()]
        if not set(patterns[index]) & set(usual):
            break
        if any(not is_gap(cells[i]) and not is_value(cells[i]) for i in worded[:1]):
            under_header = index and not patterns[index - 1] and len(rows[index - 1].cells) > 1
            # A word in the first reading must not make that row the header.
            is_short = index < 3 and len(cells) == 2
            is_full = len(patterns[index]) > 1 and len(rows[index - 1].cells) >= len(cells)
            if worded[0] == usual[0] and not (under_header and (is_short or is_full)):
                break
        if _is_units(rows[index]) and not all(map(is_value, filter(None, cells))):
            break
        start = index
    return start


def _is_reading(pattern: tuple[int, ...], usual: tuple[int, ...]) -> bool:
    return len(pattern) > 1 and pattern[0] == usual[0] and set(pattern) <= set(usual)


def _is_header(row: Row, width: int, separator: str) -> bool:
    filled = [cell for cell in row.cells if cell]
    if separator == SPACES or row.comment:
        return len(row.cells) == width and not all(map(is_value, filled))
    if width <= 2 and any(map(is_value, filled)):
        return False
    return len(filled) >= min(width, 2) and 2 * len(row.cells) >= width


def _is_units(row: Row) -> bool:
    filled = [cell for cell in row.cells if not is_gap(cell)]
    known = [cell for cell in filled if _BRACKETED.fullmatch(cell) or is_known_unit(cell)]
    return bool(known) and 2 * len(known) >= len(filled)


def _are_decimals(above: list[Row], rows: list[Row]) -> bool:
    """Whether "0,05" is one number rather than two."""
    pairs = [",".join(row.cells) for row in rows]
    if not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", pair) for pair in pairs):
        return False
    return any(re.search(r",0\d|^-0,", pair) for pair in pairs) or (
        bool(above) and len({row.cells[0] for row in rows}) < len(rows) / 2
    )


def _readings(
    rows: list[Row], names: list[str], width: int, separator: str, source: str
) -> tuple[list[Row], list[Row]]:
    body: list[Row] = []
    remarks: list[Row] = []
    heading = None
    for row in rows:
        if (
            len(row.cells) == width <= len(names)
            and not heading
            and SIMPLE.fullmatch(row.cells[-1])
        ):
            body.append(row)  # as nearly every row of a long table is
            continue
        if not any(map(is_value, row.cells)):
            if row.cells == names or all(map(is_gap, row.cells)) or _is_units(row):
                continue
            remarks.append(row)
            if width == 1 or (separator != SPACES and sum(map(bool, row.cells)) >= width):
                heading = row
            continue
        if heading:
            raise InputError(
                f'{source}: line {heading.line}: "{" ".join(heading.cells)[:60]}" stands among the '
                "readings. Keep one table to a file, or start that line with #."
            )
        if names and any(map(is_value, row.cells[len(names) :])) and separator in (",", SPACES):
            raise InputError(
                f"{source}: line {row.line} has {len(row.cells)} values under {len(names)} names. "
                "Name every column; with decimal commas, part the columns by semicolons."
            )
        if separator == SPACES and len(row.cells) != width and (names or row is not rows[-1]):
            raise InputError(
                f"{source}: line {row.line} has {len(row.cells)} values, not {width}, and spaces "
                "do not tell which is missing. Write - in each gap."
            )
        body.append(row)
    return body, remarks
