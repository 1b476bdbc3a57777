"""Small-strain tests: bender element traces, and a table of moduli by direction."""

import re
from itertools import chain
from pathlib import Path

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.lab.methods.anisotropy import MEASURES, MODULI, MeasuredModulus, secant_modulus
from clayfem.lab.methods.bender import Trace
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.readers.settings import Settings
from clayfem.lab.readers.sheet import SIGMA, TIME, VOID_RATIO, File, Sheet

_BENDER = {
    "time": TIME,
    "sent": (
        r"source|sent|send|transmi|input|excit|driv|^tx\b|送信|発信|入力",
        r"^ch(annel)? ?1\b",
    ),
    "received": (r"receiv|output|response|^rx\b|受信|出力", r"^ch(annel)? ?2\b"),
    "shot": (r"^(frequency|freq|shot|f)\b|^周波数",),
}
_MODULI = {
    "specimen": ("^(specimen|orientation|cut|sample|供試体)",),
    "test": ("^(test|wave|drainage|kind|試験|波)$",),
    "velocity": (r"velocity|^vs\b|速度",),
    "modulus": (r"modulus|^g\b|^e [mk]pa|弾性係数|ヤング",),
    "file": ("^(file|curve)",),
    "density": (r"density|^(rho|\u03c1)|密度",),
    "void_ratio": VOID_RATIO,
    "stress": (rf"^(?!.*deviator).*(stress|pressure)|^p\b|^{SIGMA}|拘束圧",),
    "strain": (r"^(axial )?strain|軸ひずみ",),
    "q": (r"^q\b|deviator|軸差",),
}
_DRAINAGES = {
    "drained": "drained",
    "undrained": "undrained",
    "排水": "drained",
    "非排水": "undrained",
}


def read_traces(path: File, settings: Settings) -> list[Trace]:
    """A file holds one shot, or several told apart by a column of frequencies."""
    whole = Sheet(path, _BENDER, settings)
    settings.look_in(whole.table)
    shots = whole.whole_rows("sent", "received").groups("shot")
    sign = -1 if settings.value("invert") else 1
    return [
        Trace(
            Path(whole.source).name + (f", {name}" if len(shots) > 1 else ""),
            sheet.column("sent").numbers(),
            sign * sheet.column("received").numbers(),
            _interval(sheet),
        )
        for name, sheet in shots.items()
    ]


def _interval(sheet: Sheet) -> float:
    if sheet.has("time") and sheet.settings.value("sample_rate") is None:
        time = sheet.values("time", "s")
        interval = float(time[-1] - time[0]) / max(len(time) - 1, 1)
        # Times are often printed to fewer digits than the interval needs.
        if not np.abs(time - time[0] - interval * np.arange(len(time))).max() < 2 * interval:
            raise sheet.column("time").fault(
                "the samples are not evenly spaced in time. Keep one whole shot to a file."
            )
        return interval
    rate = sheet.settings.value("sample_rate") or sheet.settings.stated("sample_rate", sheet.table)
    if rate is None:
        raise sheet.fault("it has no column of times, and states no rate. Give --sample-rate.")
    return 1 / float(rate)


def read_measurements(path: File, settings: Settings) -> list[MeasuredModulus]:
    sheet = Sheet(path, _MODULI, settings)
    settings.look_in(sheet.table)
    # A row without a number passes for a remark or a heading.
    words = [*chain(*sheet.table.notes), *(column.label for column in sheet.table.columns)]
    if any(word.lower() in _DRAINAGES for word in words):
        raise sheet.fault("a loading test's row holds no number. Give each test's stress.")
    specimens, tests = sheet.column("specimen"), sheet.column("test")
    sheet.first_of("modulus", "velocity", "file")
    velocity, moduli, density, void_ratio, stress = (
        _positive(sheet, role, unit)
        for role, unit in (
            *(("velocity", "m/s"), ("modulus", "kPa"), ("density", "t/m3")),
            *(("void_ratio", ""), ("stress", "kPa")),
        )
    )
    found = []
    for row, cells in enumerate(zip(specimens.cells, tests.cells, strict=True)):
        cut, test = (re.sub(r"[\s_-]|wave|波|供試体", "", text.lower()) for text in cells)
        modulus = moduli[row]
        if cut not in (*MEASURES, "h") or (cut == "h" and test in MODULI):
            raise specimens.fault("is not a specimen's cut. Write V, H1 or H2.", row)
        if test in MODULI:
            quantity = f"G{MEASURES[cut][test]}"
            if np.isnan(modulus) and velocity[row] > 0:
                reason = f"{sheet.source}: a velocity alone gives no modulus"
                weight = density[row] if density[row] > 0 else settings.need("density", reason)
                modulus = weight * velocity[row] ** 2
        elif test in _DRAINAGES:
            quantity = f"E{cut[0]} {_DRAINAGES[test]}"
            if np.isnan(modulus) and sheet.has("file") and sheet.column("file").cells[row]:
                curve = Path(path).parent / sheet.column("file").cells[row].replace("\\", "/")
                modulus = _secant(curve, settings)
        else:
            raise tests.fault("is not a test. Write vh, hh, hv, drained or undrained.", row)
        if np.isnan(modulus):
            raise tests.fault("has no modulus, velocity or file. Fill one in.", row)
        found.append(MeasuredModulus(quantity, cut.upper(), modulus, stress[row], void_ratio[row]))
    return found


def given_moduli(settings: Settings) -> dict[str, float]:
    moduli = {"Gvh": settings.number("shear_vh"), "Ghh": settings.number("shear_hh")}
    for name, option in (("Ev", "young_vertical"), ("Eh", "young_horizontal")):
        if settings.has(option) and not settings.has("drainage"):
            raise InputError(
                "drained and undrained moduli differ. Give --drainage drained or undrained."
            )
        if settings.has(option):
            moduli[f"{name} {settings.value('drainage')}"] = settings.number(option)
    return {name: modulus for name, modulus in moduli.items() if modulus}


def _positive(sheet: Sheet, role: str, unit: str) -> Floats:
    """NaN where a cell or the whole column is missing."""
    if not sheet.has(role):
        return np.full(len(sheet.table), np.nan)
    values = sheet.values(role, unit)
    if (values <= 0).any():
        raise sheet.column(role).fault("is not above zero. Mend it.", int((values <= 0).argmax()))
    return values


def _secant(path: Path, settings: Settings) -> float:
    sheet = Sheet(path, _MODULI, Settings("anisotropy", {})).whole_rows("strain", "q")
    if not sheet.table.matching("^p eff kpa$") and not sheet.has_unit("strain", ""):
        raise sheet.column("strain").fault('its unit cannot be told. Head it "strain (%)".')
    settings.warnings += sheet.settings.warnings
    at = settings.number_or("strain", 1e-5)
    try:
        return secant_modulus(sheet.values("strain", ""), sheet.values("q", "kPa"), at)
    except LabError as error:
        raise sheet.fault(str(error)) from None
