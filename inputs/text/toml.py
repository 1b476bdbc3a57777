"""TOML as people type it, and its faults in their words."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_ENTRIES, MAX_LIST_LENGTH, MAX_NESTING
from clayfem.inputs.text.cells import plain

_CURLY = "\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}\N{FULLWIDTH QUOTATION MARK}"
_CURLY_SINGLE = "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}"
_QUOTED = (
    r'"""(?:[^\\]|\\.)*?(?:"""|\Z)',
    r"'''.*?(?:'''|\Z)",
    r'"(?:[^"\\\n]|\\[^\n])*+"?',
    r"'[^'\n]*+'?",
    rf'[{_CURLY}][^{_CURLY}"\n]*+[{_CURLY}"]',
    rf"[{_CURLY_SINGLE}][^{_CURLY_SINGLE}\n]*+[{_CURLY_SINGLE}]",
)
_QUOTED_OR_COMMENT = re.compile(rf"({'|'.join(_QUOTED)}|[#\uff03][^\n]*)", re.DOTALL)
_ESCAPE = re.compile(r'\\(?:[btnfr"\\]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})')
_FOREIGN_KEY = re.compile(r"(?<![\w-])(?=[\w-]*[^\W\x00-\x7f])[\w-]++(?=[ \t]*[.=\]])")
# The parser's memory grows with the square of the parts of a key.
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+'"""
_DOTTED = re.compile(rf"(?:\.[ \t]*+(?:{_KEY_PART})[ \t]*+){{{MAX_NESTING}}}")
_HINTS = (
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write the number with a decimal point."),
    (r"\\", "Write a path with forward slashes."),
    (r"=\s*(#|$)", "Give the key a value, or remove the line."),
)


def parse_toml(text: str, source: str) -> tuple[str, dict[str, Any]]:
    """The text as valid TOML, and its tables."""
    if _DOTTED.search(text):
        raise too_deep(source)
    try:
        try:
            return text, tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            text = _mended(text)
            if _DOTTED.search(text):
                raise too_deep(source) from None
            return text, tomllib.loads(text)
    except RecursionError:
        raise too_deep(source) from None
    except ValueError as error:
        raise InputError(f"{source}: {_explained(str(error), text)}") from None


def check_size(value: object, source: str, key: str = "", depth: int = 0) -> None:
    if depth > MAX_NESTING:
        raise too_deep(source)
    if isinstance(value, Mapping):
        items = [(f"{key}.{name}".lstrip("."), item) for name, item in value.items()]
    elif isinstance(value, list | tuple):
        items = [(key, item) for item in value]
    else:
        return
    limit = MAX_ENTRIES if items and isinstance(items[0][1], Mapping) else MAX_LIST_LENGTH
    if len(items) > limit:
        raise InputError(
            f"{source}: {key}: it has {len(items):,} entries; the limit is {limit:,}. Use fewer."
        )
    for name, item in items:
        check_size(item, source, name, depth + 1)


def too_deep(source: str) -> InputError:
    return InputError(
        f"{source}: its tables or lists nest over {MAX_NESTING} deep, the limit. "
        "Look for brackets that are not closed."
    )


def _mended(text: str) -> str:
    """Undo what keyboards and word processors do, where only one thing can have been meant."""
    text = re.sub(r"(?m)^```\w*$", "", text)  # copied from a page with its fences
    parts = _QUOTED_OR_COMMENT.split(text)
    parts[::2] = map(_mended_code, parts[::2])
    parts[1::2] = map(_mended_text, parts[1::2])
    return "".join(parts)


def _mended_code(code: str) -> str:
    code = plain(code)
    code = re.sub(r"(?i)(?<==)[ \t]*+(?:true|false)\b", lambda word: word[0].lower(), code)
    code = re.sub(r"(?<=[=\[,\s+-])\.(?=\d)", "0.", code)
    code = re.sub(r"(?<=\d)\.(?=[,\]}\s]|[eE][-+]?\d|\Z)", ".0", code)
    return _FOREIGN_KEY.sub(r'"\g<0>"', code)


def _mended_text(quoted: str) -> str:
    if quoted[0] == "\N{FULLWIDTH NUMBER SIGN}":
        return f"#{quoted[1:]}"
    if quoted[0] in _CURLY + _CURLY_SINGLE:
        quoted = f'"{quoted[1:-1]}"'
    if quoted[0] == '"' and "\\" in _ESCAPE.sub("", quoted) and not quoted.startswith('"""'):
        return quoted.replace("\\", "\\\\")  # a Windows path
    return quoted


def _explained(fault: str, text: str) -> str:
    cause, _, place = fault.partition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:100]
    mend = 'Mend it there; text and values with units need quotes, as in "5 m".'
    if cause.startswith(("Cannot", "Duplicate")):
        mend = "Give each key and [table] once; a table that repeats is headed [[like this]]."
    mend = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), mend)
    return f"line {number}, `{line}`: not valid TOML: {cause[:200]}. {mend}"
