"""A hole's log, as strata that follow one another from the surface down."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from clayfem.lab.methods.assumptions import SPECIFIC_GRAVITY
from clayfem.lab.site.ags import AgsRow, Quantity

DEPTH = Quantity("m", "m", 0, 2000)
THINNEST, _SAME_DEPTH = 0.025, 0.005  # m
PEAT_GRAVITY = 1.6
FINE = ("clay", "silt", "peat")
UNKNOWN, MADE = "unknown soil", "made ground"

_SOILS = {
    "topsoil": r"top ?soil|turf",
    "paving": r"concrete|asphalt|tarmac(?:adam)?|bitmac|macadam|paving|brickwork|masonry",
    "peat": r"peat|gyttja",
    "clay": r"clays?|mud|marl",
    "silt": r"silts?|loam",
    "sand": r"sands?",
    "gravel": r"gravels?|cobbles?|boulders?(?! clay)|hardcore|ballast|rubble",
    "rock": r"(?:mud|silt|sand|lime|clay|iron|dolo|grit)stone|(?:bed)?rock|chalk|shale|coal|slate"
    r"|granite|basalt|dolerite|dolomite|schist|gneiss|breccia|conglomerate|greywacke|tuff"
    r"|psammite|pelite|quartzite|andesite|gabbro|gypsum",
}
_SOIL = re.compile(rf"\b(?:{'|'.join(f'(?P<{k}>{v})' for k, v in _SOILS.items())})\b", re.I)
# The standard legend: 101 is topsoil, and from 200 on the first digit gives the soil.
_LEGEND = {"101": "topsoil", "102": MADE, "103": "paving", "104": "paving"}
_LEGEND |= dict(
    zip("2345678", ["clay", "silt", "sand", "gravel", "peat", "gravel", "rock"], strict=True)
)
_MADE = re.compile(r"\bmade ?ground\b|^\W*fill\b|\(fill\)", re.IGNORECASE)
_MADE_UNIT = re.compile(r"made ?ground|mgr?$|fill")
_BRACKETS = re.compile(r"\[([^\[\]]{3,60})\]|\(([A-Z][A-Z '-]{3,60})\)|\(([^()]{3,60})\)\W*$")
_UNIT_WORDS = re.compile(r"formation|member|group|deposit|beds|alluvi|till|head|drift", re.I)
_STATE = re.compile(r"\b(?:(?:very |medium (?=dense))?(?:soft|stiff|loose|dense)|firm|hard)\b")
_NOT_LOGGED = re.compile(r"\W*(no recovery|core loss|no core|void|azcl|open hol)", re.IGNORECASE)


@dataclass(frozen=True)
class LoggedStratum:
    hole: str
    top: float
    base: float
    description: str
    soil: str  # the principal one
    unit: str  # geological; empty where the log names none
    state: str  # its consistency or density, as "very soft"; or empty

    @property
    def is_fine(self) -> bool:
        return self.soil in (*FINE, UNKNOWN)

    @property
    def is_stiff(self) -> bool:
        return self.state in ("stiff", "very stiff", "hard")

    @property
    def specific_gravity(self) -> float:
        return PEAT_GRAVITY if self.soil == "peat" else SPECIFIC_GRAVITY

    @property
    def middle(self) -> float:
        return (self.top + self.base) / 2

    def kinships(self) -> list[tuple[str, ...]]:
        """The sets of strata from which it may borrow, from the most alike to the least."""
        unit = re.sub(r" (group|formation|member)$", "", self.unit.casefold())
        grade = self.state.removeprefix("very ")
        if self.soil == UNKNOWN:
            return [(unit, self.soil)] if unit else []
        closest: list[tuple[str, ...]] = [(unit, self.soil, grade)]
        if self.soil == "peat":
            return [*closest, ("peat",)]
        if not unit or _MADE_UNIT.match(unit):  # Fill is alike in name only.
            return closest
        return [*closest, (unit, self.soil), *([(unit, "clay or silt")] if self.is_fine else [])]


def strata_of(hole: str, rows: list[AgsRow], notes: list[str]) -> list[LoggedStratum]:
    """Gaps and overlaps are mended, and like neighbours are joined. `notes` gains each mend."""
    logged = _logged(hole, rows, notes)
    strata: list[LoggedStratum] = []
    for one in logged:
        above = strata[-1] if strata else None
        reached, span = above.base if above else 0.0, f"{one.top:g} to {one.base:g} m"
        if above and one.top > above.top and one.base < reached - THINNEST:
            notes.append(f"The stratum from {span} lies within another, which is split round it.")
            strata[-1:] = [replace(above, base=one.top), one, replace(above, top=one.base)]
            continue
        if one.base < reached + _SAME_DEPTH:
            notes.append(f"The stratum from {span} repeats depths already logged, and is left out.")
            continue
        if one.top > reached + _SAME_DEPTH:
            side = "above" if above else "below"
            notes.append(
                f"No soil is logged from {reached:g} to {one.top:g} m. The stratum {side} fills it."
            )
            if above:
                strata[-1], reached = replace(above, base=one.top), one.top
        elif one.top < reached - _SAME_DEPTH:
            notes.append(
                f"Strata overlap from {one.top:g} to {reached:g} m. The upper one is kept."
            )
        strata.append(replace(one, top=reached))
    return _joined(strata)


def _logged(hole: str, rows: list[AgsRow], notes: list[str]) -> list[LoggedStratum]:
    tops = [(_depth(row, "GEOL_TOP"), row) for row in rows]
    for row in (row for top, row in tops if top is None):
        row.omit("A stratum has no GEOL_TOP, and is left out")
    placed = sorted(((top, row) for top, row in tops if top is not None), key=lambda one: one[0])
    strata = []
    for (top, row), (following, _) in pairwise([*placed, (0.0, rows[0])]):
        base = _depth(row, "GEOL_BASE")
        if base is None or base < top:
            if following <= top:
                notes.append(f"The stratum at {top:g} m has no base below it, and is left out.")
                continue
            notes.append(f"The stratum at {top:g} m has no base below it, and runs to the next.")
            base = following
        description = row.text("GEOL_DESC")
        soil, unit = _soil(description, row), _unit(description, row)
        if base > top and not (_NOT_LOGGED.match(description) and soil == UNKNOWN):
            state = _STATE.search(description.lower().partition(". ")[0])
            term = state[0] if state and soil not in ("rock", "paving", "topsoil") else ""
            strata.append(LoggedStratum(hole, top, base, description, soil, unit, term))
    return strata


def _depth(row: AgsRow, heading: str) -> float | None:
    """To a centimetre, as the draft has it."""
    depth = row.number(heading, DEPTH)
    return None if depth is None else round(depth, 2)


def _soil(description: str, row: AgsRow) -> str:
    """Logs put the principal soil in capitals. Failing that the legend gives it, or the words."""
    text = _BRACKETS.sub(" ", description)
    main = re.split(r"(?i)\bwith\b|\. ", text)[0]
    for part in (main, text):
        if capitals := [found for found in _SOIL.finditer(part) if found[0].isupper()]:
            soils = [str(found.lastgroup) for found in capitals]
            # In "SAND and CLAY" it is the clay that settles.
            fine = (soil for soil in soils if soil in FINE and part is main)
            return soils[0] if soils[0] in ("topsoil", "rock") else next(fine, soils[0])
    code = row.text("GEOL_LEG")
    legend = _LEGEND.get(code) or _LEGEND.get(code[0]) if re.fullmatch(r"\d{3}", code) else None
    if legend and legend != MADE:
        return legend
    for part in (main, text, f"{code} {row.text('GEOL_GEO2')}", description):
        if soils := [str(found.lastgroup) for found in _SOIL.finditer(part)]:
            return next((soil for soil in soils if soil in FINE), soils[0])
    return MADE if legend or _MADE.search(description) else UNKNOWN


def _unit(description: str, row: AgsRow) -> str:
    for heading in ("GEOL_GEOL", "GEOL_FORM", "GEOL_BGS"):
        if row.text(heading):
            return row.text(heading)[:60]
    if _MADE.search(description):
        return "Made Ground"
    for square, capitals, last in _BRACKETS.findall(description):
        if square or (capitals and not _NOT_LOGGED.match(capitals)) or _UNIT_WORDS.search(last):
            return str(square or capitals or last).strip().title()
    return ""


def _joined(strata: list[LoggedStratum]) -> list[LoggedStratum]:
    joined: list[LoggedStratum] = []
    for one in strata:
        above = joined[-1] if joined else None
        if above and above.base - above.top < THINNEST:
            joined[-1] = replace(one, top=above.top)
        elif above and (one.base - one.top < THINNEST or _kind(above) == _kind(one)):
            joined[-1] = replace(above, base=one.base)
        else:
            joined.append(one)
    return [one for one in joined if one.base - one.top >= THINNEST]


def _kind(stratum: LoggedStratum) -> tuple[str, str, str]:
    return stratum.soil, stratum.unit.casefold(), stratum.state
