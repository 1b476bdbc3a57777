"""The rows of an AGS4 file, read as far as they can be, with a note of all that cannot.

python-ags4 is not used. Version 1.2 stops at a row of the wrong length, a repeated group or a blank
row within a group, and leaves units and numbers to its caller. Those are most of this module.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_AGS_BYTES, MAX_AGS_ROWS
from clayfem.inputs.text import cells
from clayfem.inputs.text.decoding import decode, read_bytes
from clayfem.inputs.text.units import factor

_QUOTES = "\"'\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}"
_START = re.compile(
    rf"\s*[{_QUOTES}]? ?(?:GROUP|HEADING|UNITS?|TYPE|DATA) ?[{_QUOTES}]? *([,;\t|])", re.IGNORECASE
)
_AGS3 = re.compile(r'^"?\*\*\??[A-Z]{4}\b', re.MULTILINE)
_NUMERIC_TYPE = re.compile(r"\d+(DP|SF|SCI)")
_NO_RESULT = {"np", "n/p", "non plastic", "non-plastic", "dry"}
_MOST_PLACES, _LONGEST_ROW = 5, 100_000


@dataclass(frozen=True)
class Quantity:
    """The unit wanted; the dictionary's, for a file that states none; and what soil can have."""

    unit: str
    standard: str
    least: float
    most: float


class Omissions:
    """What was not read or had to be mended: each cause once, with the places where it arose."""

    def __init__(self) -> None:
        self.places: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, cause: str, place: str) -> None:
        self.places[cause][place] = None

    def texts(self) -> list[str]:
        return [f"{cause}: {listed([*places])}." for cause, places in self.places.items()]


def listed(names: list[str], most: int = _MOST_PLACES) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


@dataclass
class _Header:
    """One appearance of a group. Another may have other headings and units."""

    group: str
    width: int = 0  # of the HEADING row, with any empty cells that a spreadsheet added
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    types: list[str] = field(default_factory=list)
    has_decimal_commas: bool = False


@dataclass(frozen=True)
class AgsRow:
    line: int
    values: dict[str, str]
    header: _Header
    omissions: Omissions

    def text(self, heading: str) -> str:
        return self.values.get(heading, "")

    @property
    def hole(self) -> str:
        return self.text("LOCA_ID") or self.text("HOLE_ID")

    def omit(self, cause: str) -> None:
        self.omissions.add(cause, f"line {self.line}")

    def number(self, heading: str, quantity: Quantity, unit: str | None = None) -> float | None:
        """The value in the quantity's unit. `unit` is for a row that carries its own."""
        text = cells.plain(self.text(heading)).lstrip("#= ")  # "#" marks an assumed value
        if cells.is_gap(text) or text.lower() in _NO_RESULT:
            return None
        place = f'line {self.line} ("{text[:20]}")'
        found = cells.NUMBER.fullmatch(text) if len(text) < 40 else None
        if not found or ("," in found[1] and self._is_ambiguous(found[1])):
            kind = "is only a bound" if text[0] in "<>≤≥" else "is not a plain number"
            self.omissions.add(f"{heading} {kind}, and is left out", place)
            return None
        unit = found[3] or unit or self.header.units.get(heading, "")
        if cells.is_gap(unit):
            unit = quantity.standard
            if unit not in ("", "%"):
                self.omissions.add(f"No unit is stated, so {unit} is taken", heading)
        if (scale := _scale(unit, quantity.unit)) is None:
            cause = f'{heading} is left out, as "{unit[:20]}" is no unit like "{quantity.standard}"'
            self.omit(cause)
            return None
        mark = cells.decimal_mark(found[1]) or ("," if "," in found[1] else ".")
        value = scale * cells.to_float(found[1], found[2], mark)
        if not quantity.least <= value <= quantity.most:
            bounds = f"{quantity.least:g} to {quantity.most:g} {quantity.unit}".strip()
            self.omissions.add(f"{heading} lies outside {bounds}, and is left out", place)
            return None
        return value

    def _is_ambiguous(self, digits: str) -> bool:
        return cells.is_ambiguous(digits) and not self.header.has_decimal_commas


@dataclass(frozen=True)
class AgsFile:
    groups: dict[str, list[AgsRow]]  # those that were asked for
    unused: list[str]  # the names of the others
    omissions: Omissions

    def rows(self, group: str) -> list[AgsRow]:
        return self.groups.get(group, [])


def read_ags(path: Path, wanted: set[str]) -> AgsFile:
    omissions, header = Omissions(), _Header("")
    groups: dict[str, list[AgsRow]] = defaultdict(list)
    names: dict[str, None] = {}
    seen: set[object] = set()
    text = _text(path, omissions)
    for line, record, delimiter in _records(text, omissions):
        is_data = record.lstrip(f"{_QUOTES} \t")[:4].upper() == "DATA"
        if is_data and header.group and header.group not in wanted:
            continue
        kind, *row = _split(record, delimiter, header.width if is_data else None)
        if (kind := kind.upper()) == "GROUP":
            header = _Header("".join(row[:1]).upper())
        elif kind == "HEADING":
            header = _headed(header, row)
        elif kind in ("UNIT", "UNITS"):
            header.units = dict(zip(header.headings, row, strict=False))
        elif kind == "TYPE":
            header.types = row
        elif any(row) and (values := _values(header, row, line, omissions)):
            key = header.group, frozenset(values.items())
            if key in seen:
                omissions.add("A repeated row is counted once", f"line {line}")
                continue
            seen.add(key)
            if len(seen) > MAX_AGS_ROWS:
                raise InputError(
                    f"{path}: line {line}: it has over {MAX_AGS_ROWS:,} rows of logs and tests, "
                    "which is the limit. Export fewer holes."
                )
            commas = (one for one in values.values() if "," in one)
            header.has_decimal_commas |= "," in cells.decimal_marks(commas)
            groups[header.group].append(AgsRow(line, values, header, omissions))
        names[header.group] = None
    if not any(names):
        if _AGS3.search(text):
            raise InputError(
                f"{path}: it is an AGS3 file, and only AGS4 is read. Ask for it in AGS4, or "
                "convert it."
            )
        raise InputError(f'{path}: it is not an AGS4 file: no line begins "GROUP". Check the path.')
    return AgsFile(groups, [name for name in names if name and name not in wanted], omissions)


def _text(path: Path, omissions: Omissions) -> str:
    raw = read_bytes(path, MAX_AGS_BYTES)
    try:
        return decode(raw, str(path))
    except InputError:
        # Files that several programs wrote into mix their encodings. The numbers are ASCII.
        if b"GROUP" not in raw:
            raise
        omissions.add("Characters of no known encoding are replaced", path.name)
        return decode(raw.replace(b"\0", b"").decode("utf-8", "replace").encode("utf-8"))


def _records(text: str, omissions: Omissions) -> Iterator[tuple[int, str, str]]:
    """Each row's line, text and delimiter. Its first word starts a row, so that a stray quote
    cannot swallow the rows after it."""
    first, record, delimiter = 0, "", ","
    for number, line in enumerate(text.split("\n"), 1):
        if start := _START.match(line):
            if record:
                yield first, record, delimiter
            first, record, delimiter = number, line.strip(" ")[:_LONGEST_ROW], start[1]
        elif not line.strip(' \t,;"') and line.strip() != '"':
            continue
        elif len(record) < _LONGEST_ROW and record.count('"') % 2:
            record = f"{record} {line}"[:_LONGEST_ROW]
        else:
            omissions.add("A line is no row of AGS4, and is left out", f"line {number}")
    if record:
        # A file that was cut short may end within a number.
        is_cut = record.count('"') % 2 and not record.rstrip().endswith('"')
        yield first, record.rpartition('"')[0] if is_cut else record, delimiter


def _split(record: str, delimiter: str, width: int | None) -> list[str]:
    row = next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
    if record[0] in _QUOTES and (record[0] != '"' or (width and len(row) != width + 1)):
        # Quotes within a cell were not doubled, as in 6" casing; or they are of another kind.
        parts = re.split(rf"[{_QUOTES}] ?{re.escape(delimiter)} ?[{_QUOTES}]", record[1:].rstrip())
        if not width or len(parts) == width + 1:
            row = [*parts[:-1], parts[-1][:-1]]
    return [" ".join(cell.split()) for cell in row]


def _headed(header: _Header, row: list[str]) -> _Header:
    headings = [cell.upper() for cell in row]
    while headings and not headings[-1]:
        headings.pop()
    own = [name[:4] for name in headings if name[:4] not in ("LOCA", "SAMP", "SPEC", "FILE")]
    # Where the GROUP row is lost, the headings still name their group.
    is_same = header.group and (not header.headings or header.group in own or not own)
    return _Header(header.group if is_same else "".join(own[:1]), len(row), headings)


def _values(header: _Header, row: list[str], line: int, omissions: Omissions) -> dict[str, str]:
    group, count = header.group or "no group", len(header.headings)
    if not count:
        omissions.add(f"A row of {group} has no headings, and is left out", f"line {line}")
        return {}
    if len(row) not in (header.width, count) or any(row[count:]):
        typed = (cell for cell, kind in zip(row, header.types, strict=False) if _is_numeric(kind))
        is_shifted = any(row[count:]) or any(cell and not cells.is_value(cell) for cell in typed)
        # A stratum's depths come before its description, and are checked against its neighbours.
        is_lost = is_shifted and group != "GEOL"
        fate = "left out" if is_lost else "read from the left"
        omissions.add(f"A row of {group} has the wrong length, and is {fate}", f"line {line}")
        if is_lost:
            return {}
    pairs = [(heading, cell) for heading, cell in zip(header.headings, row, strict=False) if cell]
    return dict(reversed(pairs))  # Of a repeated heading, the first with a value counts.


def _is_numeric(kind: str) -> bool:
    return _NUMERIC_TYPE.fullmatch(kind.upper()) is not None


@lru_cache(maxsize=256)
def _scale(unit: str, wanted: str) -> float | None:
    unit = re.sub(r"\s*\(?(bgl|begl|a?od)\)?$", "", cells.plain(unit), flags=re.IGNORECASE)
    unit = re.sub(r"^mg(?=/m)", "Mg", re.sub(r"/(a|annum)$", "/year", unit), flags=re.IGNORECASE)
    if unit == wanted or (not wanted and unit != "%"):
        return 1.0
    try:
        return factor(unit, wanted)
    except ValueError:
        return None
