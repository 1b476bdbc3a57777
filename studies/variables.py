"""An input that a study varies: its unit, its value in the file, and how it is spread."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from clayfem.core.errors import InputError, blamed_on
from clayfem.core.parameters import ParameterError, known_as
from clayfem.inputs.limits import MAX_STUDY_PARAMETERS
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.studies import Spread
from clayfem.inputs.schema.times import amount_in, time_in
from clayfem.inputs.tabular.dates import as_date
from clayfem.inputs.text.document import Document, read_document
from clayfem.inputs.text.units import convert

# The 95th percentile of the standard normal distribution: 90 % lies within this of the mean.
Z_90 = 1.6448536269514722
STUDY_TABLES = ("fit", "sweep", "design", "measured")
_INSTANTS = re.compile(r"\.(end|installed|times\.\d+)$", re.IGNORECASE)  # count from the start
_MARK = "\N{WHITE QUESTION MARK ORNAMENT}"


@dataclass(frozen=True)
class Variable:
    key: str
    unit: str | None  # None where it is no continuous number, such as a name or a count
    value: float | None = None  # in the file, if it is there
    anisotropy: float | None = None  # of a permeability that the file gives in two directions
    start: datetime | None = None  # of the run

    @property
    def column(self) -> str:
        return f"{self.key}_{self.unit.replace('/', '_per_')}" if self.unit else self.key

    def setting(self, value: object) -> object:
        """What to put in the file. An anisotropic permeability stays so."""
        if self.anisotropy is None or not isinstance(value, float):
            return value
        return {"horizontal": self.anisotropy * value, "vertical": value}

    def written(self, value: float) -> object:
        """The setting as a person would write it."""

        def text(number: Any) -> object:
            return f"{number:.6g} {self.unit}" if self.unit else float(f"{number:.6g}")

        setting = self.setting(value)
        if isinstance(setting, dict):
            return {name: text(part) for name, part in setting.items()}
        return text(setting)

    @property
    def is_instant(self) -> bool:
        return self.unit == "s" and bool(_INSTANTS.search(self.key))

    def amount(self, given: float | str | date, key: str) -> float:
        if self.is_instant and not key.endswith(".sd"):
            return time_in(given, self.start, key)
        return amount_in(given, self.unit or "", key)


@dataclass(frozen=True)
class Distribution:
    """On its own scale, linear or logarithmic: uniform, or normal and cut off at the bounds."""

    is_log: bool
    low: float
    high: float
    centre: float | None = None
    sd: float = math.inf

    def scaled(self, value: float) -> float:
        return math.log(value) if self.is_log else value

    def unscaled(self, place: float) -> float:
        """Rounded as tables print it, so that a row of one repeats its run exactly."""
        return float(f"{math.exp(place) if self.is_log else place:.12g}")


def varies_timing(keys: Iterable[str]) -> bool:
    """Whether these inputs can change when the run ends."""
    return any(re.search(r"duration$|^stage\..*\.end$|^start$", key.lower()) for key in keys)


def find_variables(document: Document, keys: list[str], table: str) -> list[Variable]:
    """`table` is the one that names them. Raises ParameterError."""
    if len(keys) > MAX_STUDY_PARAMETERS:
        raise ParameterError(
            table,
            f"it has {len(keys)} entries, and the limit is {MAX_STUDY_PARAMETERS}. Use fewer.",
        )
    analysis = {name: part for name, part in document.data.items() if name not in STUDY_TABLES}
    variables, marked = [], analysis
    for key in keys:
        blame = f"{table}.{key}"
        if known_as(key.partition(".")[0], STUDY_TABLES) in STUDY_TABLES:
            raise ParameterError(blame, "it is no input of the analysis. Name another key.")
        try:
            variables.append(_variable(analysis, key))
            marked = read_document(marked, {key: _MARK}).data
        except InputError as error:
            cause = str(error).removeprefix("input: ").removeprefix(f"{key}: ")
            raise ParameterError(blame, cause) from None
        if len(_marks(marked)) < len(variables):
            raise ParameterError(blame, "another parameter sets the same thing. Remove one.")
    if "start" in map(str.lower, keys):
        # Each run then has to turn a date into a time by its own start.
        return [replace(one, unit=None) if one.is_instant else one for one in variables]
    return variables


def _variable(analysis: Mapping[str, Any], key: str) -> Variable:
    """The schema itself tells the unit, when it asks for a mark at the key to be converted."""
    marked, units = read_document(analysis, {key: _MARK}).data, []

    def listen(text: str, unit: str) -> float:
        if text == _MARK:
            units.append(unit)
            raise ValueError
        return convert(text, unit)

    try:
        with blamed_on("input", marked):
            RunFile.model_validate(marked, context={"convert": listen})
    except InputError as error:
        if "unknown key" in str(error):
            raise
    if not units:
        return Variable(key, None)
    given: Any = analysis
    for step in _marks(marked)[0]:
        given = given[step] if isinstance(given, list) else (given or {}).get(step)
    if isinstance(given, list):
        first = f"{key}.1.2" if given and isinstance(given[0], list) else f"{key}.1"
        raise InputError(f'it is a list. Name one of its values by number, as in "{first}".')
    if not isinstance(given, Mapping):
        variable = Variable(key, units[0], start=as_date(analysis.get("start")))
        if given is None or (as_date(given) and not variable.is_instant):
            return variable
        return replace(variable, value=variable.amount(given, key))
    parts = {name.lower(): part for name, part in given.items()}
    if "vertical" not in parts:
        raise InputError(f'it is a table. Name one of its keys, as in "{key}.{next(iter(given))}".')
    horizontal, vertical = (amount_in(parts[n], units[0], key) for n in ("horizontal", "vertical"))
    if not vertical:
        raise InputError(f'its vertical value is 0. Name "{key}.horizontal" instead.')
    return Variable(key, units[0], vertical, horizontal / vertical)


def _marks(data: Any) -> list[tuple[Any, ...]]:
    """The way to each mark."""
    if isinstance(data, Mapping | list):
        parts = data.items() if isinstance(data, Mapping) else enumerate(data)
        return [(step, *rest) for step, part in parts for rest in _marks(part)]
    return [()] if data == _MARK else []


def distribution_of(
    variable: Variable, spread: Spread, key: str, prefers_log: bool = False
) -> Distribution:
    """`key` is that of `spread`. With `prefers_log`, positive bounds make a logarithmic scale."""
    if variable.unit is None:
        raise ParameterError(
            key, "it is no continuous number, so it has no range. In a sweep, list its values."
        )
    given = {
        name: variable.amount(value, f"{key}.{name}")
        for name in ("min", "max", "mean", "sd", "median")
        if (value := getattr(spread, name)) is not None
    }
    low, high = given.get("min", -math.inf), given.get("max", math.inf)
    if low >= high:
        raise ParameterError(f"{key}.max", "it is not above min. Raise it.")
    is_log = "median" in given or spread.scale == "log"
    is_log |= prefers_log and not spread.has_centre and not spread.scale and low > 0
    for name in ("sd", *(("min", "max", "median") if is_log else ())):
        if given.get(name, 1) <= 0:
            raise ParameterError(f"{key}.{name}", "it is not above zero. Raise it.")
    for name in ("mean", "median"):
        if name in given and not low <= given[name] <= high:
            raise ParameterError(f"{key}.{name}", "it is not between min and max. Move it.")
    if not is_log:
        return Distribution(False, low, high, given.get("mean"), given.get("sd", math.inf))
    low, high = math.log(low) if low > 0 else low, math.log(high)
    if spread.factor is None:
        return Distribution(True, low, high)
    return Distribution(True, low, high, math.log(given["median"]), math.log(spread.factor) / Z_90)
