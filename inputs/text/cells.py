"""What one cell of a table holds: a number, a date, a clock reading, a gap or text."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]

_GAPS = {"", "-", "--", "---", "\N{EM DASH}", "?", "*", "na", "n/a", "n.a.", "#n/a", "nan", "null"}
_GAPS |= {"none", "nil", "missing", "欠測", "ー"}
_GROUPED = r"[1-9]\d{0,2}(?:(?:[,' ]\d{3})+(?:\.\d*)?|(?:[.' ]\d{3})+(?:,\d*)?)"
DIGITS = rf"(?:{_GROUPED}|\d+(?:[.,]\d*)?|[.,]\d+)(?![\d.,])"
# Digits, exponent and a unit of the cell's own, as in "30 s" or "5%".
NUMBER = re.compile(
    rf"([-+]?{DIGITS})(?:[eEdD]([-+]?\d{{1,3}}))? ?((?:%|[^\W\d_])[\w/^]{{0,12}})?", re.UNICODE
)
SIMPLE = re.compile(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?")
CLOCK = re.compile(r"(\d{1,6}):(\d\d)(?::(\d\d))?([.,]\d+)?( ?[AaPp]\.?[Mm]\.?)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    r"(?:(?:[rhs]|令和|平成|昭和)?(?:\d{1,4}|元)(?:[-/]|\. ?|年 ?)\d\d?(?:[-/]|\. ?|月 ?)\d{1,4}日?"
    rf"|\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/, ]{{0,2}}\d{{1,4}}"
    rf"|{_MONTH}[-/ ]\d\d?(?:st|nd|rd|th)?[-/, ]{{1,2}}\d{{2,4}})"
    r"(?:(?:T|,? )\d\d?[:時].{0,30})?",
    re.IGNORECASE,
)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}", "-"))


def plain(text: str) -> str:
    """Full-width digits, superscripts, odd spaces and dashes as their plain forms."""
    if text.isascii():
        return text
    # The power of 10² must not become the digit of 102.
    text = re.sub("(?<=\\d)(?=[⁺⁻⁰¹²³⁴-⁹])", "^", text)
    return unicodedata.normalize("NFKC", text).translate(_DASHES).replace("\u200b", "")


def is_gap(cell: str) -> bool:
    return cell.lower() in _GAPS


def is_value(cell: str) -> bool:
    return len(cell) < 80 and bool(
        NUMBER.fullmatch(cell) or DATE.fullmatch(cell) or CLOCK.fullmatch(cell)
    )


def decimal_mark(digits: str) -> Mark | None:
    """The decimal mark that these digits prove. "1,234" and "12" prove none."""
    point, comma = digits.rfind("."), digits.rfind(",")
    if point == comma or is_ambiguous(digits):
        return None
    last: Mark = "." if point > comma else ","
    if digits.count(last) > 1:
        return "," if last == "." else "."
    return last


def is_ambiguous(digits: str) -> bool:
    return _EITHER_WAY.fullmatch(digits) is not None


def decimal_marks(cells: Iterable[str]) -> set[Mark]:
    numbers = (NUMBER.fullmatch(cell) for cell in cells if len(cell) < 80)
    return {mark for number in numbers if number and (mark := decimal_mark(number[1]))}


def to_float(digits: str, exponent: str | None, mark: Mark) -> float:
    for grouping in (" ", "'", "," if mark == "." else "."):
        digits = digits.replace(grouping, "")
    return float(f"{digits.replace(',', '.')}e{exponent or 0}")
