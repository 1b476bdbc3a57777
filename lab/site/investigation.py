"""What an AGS4 file says of a site: its holes, with their strata, water and test results."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from clayfem.core.errors import InputError
from clayfem.lab.site.ags import AgsFile, AgsRow, Omissions, Quantity, read_ags
from clayfem.lab.site.strata import DEPTH, LoggedStratum, strata_of

_PERCENT, _STRENGTH = Quantity("%", "%", 1, 3000), Quantity("kPa", "kPa", 0.5, 5000)
_WEIGHT = Quantity("kN/m3", "Mg/m3", 7, 30)
_WATER_DEPTH = Quantity("m", "m", -50, 2000)
_ANY = Quantity("", "", 0, 1e6)
# Each result's quantity, and its headings with the name of their test.
_RESULTS = {
    "water_content": (
        _PERCENT,
        dict.fromkeys(("LNMC_MC", "LDEN_MC", "CONG_MCI", "TRIT_IMC", "LVAN_MC"), "oven"),
    ),
    "unit_weight": (
        _WEIGHT,
        dict.fromkeys(("LDEN_BDEN", "CONG_BDEN", "TRIT_BDEN", "IDEN_IDEN"), "bulk density"),
    ),
    "liquid_limit": (_PERCENT, {"LLPL_LL": "liquid limit"}),
    "plastic_limit": (_PERCENT, {"LLPL_PL": "plastic limit"}),
    "su": (
        _STRENGTH,
        {"TRIT_CU": "triaxial", "IVAN_IVAN": "vane", "LVAN_VNPK": "vane", "LFCN_FCPK": "fall cone"}
        | dict.fromkeys(("LPEN_PPEN", "IPEN_IPEN"), "penetrometer"),
    ),
    "blows": (Quantity("", "", 0, 1000), {"ISPT_NVAL": "SPT"}),
    "friction_angle": (Quantity("deg", "deg", 10, 55), {"TREG_PHI": "triaxial"}),
}
UNITS = {kind: quantity.unit for kind, (quantity, _) in _RESULTS.items()}
_GROUPS = {heading[:4] for _, headings in _RESULTS.values() for heading in headings}
_GROUPS |= {"PROJ", "LOCA", "GEOL", "CONS", "TRIG", "WSTG", "WSTD", "MOND"}
_SPECIMEN = ("SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF")


@dataclass(frozen=True)
class SiteSample:
    hole: str
    depth: float
    reference: str

    def __str__(self) -> str:
        return " ".join(filter(None, [self.hole, self.reference, f"at {self.depth:.2f} m"]))


@dataclass(frozen=True)
class Measurement:
    kind: str
    value: float
    sample: SiteSample
    test: str


@dataclass(frozen=True)
class LoadIncrement:
    """One load of an oedometer test."""

    stress: float
    start: float | None  # void ratios
    end: float | None
    mv: float | None  # 1/kPa
    cv: float | None  # m2/year
    creep: float | None  # strain for ten times the time


@dataclass(frozen=True)
class OedometerRecord:
    sample: SiteSample
    e0: float | None
    increments: list[LoadIncrement]


@dataclass
class Hole:
    name: str
    level: float | None = None
    strata: list[LoggedStratum] = field(default_factory=list)
    water: tuple[float, str] | None = None  # a depth, and how it was observed
    measurements: list[Measurement] = field(default_factory=list)
    oedometers: list[OedometerRecord] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # of its log


@dataclass(frozen=True)
class Investigation:
    project: str
    holes: dict[str, Hole]
    omissions: Omissions
    unused_groups: list[str]


def read_investigation(path: Path) -> Investigation:
    file = read_ags(path, _GROUPS)
    holes = _holes(file)
    for name, rows in _by_hole(file.rows("GEOL")).items():
        holes[name].strata = strata_of(holes[name].name, rows, holes[name].notes)
    if not any(hole.strata for hole in holes.values()):
        raise InputError(
            "\n".join(
                f"{path}: {text}"
                for text in [
                    "no hole has strata, so there is no ground to draft. Ask for the file with "
                    "the logs: the group GEOL, with LOCA_ID, GEOL_TOP and GEOL_BASE.",
                    *file.omissions.texts()[:10],
                ]
            )
        )
    water = [_by_hole(file.rows(group)) for group in ("MOND", "WSTD", "WSTG")]
    for name, hole in holes.items():
        hole.water = _water(*(rows.get(name, []) for rows in water))
    remoulded = {
        _specimen(row)
        for group in ("CONG", "TRIG", "LDEN")
        for row in file.rows(group)
        if row.text(f"{group}_COND").upper().startswith(("REM", "REC", "COMPACT"))
    }
    for found in _measurements(file, holes, remoulded):
        holes[hole_key(found.sample.hole)].measurements.append(found)
    for record in _oedometers(file, holes, remoulded):
        holes[hole_key(record.sample.hole)].oedometers.append(record)
    project = next((row.text("PROJ_NAME") for row in file.rows("PROJ")), "")
    named = {hole.name: hole for hole in holes.values()}
    return Investigation(project[:100] or path.name, named, file.omissions, file.unused)


def hole_key(name: str) -> str:
    """A laboratory may write "bh 1" for the driller's "BH1"."""
    return name.replace(" ", "").casefold()


def _holes(file: AgsFile) -> dict[str, Hole]:
    holes: dict[str, Hole] = {}
    for group in dict.fromkeys(["LOCA", "GEOL", *file.groups]):
        for row in file.rows(group) if group != "PROJ" else []:
            if not row.hole:
                row.omit(f"A row of {group} has no LOCA_ID, and is left out")
                continue
            hole = holes.setdefault(hole_key(row.hole), Hole(row.hole))
            if hole.name != row.hole:
                file.omissions.add(
                    "Two spellings are taken as one hole", f"{hole.name} = {row.hole}"
                )
            if group == "LOCA" and hole.level is None:
                hole.level = row.number("LOCA_GL", Quantity("m", "m", -12000, 9000))
    return holes


def _by_hole(rows: list[AgsRow]) -> dict[str, list[AgsRow]]:
    found = defaultdict(list)
    for row in rows:
        if row.hole:
            found[hole_key(row.hole)].append(row)
    return found


def _water(
    readings: list[AgsRow], rises: list[AgsRow], strikes: list[AgsRow]
) -> tuple[float, str] | None:
    """A standpipe tells more than the rise after a strike, and that more than the strike."""
    dips = defaultdict(list)
    for row in (row for row in readings if row.text("MOND_TYPE").upper() == "WDEP"):
        if (depth := row.number("MOND_RDNG", _WATER_DEPTH, row.text("MOND_UNIT"))) is not None:
            dips[row.number("MONG_DIS", DEPTH) or 0.0].append(depth)
    if dips:
        depths = dips[min(dips)]
        return median(depths), f"the median of {len(depths)} readings of its shallowest standpipe"
    levels = {}
    for row in strikes:
        if (struck := row.number("WSTG_DPTH", _WATER_DEPTH)) is not None:
            levels[struck] = struck, f"water struck at {struck:g} m, with no later level"
    for row in sorted(rises, key=lambda row: row.number("WSTD_NMIN", _ANY) or 0):
        struck, depth = (row.number(name, _WATER_DEPTH) for name in ("WSTG_DPTH", "WSTD_POST"))
        if struck is not None and depth is not None:
            levels[struck] = depth, f"water struck at {struck:g} m, which stood at {depth:g} m"
    return min(levels.values(), default=None)


def _specimen(row: AgsRow) -> tuple[object, ...]:
    depths = row.number("SAMP_TOP", DEPTH), row.number("SPEC_DPTH", DEPTH)
    return hole_key(row.hole), *depths, *map(row.text, _SPECIMEN)


def _sample(row: AgsRow, holes: dict[str, Hole]) -> SiteSample | None:
    group, top = row.header.group, row.number("SAMP_TOP", DEPTH)
    depths = [row.number(name, DEPTH) for name in ("SPEC_DPTH", f"{group}_DPTH", f"{group}_TOP")]
    # Some laboratories count a specimen's depth from the top of its sample.
    depth = next((one for one in (*depths, top) if one is not None and one >= (top or 0)), None)
    if depth is None:
        row.omit(f"A row of {group} has no depth, and is left out")
    if depth is None or not row.hole:
        return None
    reference = row.text("SAMP_TYPE") + row.text("SAMP_REF")
    return SiteSample(holes[hole_key(row.hole)].name, depth, reference[:30])


def _measurements(
    file: AgsFile, holes: dict[str, Hole], remoulded: set[tuple[object, ...]]
) -> Iterator[Measurement]:
    for kind, (quantity, headings) in _RESULTS.items():
        for heading, test in headings.items():
            rows, tested = file.rows(heading[:4]), set()
            is_staged = heading.startswith("TRIT")
            for row in sorted(rows, key=lambda row: row.text("TRIT_TESN")):
                value = row.number(heading, quantity)
                if value is None and heading == "TRIT_CU":
                    value = (row.number("TRIT_DEVF", quantity) or 0) / 2 or None
                if value is None or (sample := _sample(row, holes)) is None:
                    continue
                specimen = _specimen(row)
                if specimen in remoulded and kind in ("unit_weight", "su"):
                    row.omit("A remoulded specimen is left out")
                # The later stages of a triaxial test are of a specimen that has already failed.
                elif not (is_staged and specimen in tested):
                    tested.add(specimen)
                    yield Measurement(kind, value, sample, test)


def _oedometers(
    file: AgsFile, holes: dict[str, Hole], remoulded: set[tuple[object, ...]]
) -> Iterator[OedometerRecord]:
    void, cv = Quantity("", "", 0.05, 40), Quantity("m2/year", "m2/yr", 1e-3, 1e4)
    tests: dict[tuple[object, ...], dict[str, AgsRow]] = defaultdict(dict)
    for row in file.rows("CONS"):
        rows, number = tests[_specimen(row)], row.text("CONS_INCN") or f"line {row.line}"
        if number in rows:
            row.omit("An increment of CONS is given twice, and the later is taken")
        rows[number] = row
    general = {_specimen(row): row for row in file.rows("CONG")}
    for specimen, row in general.items():
        if specimen not in tests:
            row.omit("A test in CONG has no increments in CONS")
    for specimen, rows in tests.items():
        order = sorted(rows, key=float) if all(map(str.isdecimal, rows)) else [*rows]
        first, increments = rows[order[0]], []
        if specimen in remoulded:
            first.omit("A remoulded specimen is left out")
            continue
        for row in map(rows.__getitem__, order):
            stress = row.number("CONS_INCF", Quantity("kPa", "kPa", 0, 1e5))
            if stress is None:
                row.omit("An increment has no CONS_INCF, and is left out")
                continue
            increments.append(
                LoadIncrement(
                    stress,
                    row.number("CONS_IVR", void),
                    row.number("CONS_INCE", void),
                    row.number("CONS_INMV", Quantity("m2/kN", "m2/MN", -1, 1)),
                    row.number("CONS_CVLG", cv) or row.number("CONS_CVRT", cv),
                    row.number("CONS_INSC", Quantity("", "", -0.2, 0.2)),
                )
            )
        e0 = general[specimen].number("CONG_IVR", void) if specimen in general else None
        if increments and (sample := _sample(first, holes)):
            yield OedometerRecord(sample, e0 or increments[0].start, increments)
