"""A piece of an input file, with each value's origin in a comment.

fragment_text(["From test.csv."], {"material": {"clay": {"lambda": Value(0.2, "measured")}}})
"""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import tomlkit

_DIGITS, _WIDTH, _WIDEST_ALIGNED = 5, 100, 36


class FragmentValue(NamedTuple):
    value: Any  # a mapping becomes an inline table; None, a line for the user to fill in
    origin: str = ""
    is_active: bool = True  # False leaves the line commented out


def fragment_text(remarks: Sequence[str], tables: Mapping[str, Any]) -> str:
    """`tables` nests as TOML does, with a list of mappings for [[tables]] and a Value at each
    leaf. Floats are rounded. The remarks come first, as comments."""
    head = [f"# {line}" for text in remarks for line in textwrap.wrap(_plain(text), _WIDTH - 2)]
    parts = ["\n".join(head), *_tables(tables, (), "[{}]")]
    return "\n\n".join(filter(None, parts)) + "\n"


def _tables(table: Mapping[str, Any], path: tuple[str, ...], brackets: str) -> Iterator[str]:
    leaves = {key: value for key, value in table.items() if isinstance(value, FragmentValue)}
    if leaves or brackets != "[{}]":
        heading = [brackets.format(".".join(map(_key, path)))] if path else []
        yield "\n".join(heading + _lines(leaves))
    for key, inner in table.items():
        if isinstance(inner, Mapping):
            yield from _tables(inner, (*path, key), "[{}]")
        elif key not in leaves:
            for entry in inner:
                yield from _tables(entry, (*path, key), "[[{}]]")


def _lines(leaves: Mapping[str, FragmentValue]) -> list[str]:
    texts = [
        f"{'' if is_active and value is not None else '# '}{_key(key)} = {_text(value)}"
        for key, (value, _, is_active) in leaves.items()
    ]
    width = max((len(text) for text in texts if len(text) <= _WIDEST_ALIGNED), default=0)
    return [
        f"{text:{width}}  # {_plain(leaf.origin)}" if leaf.origin else text
        for text, leaf in zip(texts, leaves.values(), strict=True)
    ]


def _text(value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_text(one)}' for key, one in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, float):
        return repr(float(f"{value:.{_DIGITS}g}"))
    return "?" if value is None else str(tomlkit.item(value).as_string())


def _key(key: str) -> str:
    return tomlkit.key(key).as_string()


def _plain(text: str) -> str:
    """A line break in a file's name must not end the comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
