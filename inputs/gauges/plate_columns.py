"""Which columns of a forecast's table hold the time, the settlement, the fill and the name."""

import re
from collections.abc import Mapping

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.tabular.column import DataColumn, words_of
from clayfem.inputs.tabular.table import DataTable
from clayfem.inputs.text.units import is_known_unit

FILL_WEIGHT = 19.0  # kN/m3, for a load that is given as a pressure
# For each role, the patterns of its heading, the likeliest first.
HEADINGS = {
    "time": (r"\b(time|elapsed|days?|weeks?|months?|years?|tijd|zeit)\b|時間|経過|日数|^t\b",),
    "settlement": (
        r"settle|\bsett?l?\b|subsid|zetting|zakking|setzung|tassement|asiento|recalque|沈下|沉降|침하",
        r"displacement|movement|^s\b",
    ),
    "fill": (
        r"\bfill|embank|surcharge|preload|ophog|ophoog|sch[uü]tt|remblai|relleno|aterro|盛土|填土|성토",
        r"thick|height|\bload\b|dikte|荷重|^h\b",
    ),
    "plate": (
        r"^(settlement )?(plate|rod|gauge|marker|instrument|point|baak|zakbaak)"
        r"( (name|id|no|number))?$|沈下板|測点",
        r"^(name|id|station|location|sensor)( (name|id|no))?$",
    ),
}
UNITS = {"time": ("s", "days"), "settlement": ("m", "mm"), "fill": ("m", "m")}  # and a usual one
# Such a column would pass for a settlement or a thickness, and give a wrong forecast.
_OTHER = r"\b(rate|increment\w*|change|level|elevation|predicted|forecast|lift)\b"
_OTHER += r"|horizontal|lateral|速度|標高"


class PlateColumns:
    def __init__(
        self, table: DataTable, headings: Mapping[str, str | int], units: Mapping[str, str]
    ) -> None:
        for flag, given, roles in (("--column", headings, HEADINGS), ("--unit", units, UNITS)):
            for role in given.keys() - roles.keys():
                raise InputError(
                    f'{flag}: no column has the role "{role}". {suggestion(role, roles)}'
                )
        self._table, self._units = table, units
        self._found = {role: table.column(key) for role, key in headings.items()}
        if len({id(one) for one in self._found.values()}) < len(self._found):
            raise InputError("--column: two roles name one column. Give each its own.")
        self.plate = self._find("plate")
        self.time, self.settlement, self.fill = map(self._needed, UNITS)
        self.labels = {role: column.label for role, column in self._found.items()}
        for role in UNITS:
            self._check_unit(role)

    def unit(self, role: str) -> str | None:
        return self._units.get(role)

    def thicknesses(self, part: DataColumn) -> Floats:
        if self._is_pressure:
            return part.values("kPa", self.unit("fill")) / FILL_WEIGHT
        return part.values("m", self.unit("fill"))

    @property
    def _is_pressure(self) -> bool:
        return is_known_unit(self.unit("fill") or self.fill.unit or "?", like="kPa")

    def _candidates(self, role: str) -> list[DataColumn]:
        taken = [id(one) for one in self._found.values()]
        free = [one for one in self._table.columns if id(one) not in taken and any(one.cells)]
        if role == "time" and (dates := [one for one in free if one.is_dates]):
            return dates
        if role == "plate" and not self._table.has_header:
            return [
                one for one in free if all(re.match(r"[^\W\d].*\d|[A-Z]$", c) for c in one.cells)
            ]
        for pattern in HEADINGS[role] if self._table.has_header else ():
            found = [one for one in free if re.search(pattern, words_of(one.label))]
            if role == "plate":
                found = [one for one in found if not is_known_unit(one.unit or "?", like="m")]
            else:
                found = [one for one in found if not re.search(_OTHER, words_of(one.label))]
                found = [one for one in found if one.is_numbers] or found
            if found:
                return found
        return []

    def _find(self, role: str) -> DataColumn | None:
        if role not in self._found and (found := self._candidates(role)):
            if len(found) > 1:
                labels = ", ".join(f'"{one.label}"' for one in found[:8])
                many = " Several plates go one below another, with a column of names."
                raise InputError(
                    f"{self._table.source}: {labels} all look like the {role}. Name one, as in "
                    f'--column "{role}={self._key(found[0])}".{many * (role == "settlement")}'
                )
            self._found[role] = found[0]
        return self._found.get(role)

    def _needed(self, role: str) -> DataColumn:
        if column := self._find(role):
            column.check_filled()
            return column
        table, what = self._table, "thickness of the fill" if role == "fill" else role
        for one in table.columns:
            one.check_saved()
        labels = ", ".join(f'"{one.label}"' for one in table.columns[:20])
        cause = f"none of {labels} looks like" if table.has_header else "no header tells which is"
        raise InputError(
            f"{table.source}: {cause} the {what}. Add that column, or name it by its heading or "
            f"number, with --column {role}=NUMBER."
        )

    def _key(self, column: DataColumn) -> str:
        return column.label if self._table.has_header else column.label.removeprefix("column ")

    def _check_unit(self, role: str) -> None:
        column, (wanted, usual) = self._found[role], UNITS[role]
        if column.is_dates and role == "time":
            return
        wanted = "kPa" if role == "fill" and self._is_pressure else wanted
        if (given := self.unit(role)) and not is_known_unit(given, like=wanted):
            raise InputError(
                f'--unit: "{given}" does not suit the {role}. Give one such as {usual}.'
            )
        stated = column.unit_is_sure or is_known_unit(column.unit or "?", like=wanted)
        if not (given or stated or column.cell_unit):
            raise column.fault(
                f'it states no unit. Put one in its heading, as in "{column.name} ({usual})", or '
                f"give --unit {role}={usual}."
            )
