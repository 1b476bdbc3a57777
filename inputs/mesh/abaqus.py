"""The mesh of an Abaqus deck: nodes, plane elements, sets and surfaces. The rest is passed over.

meshio's reader refuses the eight-node and the pore-pressure elements, which are the usual ones.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.inputs.limits import MAX_ELEMENTS
from clayfem.inputs.mesh.abaqus_cards import Card, cards_of, in_full
from clayfem.inputs.mesh.parts import (
    LAYOUTS,
    MeshError,
    MeshParts,
    check_count,
    positions_in,
    wrong_element,
)

# Each finds the count of nodes. The types that begin with U are numgeo's.
_PLANE = re.compile(r"(?:CG?AX|CPEG?|CPS|DC2D|DCAX|M3D|SFM3D|S|U)(\d)(?!\d)(?!.*3D)")
_LINE = re.compile(r"T[23]D[23]|B[23][12]|R2D2|RAX2|[SM]AX[12]")
# A surface's row with no face stands for the free sides of its elements.
_FACES = {f"{letter}{side}": side for letter in "SE" for side in (1, 2, 3, 4)}
_FACES |= {"": 0, "SPOS": -1, "SNEG": -1}  # the last two are of line elements
_MOST_MEMBERS = 40 * MAX_ELEMENTS  # of all sets together


def read_abaqus(text: str) -> MeshParts:
    deck, cards = _Deck(), list(cards_of(text))
    check_count(sum(map(_least_elements, cards)))
    keywords = [card.keyword for card in cards]
    for block in ("part", "assembly"):
        if block in keywords and f"end{block}" not in keywords:
            raise MeshError(f"it has no *End {block.title()}, so it is cut short. Export it again.")
    for card in cards:
        try:
            deck.read(card)
        except (ValueError, LookupError, OverflowError):
            raise MeshError(
                f"line {max(deck.line, card.line)} cannot be read as part of "
                f"*{card.keyword.title()}. Mend it, or export the mesh again."
            ) from None
    return deck.finished()


def _least_elements(card: Card) -> int:
    """Counted without reading them, so that a mesh beyond the limit is refused at once."""
    plane = card.keyword == "element" and _PLANE.match(card.options.get("type", "").upper())
    if not plane:
        return 0
    return min(card.data.count("\n"), card.data.count(",") // max(int(plane[1]), 1))


class _Deck:
    def __init__(self) -> None:
        self.line = 0
        self._parts = MeshParts()
        self._node_numbers, self._points = list[Ints](), list[Floats]()
        self._line_numbers, self._line_ends = [np.empty(0, int)], [np.empty((0, 2), int)]
        # Abaqus's names are the same in any letter case, so they are kept in lower case.
        kinds = ("nset", "elset", "node surface")
        self._sets = {kind: defaultdict[str, list[Ints]](list) for kind in kinds}
        self._faces = defaultdict[str, list[tuple[Ints, int]]](list)
        self._shown: dict[str, str] = {}  # as first spelled; the internal ones are not here
        self._instance_name, self._in_assembly = "", False
        self._of_part: set[tuple[str, str]] = set()  # each kind and name that the part defines
        self._instances, self._shift, self._members = 0, np.zeros(3), 0

    def read(self, card: Card) -> None:
        keyword, options = card.keyword, card.options
        if keyword == "system" and any(card.rows()):
            raise MeshError(f"line {card.line}: *System is not read. Give global coordinates.")
        if keyword in ("assembly", "endinstance", "instance"):
            self._in_assembly = keyword != "instance"
            self._of_part = {(kind, key) for kind, sets in self._groups().items() for key in sets}
        elif self._in_assembly and keyword in self._groups():
            self._shadow(keyword, options["name" if keyword == "surface" else keyword].lower())
        if keyword == "node":
            self._nodes(card)
        elif keyword == "element":
            self._elements(card)
        elif keyword in self._sets:
            self._add(keyword, options[keyword], card, self._listed(card))
        elif keyword == "surface":
            self._surface(card)
        elif keyword == "solidsection" and "material" in options:
            self._add("elset", options["material"], card, self._named("elset", options["elset"]))
        elif keyword == "instance":
            self._instance(card)

    def finished(self) -> MeshParts:
        parts = self._parts
        if not parts.count or not self._points:
            return parts
        parts.node_numbers = np.concatenate(self._node_numbers)
        parts.points = np.concatenate(self._points) + self._shift
        numbers, cells = np.concatenate(parts.numbers), np.concatenate(parts.cells)
        lines, ends = np.concatenate(self._line_numbers), np.concatenate(self._line_ends)
        found, counts = np.unique(np.concatenate([numbers, lines]), return_counts=True)
        if counts.max() > 1:
            raise MeshError(
                f"two elements have the number {found[counts.argmax()]}. Number them again; "
                "if the deck has several parts, merge them into one."
            )
        sides = np.stack([cells[:, :4], cells[:, [1, 2, 3, 0]]], axis=2)
        is_free = cache(partial(_free, sides))
        for key, name in self._shown.items():
            for kind in ("nset", "node surface"):  # the surface, where both have the name
                if key in self._sets[kind]:
                    parts.node_sets[name] = self._named(kind, key)
            parts.lines.setdefault(name, [])  # so that an empty group is known to be there
            for members in self._sets["elset"].get(key, ()):
                if len(own := _present(numbers, members)):
                    parts.regions[name].append(own)
                if len(own := _present(lines, members)):
                    parts.lines[name].append(ends[own])
            for members, face in self._faces.get(key, ()):
                own = _present(numbers, members)
                if face < 0 and len(own):
                    raise MeshError(f'the surface "{name}" is no edge. Give it sides, S1 to S4.')
                picked = sides[own, face - 1] if face else sides[own][is_free()[own]]
                parts.lines[name] += [picked, ends[_present(lines, members)]]
        return parts

    def _groups(self) -> dict[str, dict[str, Any]]:
        return {**self._sets, "surface": self._faces}

    def _shadow(self, defined: str, key: str) -> None:
        """A bare name is the assembly's. The part's group of that name becomes INSTANCE.NAME."""
        for kind, groups in self._groups().items():
            # A boundary of the assembly may share its name with a region of the part.
            if (kind, key) in self._of_part and (kind != "elset" or defined == "elset"):
                self._of_part.remove((kind, key))
                groups[full := f"{self._instance_name.lower()}.{key}"] = groups.pop(key)
                if key in self._shown:
                    self._shown[full] = f"{self._instance_name}.{self._shown[key]}"

    def _rows(self, card: Card) -> Iterator[list[str]]:
        for self.line, row in card.rows():
            yield row

    def _nodes(self, card: Card) -> None:
        numbers, points = [], []
        for number, *texts in self._rows(card):
            if len(texts) > 3 and len(texts) != 6:  # the last three are a normal's
                raise ValueError
            numbers.append(int(number))
            points += [_real(text) for text in [*texts, "", "", ""][:3]]
        self._node_numbers.append(np.array(numbers, np.int64))
        table, system = np.reshape(points, (-1, 3)), card.options.get("system", "r").lower()
        if system == "c":
            radius, angle = table[:, :1], np.radians(table[:, 1:2])
            table[:, :2] = radius * np.hstack([np.cos(angle), np.sin(angle)])
        elif system != "r":
            raise MeshError(f"line {card.line}: system={system} is not read. Give x and y.")
        self._points.append(table)
        self._add("nset", card.options.get("nset"), card, self._node_numbers[-1])

    def _elements(self, card: Card) -> None:
        kind = card.options["type"].upper().replace(" ", "")
        plane, rows = _PLANE.match(kind), list[list[int]]()
        if _LINE.match(kind):
            rows = [[int(row[0]), int(row[1]), int(row[-1])] for row in self._rows(card)]
            table = np.array(rows, np.int64).reshape(-1, 3)
            self._line_numbers.append(table[:, 0])
            self._line_ends.append(table[:, 1:])
        elif plane and (width := int(plane[1])) in LAYOUTS:
            for row in self._rows(card):
                if not rows or len(rows[-1]) > width:  # else the line goes on from the last
                    rows.append([])
                rows[-1] += map(int, row[not row[0] :])
                if len(rows[-1]) > width + 1:
                    raise ValueError
            table = np.array(rows, np.int64).reshape(-1, width + 1)
            self._parts.add_elements(table[:, 0], table[:, 1:])
        else:
            first = next(self._rows(card))[0].strip()[:20]
            raise wrong_element(first, "a 3D cell" if "3D" in kind else f"of the type {kind[:20]}")
        self._add("elset", card.options.get("elset"), card, table[:, 0])

    def _listed(self, card: Card) -> Ints:
        instance = card.options.get("instance", "")
        if card.keyword == "nset" and "elset" in card.options:
            elements = self._named("elset", card.options["elset"], instance)
            numbers, cells = np.concatenate(self._parts.numbers), np.concatenate(self._parts.cells)
            return np.setdiff1d(cells[_present(numbers, elements)], [-1])
        found: list[Ints] = [np.empty(0, np.int64)]
        for row in self._rows(card):
            if "generate" in card.options:
                span = range(int(row[0]), int(row[1]) + 1, int([*row, ""][2].strip() or 1))
                if not span or len(row) > 3:
                    raise ValueError
                self._count(len(span))
                found.append(np.arange(span.start, span.stop, span.step))
            else:
                found += [self._named(card.keyword, text, instance) for text in row if text.strip()]
        return np.concatenate(found)

    def _surface(self, card: Card) -> None:
        name, kind = card.options["name"], card.options.get("type", "element")
        kind = in_full(kind, ("element", "node"), card.line)
        faces = self._faces[name.lower()] if kind != "node" else []
        self._shown.setdefault(name.lower(), name)
        if kind not in ("element", "node") or {"combine", "crop"} & card.options.keys():
            return  # it stays empty, and is refused where it is used
        for row in self._rows(card):
            if kind == "node":
                self._add("node surface", name, card, self._named("nset", row[0]))
            else:
                face = _FACES["".join(row[1:]).strip().upper()]
                faces.append((self._named("elset", row[0]), face))

    def _instance(self, card: Card) -> None:
        self._instances, self._instance_name = self._instances + 1, card.options.get("name", "")
        rows = [list(map(_real, row)) for row in self._rows(card)]
        if self._instances > 1 or any(len(row) > 6 and row[6] for row in rows):
            raise MeshError(
                f"line {card.line}: only one instance, not rotated, is read. "
                "Merge the instances into one part."
            )
        if rows and len(rows[0]) <= 3:
            self._shift = np.array([*rows[0], 0.0, 0.0][:3])

    def _named(self, kind: str, text: str, instance: str = "") -> Ints:
        """A number or a set's name, which may follow an instance's name."""
        key = text.strip().strip('"').lower()
        keys = (f"{instance.lower()}.{key}", key, key.partition(".")[2] or key)
        key = next((one for one in keys if one in self._sets[kind]), keys[-1])
        if key not in self._sets[kind]:
            return np.array([int(key)], np.int64)
        self._count(sum(map(len, self._sets[kind][key])))
        return np.unique(np.concatenate(self._sets[kind][key]))

    def _add(self, kind: str, name: str | None, card: Card, members: Ints) -> None:
        if name:
            self._sets[kind][name.lower()].append(members)
            if "internal" not in card.options:
                self._shown.setdefault(name.lower(), name)

    def _count(self, members: int) -> None:
        self._members += members
        if self._members > _MOST_MEMBERS:
            raise MeshError(
                f"line {self.line}: its sets list over {_MOST_MEMBERS:,} members, the limit. "
                "Remove those that are not needed."
            )


def _real(text: str) -> float:
    """A value that is left out is zero."""
    return float(text.lower().replace("d", "e").strip() or 0)


def _free(sides: Ints) -> Mask:
    """Of the ends of each element's sides, (elements, 4, 2): those that no other element has."""
    pairs = np.sort(sides.reshape(-1, 2))
    _, which, counts = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
    return np.asarray(counts[which] == 1).reshape(-1, 4)


def _present(known: Ints, numbers: Ints) -> Ints:
    positions = positions_in(known, numbers)
    return positions[positions >= 0]
