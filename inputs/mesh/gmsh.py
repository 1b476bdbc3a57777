"""Gmsh's formats 2.2 and 4.1, as text or binary.

meshio's reader drops groups (a second number on one surface, a curve that shares a surface's
name), fails on elements without one and on names outside UTF-8, and takes memory by the counts
that a file claims. Here no count is believed beyond the bytes that follow it.
"""

import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats, Ints
from clayfem.inputs.limits import MAX_ELEMENTS
from clayfem.inputs.mesh.parts import MeshError, MeshParts, check_count, wrong_element
from clayfem.inputs.text.decoding import decode

# The dimension and the count of nodes of each type of element. Curves may be of any order.
_TYPES = {15: (0, 1), 1: (1, 2), 8: (1, 3), 26: (1, 4), 27: (1, 5), 28: (1, 6)}
_TYPES |= {2: (2, 3), 9: (2, 6), 3: (2, 4), 16: (2, 8), 10: (2, 9)}
_SOLIDS = {4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19}
_HEADER = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])[ \t]*\r?\n(.{4})", re.DOTALL)
# The elements' dimension, their numbers, their nodes, and the numbers of their groups.
Block = tuple[int, Ints, Ints, Iterable[int]]


class _Section:
    """The numbers of one section, taken in turn."""

    def __init__(self, raw: bytes, name: str, size_bytes: int | None) -> None:
        """`size_bytes` is the width of a count, and None in a text file."""
        self.name, self._size_bytes, self._at = name, size_bytes, 0
        self._body, self._values = _body(raw, name), np.empty(0)
        if size_bytes is None:
            self._values = self._parse(self._body)

    def damaged(self) -> MeshError:
        return MeshError(f"its ${self.name} section is damaged or cut short. Export it again.")

    def take(self, count: int, kind: Any) -> NDArray[Any]:
        is_text = self._size_bytes is None
        end = self._at + count * (1 if is_text else np.dtype(kind).itemsize)
        if not self._at <= end <= len(self._values if is_text else self._body):
            raise self.damaged()
        start, self._at = self._at, end
        return self._values[start:end] if is_text else np.frombuffer(self._body, kind, count, start)

    def floats(self, count: int) -> Floats:
        return self.take(count, "<f8")

    def ints(self, count: int) -> Ints:
        return self.whole(self.take(count, "<i4"))

    def sizes(self, count: int) -> Ints:
        return self.whole(self.take(count, f"<u{self._size_bytes or 8}"))

    def size(self) -> int:
        return int(self.sizes(1)[0])

    def first_line(self) -> int:
        """The count with which a section of format 2.2 begins. It is text in a binary file too."""
        if self._size_bytes is None:
            return self.size()
        if not (line := re.match(rb"\d{1,12}\r?\n", self._body)):
            raise self.damaged()
        self._at = line.end()
        return int(line[0])

    def rest(self) -> Ints:
        left = len(self._values) if self._size_bytes is None else len(self._body)
        return self.ints((left - self._at) // (1 if self._size_bytes is None else 4))

    def finish(self) -> None:
        if len(self._values[self._at :]) or (self._size_bytes and self._body[self._at :].strip()):
            raise self.damaged()

    def whole(self, values: NDArray[Any]) -> Ints:
        if not ((np.abs(values) < 2**53) & (values == np.round(values))).all():
            raise self.damaged()
        return values.astype(np.int64)

    def _parse(self, text: bytes) -> Floats:
        kind = np.int64 if self.name == "Elements" else float
        try:
            with warnings.catch_warnings(action="error"):
                return np.fromstring(text, kind, sep=" ")
        except (ValueError, DeprecationWarning):
            raise self.damaged() from None


def read_gmsh(raw: bytes) -> MeshParts:
    header = _HEADER.search(raw[:100_000])
    if not header or header[2] == b"0":
        raw = raw if header and b"\r" not in raw else decode(raw).encode("utf-8")
        header = _HEADER.search(raw[:100_000])
    if not header:
        raise MeshError("it is not a Gmsh mesh. Export it from Gmsh, in format 4.1 or 2.2.")
    version, size_bytes = header[1].decode("latin-1"), int(header[3]) if header[2] == b"1" else None
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise MeshError(f"it is in Gmsh's format {version[:9]}. Export it in format 4.1 or 2.2.")
    if size_bytes and header[4] != b"\1\0\0\0":
        raise MeshError("its bytes are in another machine's order. Export it as text.")
    if b"$PartitionedEntities" in raw:
        raise MeshError("it is partitioned. Export it as one piece.")

    parts, names = MeshParts(), _names(raw)
    elements = _Section(raw, "Elements", size_bytes)
    blocks = (
        _blocks_41(elements, raw, size_bytes)
        if version == "4.1"
        else _blocks_22(elements, size_bytes)
    )
    for dimension, numbers, nodes, tags in blocks:
        members = parts.add_elements(numbers, nodes) if dimension == 2 else nodes[:, :2]
        for tag in tags if dimension else ():
            for name in _known_by(dimension, abs(tag), names):
                (parts.regions if dimension == 2 else parts.lines)[name].append(members)
    if names and version != "4.1" and parts.count and not (parts.regions or parts.lines):
        raise MeshError(
            "it names physical groups, but no element is in one, as happens with Mesh.SaveAll in "
            "format 2.2. Export it with SaveAll off, or in format 4.1."
        )
    for (dimension, _), name in names.items():
        if dimension == 1 and name:
            parts.lines.setdefault(name, [])
    section = _Section(
        raw, "ParametricNodes" if b"$ParametricNodes" in raw else "Nodes", size_bytes
    )
    nodes_of = _nodes_41(section) if version == "4.1" else _nodes_22(section, size_bytes)
    parts.node_numbers, parts.points = nodes_of
    section.finish()
    return parts


def _body(raw: bytes, name: str) -> bytes:
    start = re.compile(rb"\$%b[ \t]*\r?\n" % name.encode()).search(raw)
    end = raw.rfind(b"$End" + name.encode())
    if not start:
        raise MeshError(f"it has no ${name} section. Mesh the surface, and export it again.")
    if end < start.end():
        raise MeshError(f"its ${name} section is cut short. Export it again.")
    return raw[start.end() : end]


def _names(raw: bytes) -> dict[tuple[int, int], str]:
    if b"$PhysicalNames" not in raw:
        return {}
    text = decode(_body(raw, "PhysicalNames"))
    found = re.findall(r'^[ \t]*(\d)[ \t]+(\d{1,10})[ \t]+"(.*)"', text, re.MULTILINE)
    return {(int(dimension), int(tag)): name.strip() for dimension, tag, name in found}


def _known_by(dimension: int, tag: int, names: dict[tuple[int, int], str]) -> list[str]:
    """A group's name and its number, unless another group has that number for its name."""
    own = [names[dimension, tag]] if names.get((dimension, tag)) else []
    is_taken = any(name == str(tag) for (other, _), name in names.items() if other == dimension)
    return own if is_taken else [*own, str(tag)]


def _shape(kind: int, number: object) -> tuple[int, int]:
    if kind not in _TYPES:
        raise wrong_element(number, "a 3D cell" if kind in _SOLIDS else f"of Gmsh's type {kind}")
    return _TYPES[kind]


def _blocks_41(section: _Section, raw: bytes, size_bytes: int | None) -> Iterator[Block]:
    groups = _groups_41(_Section(raw, "Entities", size_bytes)) if b"$Entities" in raw else {}
    for _ in range(section.sizes(4)[0]):
        _, entity, kind = section.ints(3).tolist()
        count = section.size()
        if not count:
            continue
        dimension, width = _shape(kind, None if kind in _TYPES else section.size())
        check_count(count)
        rows = section.sizes(count * (1 + width)).reshape(count, -1)
        yield dimension, rows[:, 0], rows[:, 1:], groups.get((dimension, entity), ())
    section.finish()


def _groups_41(section: _Section) -> dict[tuple[int, int], list[int]]:
    groups = {}
    for dimension, count in enumerate(section.sizes(4)):
        for _ in range(count):
            entity = int(section.ints(1)[0])
            section.floats(6 if dimension else 3)  # its bounds
            groups[dimension, entity] = section.ints(section.size()).tolist()
            section.ints(section.size() if dimension else 0)  # its outline
    section.finish()
    return groups


def _nodes_41(section: _Section) -> tuple[Ints, Floats]:
    numbers, points = [np.empty(0, int)], [np.empty((0, 3))]
    for _ in range(section.sizes(4)[0]):
        dimension, _, is_parametric = section.ints(3).tolist()
        count, width = section.size(), 3 + (min(max(dimension, 0), 3) if is_parametric else 0)
        numbers.append(section.sizes(count))
        points.append(section.floats(count * width).reshape(count, width)[:, :3])
    return np.concatenate(numbers), np.concatenate(points)


def _blocks_22(section: _Section, size_bytes: int | None) -> Iterator[Block]:
    """An element stands here once for each group that holds it."""
    left, values, at = section.first_line(), section.rest(), 0
    # Lines and repeated elements are in this count too.
    check_count(left - MAX_ELEMENTS)
    starts: dict[tuple[int, int], list[int]] = {}  # by type and count of tags
    # Where the tags begin: a binary file heads a run of elements once, and text heads each.
    lead, flat = (1 if size_bytes else 3), values.data
    while left > 0 and at + 3 <= len(flat):
        if size_bytes:
            kind, count, tags, at = flat[at], flat[at + 1], flat[at + 2], at + 3
        else:
            kind, count, tags = flat[at + 1], 1, flat[at + 2]
        width = lead + tags + _shape(kind, flat[min(at, len(flat) - 1)])[1]
        if min(tags, count - 1) < 0 or at + count * width > len(flat):
            raise section.damaged()
        starts.setdefault((kind, tags), []).extend(range(at, at + count * width, width))
        at, left = at + count * width, left - count
    if left or at != len(flat):
        raise section.damaged()
    for (kind, tags), places in starts.items():
        (dimension, width), first = _TYPES[kind], np.array(places)
        groups = values[first + lead] if tags else np.zeros(len(first), int)
        order = np.argsort(groups, kind="stable")
        found, cuts = np.unique(groups[order], return_index=True)
        for group, own in zip(found.tolist(), np.split(first[order], cuts[1:]), strict=True):
            nodes = values[own[:, None] + lead + tags + np.arange(width)]
            yield dimension, values[own], nodes, [group] if group else []


def _nodes_22(section: _Section, size_bytes: int | None) -> tuple[Ints, Floats]:
    count = section.first_line()
    if section.name == "ParametricNodes":
        numbers, points = [], []
        for _ in range(count):
            numbers.append(section.ints(1)[0])
            points.append(section.floats(3))
            dimension = int(section.ints(2)[0])  # of the entity that holds the node
            section.floats(dimension if dimension in (1, 2) else 0)
        return np.array(numbers, np.int64), np.reshape(points, (-1, 3))
    if size_bytes:
        records = section.take(count, [("number", "<i4"), ("point", "<f8", 3)])
        return records["number"].astype(np.int64), records["point"]
    rows = section.floats(4 * count).reshape(count, 4)
    return section.whole(rows[:, 0]), rows[:, 1:]
