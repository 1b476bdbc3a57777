"""The keyword blocks of an Abaqus deck, with their keywords and parameters spelled in full."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from clayfem.inputs.mesh.parts import MeshError

# The keywords that bear on the mesh, without blanks, and those of their parameters that do.
_READ = {
    "node": ("nset", "system", "input"),
    "element": ("type", "elset", "input", "file", "offset"),
    "nset": ("nset", "elset", "generate", "instance", "internal", "input"),
    "elset": ("elset", "generate", "instance", "internal", "input"),
    "surface": ("name", "type", "internal", "combine", "crop"),
    "solidsection": ("elset", "material"),
    "instance": ("name", "instance", "library"),
} | dict.fromkeys(("system", "part", "assembly", "endpart", "endinstance", "endassembly"), ())
# Passing over these would leave nodes or elements out, or in the wrong place.
_UNREAD = (
    *("include", "import", "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "adjust"),
    *("imperfection", "parametershapevariation", "symmetricmodelgeneration"),
)
_UNREAD_OPTIONS = {"input", "file", "offset", "library"}
# A keyword line goes on after a last comma, unless data follow.
_HEAD = re.compile(
    r"(?i)\n[ \t]*\*(?!\*)"
    r"((?:[^\n,]++|,[ \t]*\n(?=[^\n*]*=|[ \t]*(?:gen(?:erate)?|internal)[ \t]*[,\n])|,)*+)"
)


class Card(NamedTuple):
    line: int
    keyword: str
    options: dict[str, str]
    data: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, text in enumerate(self.data.split("\n"), self.line):
            if (text := text.lstrip().rstrip(" \t,")) and not text.startswith("**"):
                yield number, text.split(",")


def cards_of(text: str) -> Iterator[Card]:
    pieces = _HEAD.split(f"\n{text}")
    line = 1 + pieces[0].count("\n")
    for head, data in zip(pieces[1::2], pieces[2::2], strict=True):
        line += head.count("\n")
        first, _, rest = head.partition(",")
        keyword = in_full(first, [*_READ, *_UNREAD], line)
        pairs = (option.partition("=") for option in re.findall(r'(?:"[^"]*"|[^,])+', rest))
        options = {
            in_full(key, _READ.get(keyword, ()), line): value.strip().strip('"')
            for key, _, value in pairs
        }
        unread = sorted(_UNREAD_OPTIONS.intersection(options, _READ.get(keyword, ())))
        if keyword in _UNREAD or unread:
            raise MeshError(
                f"line {line}: *{', '.join([keyword.title(), *unread])} makes, moves or fetches a "
                "part of the mesh, and is not read. Save a deck that lists every node and element."
            )
        yield Card(line, keyword, options, data)
        line += 1 + data.count("\n")


def in_full(word: str, known: Iterable[str], line: int) -> str:
    """Abaqus ignores case and blanks, and takes any beginning that fits one word alone."""
    word = "".join(word.lower().split())
    fits = [full for full in known if full.startswith(word)]
    if word in ("", "end", *fits) or not fits:
        return word
    if len(fits) > 1:
        raise MeshError(f'line {line}: "{word}" may be {" or ".join(fits)}. Spell it in full.')
    return fits[0]
