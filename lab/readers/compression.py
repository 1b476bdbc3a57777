"""Oedometer and isotropic tests: a curve, one load step in time, or a log of every step."""

import re

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.inputs.tabular.table import read_table
from clayfem.lab.methods.curve import CompressionCurve, held_loads
from clayfem.lab.methods.disturbance import BREAKS, Constants, Sample
from clayfem.lab.methods.fitting import StraightLine
from clayfem.lab.methods.load_step import LEAST_READINGS, LoadStep
from clayfem.lab.readers.settings import Settings
from clayfem.lab.readers.sheet import SIGMA, TIME, VOID_RATIO, File, Sheet

_OTHER = (
    r"^(?!.*(pore|horizontal|lateral|radial|mean|average|cell|back|shear|precons|residual|mv\b"
    r"|increment|step|stage|\bno\b|number|平均|増分|段階|水圧|先行|残留))"
)
_EFFECTIVE = "(?i)eff|'|\N{PRIME}|有効"
ROLES = {
    "stress": (
        rf"{_OTHER}.*(effective.*(stress|pressure)|有効.*応力)",
        rf"{_OTHER}(?!.*total)({SIGMA} ?v|.*(vertical|axial).*(stress|pressure))|^圧密圧力",
        rf"{_OTHER}(.*(stress|pressure|\bload\b|圧力|応力|荷重)|{SIGMA}(?! ?[hr3])|p\b(?! eff))",
    ),
    "mean_stress": (r"^p eff|^mean.*(stress|pressure)|平均.*応力",),
    "lateral_stress": (rf"^{SIGMA} ?[hr3]\b|(horizontal|lateral|radial).*stress",),
    "void_ratio": VOID_RATIO,
    "strain": (r"^vol\w* strain|体積ひずみ", r"^(?!.*(rate|radial|lateral)).*(strain|ひずみ)|^ε"),
    "settlement": (
        r"settle|displace|deform|compression(?! index)|dial|change in height|height change|^δ ?h"
        "|沈下|変位|圧密量|圧縮量|読み",
    ),
    "height": ("^(?!.*(mean|average|平均)).*(height|thickness|高さ)",),
    "time": TIME,
    "specimen": (
        r"^(lab|test|specimen|sample) ?(id|no|name|number)?$|^id$|^(試料|供試体)(番号|名)?$",
    ),
    "preconsolidation": ("precons|^s0|先行",),
    "residual": ("residual|^sr|残留",),
}
# With a second file for a load step, a column that is named for one of these lies in that file.
_STEP_ROLES = ("time", "settlement")


def open_test(path: File, settings: Settings) -> Sheet:
    sheet = Sheet(path, ROLES, settings)
    settings.look_in(sheet.table)
    if settings.has("step"):
        sheet = sheet.with_roles(*(role for role in ROLES if role not in _STEP_ROLES))
    return sheet.chosen("specimen")


def is_one_step(sheet: Sheet) -> bool:
    if not sheet.has("time"):
        return False
    if not (sheet.has("stress") or sheet.has("mean_stress")):
        return True
    stress = sheet.column(_stress_role(sheet)).numbers()[1:]
    return len(held_loads(stress[~np.isnan(stress)])) == 1


def read_curve(sheet: Sheet) -> tuple[CompressionCurve, bool, list[LoadStep]]:
    """The curve, whether the test is isotropic, and the load steps that were read in time."""
    role, measure = _stress_role(sheet), _measure(sheet)
    if measure == "void_ratio":
        sheet = _with_one_void_ratio(sheet)
    sheet = sheet.whole_rows(role, measure)
    stress, mean, isotropic = sheet.stress(role), None, role == "mean_stress"
    if sheet.table.matching("pore|水圧") and not re.search(_EFFECTIVE, sheet.column(role).label):
        sheet.warn("The file has pore pressures, but its stress is taken as effective. Check it.")
    if not isotropic and sheet.has("lateral_stress"):
        lateral = sheet.stress("lateral_stress", like=role)
        if np.isfinite(lateral).all():
            mean = (stress + 2 * lateral) / 3
            if isotropic := abs(StraightLine.fitted(stress, lateral).slope - 1) < 0.05:
                stress, mean = mean, None
    void_ratio, e0 = _void_ratios(sheet, measure, stress)
    curve = CompressionCurve.from_readings(stress, void_ratio, mean, e0)
    isotropic = isotropic or bool(sheet.settings.value("isotropic"))
    return curve, isotropic, _logged_steps(sheet, stress, void_ratio, curve.initial_void_ratio)


def read_step(sheet: Sheet, curve: CompressionCurve | None = None) -> LoadStep:
    """With a `curve`, the height and e0 of the options are those at the start of its test."""
    settings = sheet.settings
    role = sheet.first_of("settlement", "height", "strain")
    sheet = sheet.whole_rows("time", role)
    loads = settings.value("loads") or _stated_loads(sheet)
    void_ratio = settings.number("e0") if curve is None else None
    if curve is not None and loads:
        void_ratio = curve.void_ratio_at(loads[0])
    height = settings.stated("height", sheet.table)
    if role == "height":
        height = float(sheet.values(role, "m")[0])
    elif curve is None or height is None:
        height = settings.need("height", f"{sheet.source}: cv needs the drainage path")
        if curve is not None:
            if void_ratio is None:
                raise sheet.fault("its height is not known. Give --loads: the step's stresses.")
            height *= (1 + void_ratio) / (1 + curve.initial_void_ratio)
    moved = sheet.strain(role, 1.0) * height if role == "strain" else sheet.values(role, "m")
    moved = (moved - moved[0]) * np.sign(moved[-1] - moved[0])
    if moved[-1] > 0.6 * height:
        raise sheet.column(role).fault("the specimen loses over 60 % of its height. Check units.")
    time = sheet.values("time", "s")
    return LoadStep(
        time, moved, height, _faces(settings), (loads[0], loads[1]) if loads else None, void_ratio
    )


def read_step_of(path: File, curve: CompressionCurve, settings: Settings) -> LoadStep:
    """A load step of this curve, from a file of its own."""
    return read_step(Sheet(path, ROLES, settings).with_roles(*_STEP_ROLES), curve)


def read_known_samples(
    path: File, settings: Settings
) -> dict[str, tuple[Sample, CompressionCurve]]:
    """Samples whose s0 and sr are known, from their own columns or from the options."""
    whole = Sheet(path, ROLES, settings)
    settings.look_in(whole.table)
    found = {}
    for name, sheet in whole.groups("specimen").items():
        history = [
            float(np.nanmax(sheet.stress(role, like="stress"), initial=0))
            if sheet.has(role)
            else settings.need(role, f"{sheet.source}: a refit needs each sample's history")
            for role in ("preconsolidation", "residual")
        ]
        curve = read_curve(sheet)[0]
        sample = Sample.checked(history[0], history[1], curve.initial_void_ratio)
        found[name or "the sample"] = sample, curve
    return found


def read_constants(path: File) -> Constants:
    table = read_table(path)
    starts, betas, slopes = (table.column(key).numbers() for key in ("rcr_from", "beta", "slope"))
    if (
        starts.tolist() != list(BREAKS)
        or not ((betas > 0) & (betas < 1) & (abs(slopes) <= 5)).all()
    ):
        raise InputError(
            f"{table.source}: these are not the three branches of a refit. "
            "Give the constants.csv that --refit wrote."
        )
    return Constants(tuple(betas.tolist()), tuple(slopes.tolist()))


def _stress_role(sheet: Sheet) -> str:
    return sheet.first_of("stress", "mean_stress")


def _measure(sheet: Sheet) -> str:
    return sheet.first_of("void_ratio", "strain", "height", "settlement")


def _with_one_void_ratio(sheet: Sheet) -> Sheet:
    """Laboratories reckon it from the first and from the last water content: the same slopes."""
    first, *others = sheet.candidates("void_ratio")
    gaps = [other.numbers() - first.numbers() for other in others]
    if not gaps or not all(np.ptp(gap) < 1e-3 for gap in gaps):
        return sheet
    sheet.warn(
        f'The void ratio is "{first.label}". "{others[0].label}" differs from it only by '
        f"{gaps[0][0]:+.3g}; to take that, give --column void_ratio=HEADING."
    )
    return sheet.naming("void_ratio", first.label)


def _void_ratios(sheet: Sheet, measure: str, stress: Floats) -> tuple[Floats, float | None]:
    if measure == "void_ratio":
        return sheet.values(measure, ""), sheet.settings.number("e0")
    label = sheet.column(measure).label
    e0 = sheet.settings.need("e0", f'{sheet.source}: "{label}" alone gives no void ratio')
    if measure == "strain":
        strain = sheet.strain(measure, 0.01)
    elif measure == "height":
        heights = sheet.values(measure, "m")
        strain = 1 - heights / sheet.settings.number_or("height", heights[0])
    else:
        height = sheet.settings.need("height", f'{sheet.source}: "{label}" alone gives no strain')
        strain = sheet.values(measure, "m") / height
    # A dial may run either way, and start anywhere.
    strain = strain * np.sign(strain[stress.argmax()] - strain[0])
    if stress[0] == 0 or not -0.01 < strain[0] < 0.3 * np.ptp(strain):
        if stress[0]:
            sheet.warn(f'"{label}" starts far from zero, so it is counted from its first reading.')
        strain = strain - strain[0]
    return e0 - (1 + e0) * strain, e0


def _logged_steps(sheet: Sheet, stress: Floats, void_ratio: Floats, e0: float) -> list[LoadStep]:
    held = [(first, end) for first, end in held_loads(stress) if end - first >= LEAST_READINGS]
    if not sheet.has("time") or not held:
        return []
    height = sheet.settings.number("height")
    if height is None and sheet.has("height"):
        height = float(sheet.values("height", "m")[0])
    if height is None:
        sheet.warn("The readings in time give no cv without the specimen's height. Give --height.")
        return []
    time, heights = sheet.values("time", "s"), height * (1 + void_ratio) / (1 + e0)
    steps = []
    for first, end in held:
        before, zero = max(first - 1, 0), 0.0
        loads = float(stress[before]) if first else 0.0, float(stress[first])
        if loads[1] <= loads[0]:
            continue
        if first and time[first] >= time[before]:
            # The clock runs on. The load went on at the reading before, unless that is long ago.
            is_recent = time[first] - time[before] <= 4 * (time[first + 1] - time[first])
            zero = time[before if is_recent else first]
        start, rows = float(heights[before]), slice(first, end)
        moved, faces = start - heights[rows], _faces(sheet.settings)
        steps.append(LoadStep(time[rows] - zero, moved, start, faces, loads, void_ratio[before]))
    return steps


def _stated_loads(sheet: Sheet) -> list[float] | None:
    cells = [
        sheet.table.setting(rf"^(stress|load|pressure) {word}") for word in ("before", "after")
    ]
    loads = [float(cell.values("kPa")[0]) for cell in cells if cell]
    if not loads and sheet.has("stress"):
        loads = sheet.stress("stress")[[0, -1]].tolist()
    return loads if len(loads) == 2 and abs(loads[1] - loads[0]) > 0.02 * max(loads) else None


def _faces(settings: Settings) -> int:
    return 1 if settings.value("drainage") == "single" else 2
