"""Values with units, such as "16.5 cm" or "0.3 kgf/cm2"."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from clayfem.core.parameters import suggestion
from clayfem.inputs.text import cells as cell

if TYPE_CHECKING:
    import pint

# Pint's full list is slow to load, and would take "ton" or "a" for something without asking.
_DEFINITIONS = """
m = [length] = _ = meter = meters = metre = metres
s = [time] = _ = sec = second = seconds
kg = [mass]
V = [voltage] = _ = volt = volts
mV = 0.001 * V
deg = [angle] = _ = degree = degrees
rad = 57.29577951308232 * deg
percent = 0.01 = _ = pct
microstrain = 1e-6
km = 1000 * m
cm = 0.01 * m
mm = 0.001 * m
um = 0.001 * mm = _ = micron = microns
ml = cm ** 3 = _ = cc
ft = 0.3048 * m = _ = foot = feet
inch = ft / 12 = _ = inches
yd = 3 * ft
ms = 0.001 * s = _ = msec
us = 0.001 * ms = _ = usec = microsecond = microseconds
Hz = 1 / s
kHz = 1000 * Hz
MHz = 1000 * kHz
gal = cm / s ** 2
min = 60 * s = _ = mins = minute = minutes
h = 60 * min = _ = hr = hrs = hour = hours
d = 24 * h = _ = day = days
week = 7 * d = _ = weeks
year = 365.25 * d = _ = yr = yrs = years
month = year / 12 = _ = months
g = 0.001 * kg
t = 1000 * kg = _ = Mg = tonne
lb = 0.45359237 * kg
gravity = 9.80665 * m / s ** 2
N = kg * m / s ** 2
kN = 1000 * N
MN = 1000 * kN
kNm = kN * m
gf = g * gravity
kgf = kg * gravity
tf = t * gravity
lbf = lb * gravity
kip = 1000 * lbf = _ = kips
Pa = N / m ** 2
kPa = 1000 * Pa
MPa = 1000 * kPa
GPa = 1000 * MPa
bar = 100 * kPa
atm = 101.325 * kPa
psf = lbf / ft ** 2
ksf = 1000 * psf
tsf = 2000 * psf
psi = lbf / inch ** 2
ksi = 1000 * psi
pcf = lbf / ft ** 3
kcf = 1000 * pcf
""".strip().splitlines()
_NAMES = [
    name
    for line in _DEFINITIONS
    for index, name in enumerate(line.split(" = "))
    if index != 1 and name not in ("_", "gravity")
]
_SPELLINGS = {"%": "percent", "°": "deg", "in": "inch", "μm": "um", "μs": "us", "με": "microstrain"}
_SPELLINGS |= {
    "秒": "s",
    "分": "min",
    "時間": "h",
    "日": "d",
    "年": "year",
    "度": "deg",
    "ヶ月": "month",
    "か月": "month",
    "secs": "s",
    "y": "year",
}
_ANY_CASE = {name.lower(): name for name in _NAMES} | _SPELLINGS
_KINDS = {
    "": ("a plain number", "0.3"),
    "m": ("a length", '"2.5 m"'),
    "s": ("a time", '"90 days"'),
    "1/s": ("a rate of strain", '"0.5 %/h"'),
    "kPa": ("a stress", '"50 kPa"'),
    "kN/m3": ("a unit weight", '"18 kN/m3"'),
    "kPa/m": ("a stress per depth", '"1.5 kPa/m"'),
    "m/s": ("a hydraulic conductivity", '"1e-9 m/s"'),
    "deg": ("an angle", '"30 deg"'),
    "Hz": ("a frequency", '"10 kHz"'),
    "m/s2": ("an acceleration", '"200 gal"'),
    "m2/s": ("a coefficient of consolidation", '"2 m2/year"'),
    "t/m3": ("a density", '"1.8 g/cm3"'),
    "kN/m": ("a force per metre", '"200 kN/m"'),
    "kN": ("a force", '"20 kgf"'),
}
# Digits; an exponent, as in 1e-6 or 1 x 10^-6; and the unit.
_VALUE = re.compile(
    rf"([-+]?{cell.DIGITS})"
    r"(?:(?:[eEdD]|\s*[x*·\N{MULTIPLICATION SIGN}]\s*10(?:\^|(?=-)))([-+]?\d{1,3}))?\s*(.*)",
    re.DOTALL,
)
_SCALE = re.compile(r"[x\N{MULTIPLICATION SIGN}]? ?(?:10\^?(-\d)|1/(10{1,6})|(0\.0{0,6}[1-9]))\s*")
_FACTOR = re.compile(r"\s*([/*·.]?)\s*([^\W\d]+|[%°])(?:(?:\^|\*\*)?(-?\d))?\s*")


def convert(text: str, unit: str) -> float:
    """The value of `text` in `unit`. Where a force is wanted, a mass stands for its weight."""
    kind, example = _KINDS.get(unit, (f"a value in {unit}", f'"1 {unit}"'))
    match = _VALUE.fullmatch(_plain(text)) if len(text) < 100 else None
    if not match or not _is_unit(match[3]):
        raise ValueError(f'"{text[:60]}" is not a number with a unit. Write it as in {example}.')
    if "," in match[1] and cell.is_ambiguous(match[1]):
        raise ValueError(
            f'"{text}" may hold a decimal mark or a thousands separator. '
            "Write it with a decimal point and without separators."
        )
    number = cell.to_float(match[1], match[2], cell.decimal_mark(match[1]) or ".")
    if not match[3]:
        return number
    given, wanted = _parse(match[3]), _parse(unit)
    if match[3] in ("g", "G") and wanted.dimensionality == _parse("gal").dimensionality:
        given = _registry().Unit("gravity")  # Everywhere else it is a gram.
    for reading in (given, given * _registry().Unit("gravity")):
        if reading.dimensionality == wanted.dimensionality:
            return float((number * reading).m_as(wanted))
        if "[mass]" not in given.dimensionality:
            break
    found = [
        words
        for other, (words, _) in _KINDS.items()
        if _parse(other).dimensionality == given.dimensionality
    ]
    cause = f"is {found[0]}, not {kind}" if found else f"is not {kind}"
    raise ValueError(f'"{text}" {cause}. Give {kind}, such as {example}.')


def factor(given: str, wanted: str) -> float:
    """What turns `given` into `wanted`. A dial's unit may be "0.01 mm" or "1/100 mm"."""
    scale, unit = _scaled(given)
    if unit in ("", "-") and wanted:
        raise ValueError(f'"{given}" is not a unit. Give one, such as {wanted}.')
    return scale if unit in (wanted, "-") else convert(f"{scale!r} {unit}", wanted)


def is_known_unit(text: str, like: str | None = None) -> bool:
    """Whether `text` is a unit, and one that can be turned into `like` if that is given."""
    unit = _scaled(text)[1]
    if not unit or unit[0] in "/*·." or not _is_unit(unit):
        return False
    try:
        for _, spelling, _ in _FACTOR.findall(unit):
            _name(spelling)
        return like is None or factor(text, like) > 0
    except ValueError:
        return False


def _plain(text: str) -> str:
    """The single character for m/s unfolds with a slash of its own; "2 1/day" is "2 /day"."""
    text = cell.plain(text).replace("\N{DIVISION SLASH}", "/").strip()
    return re.sub(r"(?<=[\d.]) +1/(?=[^\W\d])|\bper +", "/", text)


def _scaled(text: str) -> tuple[float, str]:
    plain = _plain(text)
    match = _SCALE.match(plain)
    if not match:
        return 1.0, plain
    power, divisor, decimal = match.groups()
    scale = 10.0 ** int(power) if power else 1 / int(divisor) if divisor else float(decimal)
    return scale, plain[match.end() :]


def _name(spelling: str) -> str:
    if spelling in _NAMES:
        return spelling
    # Letter case is forgiven, but a milli is never taken for a mega.
    if spelling.lower() in _ANY_CASE and spelling not in ("mg", "mN", "mPa", "mHz"):
        return _ANY_CASE[spelling.lower()]
    raise ValueError(f'the unit "{spelling}" is not known. {suggestion(spelling, _NAMES)}')


def _is_unit(text: str) -> bool:
    if len(text) >= 40 or _FACTOR.sub("", text):
        return False
    # A bound on the powers keeps every conversion finite.
    return sum(abs(int(power or 1)) for *_, power in _FACTOR.findall(text)) <= 12


def _parse(text: str) -> Any:
    """Built factor by factor, so that no text is ever evaluated."""
    unit = _registry().Unit("")
    for operator, spelling, power in _FACTOR.findall(text):
        name = _name(spelling)
        unit *= _registry().Unit(name) ** (int(power or 1) * (-1 if operator == "/" else 1))
    return unit


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(None)
    registry.load_definitions(_DEFINITIONS)
    return registry
