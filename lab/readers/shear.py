"""Strength tests: simple shear readings, and a table of triaxial strengths."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.lab.methods import simple_shear
from clayfem.lab.methods.simple_shear import ShearReadings, Swelling
from clayfem.lab.methods.swelling import unloadings
from clayfem.lab.methods.triaxial import UndrainedStrengths
from clayfem.lab.readers.compression import open_test, read_curve
from clayfem.lab.readers.settings import Settings
from clayfem.lab.readers.sheet import SIGMA, VOID_RATIO, File, Sheet

_ALONG, _DOWN = "(shear|horizontal|せん断|水平)", "(vertical|normal|axial|鉛直)"
_SIMPLE_SHEAR = {
    "shear_stress": (r"^(tau|τ)|(shear|せん断) ?(stress|応力)",),
    "shear_force": (rf"{_ALONG} ?(force|load|力|荷重)",),
    "shear_dial": (rf"{_ALONG}.*(ring|リング)|^r ?l\b",),
    "vertical_stress": (
        rf"^{SIGMA} ?v(?!.*total)",
        rf"^(?!.*{_ALONG}).*(effective.*stress|有効.*応力)",
        rf"{_DOWN}.*(stress|応力)",
    ),
    "vertical_force": (rf"{_DOWN} ?(force|load|力|荷重)",),
    "vertical_dial": (rf"{_DOWN}.*(ring|リング)|^r ?v\b",),
    "strain": (r"^strain\b|shear strain|せん断ひずみ|^(gamma|\u03b3)",),
    "slip": (rf"{_ALONG} ?(disp|変位)|^(slip|displacement)|^r ?[eε]\b",),
    "height_error": (rf"{_DOWN} ?(disp|変位)|height (error|change)|^δ ?h|settlement",),
}
_TRIAXIAL = {
    "ocr": (r"\bocr\b|over ?consolidation ratio|過圧密比",),
    "past_stress": ("precons|(past|max\\w*) (stress|pressure)|先行",),
    "stress": (
        r"^(?!.*(precons|past|max|先行)).*(consolidation.*(stress|pressure)|confining|圧密(圧|応)力)",
        rf"^{SIGMA} ?[vc]|^p ?(0|eff)|^(vertical |effective )*stress",
    ),
    "su": (r"^(su|cu)\b|shear strength|undrained strength|せん断強",),
    "q": (r"^q ?(max|f|peak|u)?\b|deviator|軸差",),
    "strain": (r"strain(?! ?rate)|ひずみ",),
    "void_ratio": VOID_RATIO,
    "soil": (r"^(material|soil|clay) ?(id|name|type)?$|^土質",),
}


def read_simple_shear(path: File, settings: Settings) -> ShearReadings:
    sheet = Sheet(path, _SIMPLE_SHEAR, settings)
    settings.look_in(sheet.table)
    shear, vertical = (
        sheet.first_of(f"{way}_stress", f"{way}_force", f"{way}_dial")
        for way in ("shear", "vertical")
    )
    travel = sheet.first_of("strain", "slip")
    extra = ["height_error"] if sheet.has("height_error") else []
    sheet = sheet.whole_rows(shear, vertical, travel, *extra, counts_from_first=True)
    is_raw = shear != "shear_stress"
    membrane = settings.number("membrane")
    if membrane is None and is_raw:
        membrane = simple_shear.MEMBRANE_STIFFNESS
        sheet.warn("The membrane correction is that of the paper's sleeve. Give --membrane.")
    height = settings.number("height")
    if travel == "slip" or membrane or extra:
        height = settings.need("height", f"{sheet.source}: strain and slip differ by the height")
    area = settings.number("area")
    if is_raw or membrane or vertical != "vertical_stress":
        area = settings.need("area", f"{sheet.source}: forces alone give no stress")
    moved = (
        sheet.values(travel, "m") / height
        if height and travel == "slip"
        else sheet.strain(travel, 0.02)
    )
    if np.ptp(moved) > 3:
        raise sheet.column(travel).fault("the shear strain exceeds 300 %. Check its unit.")
    return ShearReadings(
        strain=moved - moved[0],
        shear=_stress(sheet, shear, area),
        vertical=_stress(sheet, vertical, area),
        height=height,
        area=area,
        membrane=membrane or 0.0,
        height_error=sheet.values(extra[0], "m") if extra else None,
    )


def read_swelling(readings: ShearReadings, source: File, settings: Settings) -> Swelling | None:
    """What the volume correction needs, where the test strayed from its height."""
    if readings.height_error is None or not readings.height_error.any():
        return None
    reason = f"{source}: the volume correction needs the clay's swelling"
    e0 = settings.need("e0", reason)
    if (path := settings.value("swelling")) is None:
        return Swelling(e0, settings.need("kappa", reason))
    sheet = open_test(path, Settings("oedometer", {}))
    if not (found := unloadings(read_curve(sheet)[0])):
        raise sheet.fault("it has no unloading branch. Give a test that has one, or --kappa.")
    settings.warnings += sheet.settings.warnings
    return Swelling(e0, max(found, key=lambda branch: branch.ocr.max()))


def _stress(sheet: Sheet, role: str, area: float | None) -> Floats:
    way, kind = role.split("_")
    if kind == "stress":
        has_vertical = sheet.has("vertical_stress") and way == "shear"
        return sheet.stress(role, like="vertical_stress" if has_vertical else None)
    assert area is not None
    if kind == "force":
        return sheet.values(role, "kN") / area
    settings, dial = sheet.settings, sheet.column(role).numbers()
    reason = f'{sheet.source}: "{sheet.column(role).label}" alone gives no force'
    zero = dial[0] if way == "shear" else settings.need("vertical_zero", reason)
    slope, offset = settings.need(f"{way}_ring", reason), settings.number_or(f"{way}_offset", 0.0)
    return simple_shear.ring_force(dial, zero, slope, offset) / area


def read_strengths(path: File, settings: Settings, with_strains: bool) -> UndrainedStrengths:
    sheet = Sheet(path, _TRIAXIAL, settings)
    history, strength = sheet.first_of("ocr", "past_stress"), sheet.first_of("su", "q")
    sheet = sheet.whole_rows(history, "stress", strength)
    soils = sheet.groups("soil")
    usable = [name for name, soil in soils.items() if np.ptp(soil.column(history).numbers()) > 0]
    if len(soils) > 1 and len(usable) == 1 and settings.value("soil") is None:
        sheet.warn(
            f"Of the soils {', '.join(soils)}, only {usable[0]} has several OCRs: it is used."
        )
        sheet = soils[usable[0]]
    else:
        sheet = sheet.chosen("soil")
    stress = sheet.stress("stress")
    if stress.min() <= 0:
        raise sheet.column("stress").fault("is not above zero. Mend it.", int(stress.argmin()))
    ocr = sheet.values("ocr", "") if history == "ocr" else sheet.stress(history, "stress") / stress
    su = sheet.stress(strength, like="stress") / (2 if strength == "q" else 1)
    e0 = settings.number("e0")
    if e0 is None and len(sheet.candidates("void_ratio")) == 1:
        loosest = sheet.values("void_ratio", "")[ocr == ocr.min()]
        e0 = float(loosest.mean()) if (loosest > 0).all() else None
    return UndrainedStrengths(ocr, stress, su, e0, _peak_strains(sheet) if with_strains else None)


def _peak_strains(sheet: Sheet) -> Floats:
    if sheet.settings.has("strain") or not sheet.has("strain"):
        reason = f"{sheet.source}: no column gives the strain at each peak, and the cap needs it"
        return np.full(len(sheet.table), sheet.settings.need("strain", reason))
    strains = sheet.strain("strain", 0.005)
    if not (is_possible := (strains >= 1e-3) & (strains <= 0.5)).all():
        text = "is no strain at a peak. Give one from 0.1 to 50 %, and the column's unit."
        raise sheet.column("strain").fault(text, int(is_possible.argmin()))
    return strains
