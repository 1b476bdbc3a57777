"""Synthetic AGS4 files with known answers. Run it to remake the shipped example."""

import csv
import io
import math
from pathlib import Path

SPECIMEN = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE")
# Each group's headings, with their units after a colon.
HEADINGS = {
    "PROJ": ("PROJ_ID", "PROJ_NAME", "PROJ_MEMO"),
    "LOCA": ("LOCA_ID", "LOCA_GL:m"),
    "GEOL": ("LOCA_ID", "GEOL_TOP:m", "GEOL_BASE:m", "GEOL_DESC", "GEOL_GEOL"),
    "WSTG": ("LOCA_ID", "WSTG_DPTH:m"),
    "WSTD": ("LOCA_ID", "WSTG_DPTH:m", "WSTD_NMIN:min", "WSTD_POST:m"),
    "MOND": ("LOCA_ID", "MONG_DIS:m", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT"),
    "ISPT": ("LOCA_ID", "ISPT_TOP:m", "ISPT_NVAL"),
    "IVAN": ("LOCA_ID", "IVAN_DPTH:m", "IVAN_IVAN:kPa"),
    "LNMC": (*SPECIMEN, "LNMC_MC:%"),
    "LLPL": (*SPECIMEN, "LLPL_LL:%", "LLPL_PL:%"),
    "TRIT": (*SPECIMEN, "TRIT_TESN", "TRIT_BDEN:Mg/m3", "TRIT_CU:kPa"),
    "CONG": (*SPECIMEN, "CONG_COND", "CONG_BDEN:Mg/m3", "CONG_IVR"),
    "CONS": (*SPECIMEN, "CONS_INCN", "CONS_INCF:kPa", "CONS_INCE", "CONS_CVLG:m2/yr"),
}


def ags_text(groups):
    """From each group's rows, in the order of HEADINGS."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for group, rows in groups.items():
        pairs = [one.replace("SAMP_TOP", "SAMP_TOP:m").partition(":") for one in HEADINGS[group]]
        names, _, units = zip(*pairs, strict=True)
        types = ["2DP" if unit == "m" else "X" for unit in units]
        writer.writerows([["GROUP", group], ["HEADING", *names], ["UNIT", *units]])
        writer.writerow(["TYPE", *types])
        for row in rows:
            cells = zip(row, types, strict=True)
            typed = (f"{v:.2f}" if kind == "2DP" and v != str(v) else v for v, kind in cells)
            writer.writerow(["DATA", *typed])
        writer.writerow([])
    return text.getvalue()


def increments(specimen, loads, e0, past, virgin=0.6, swelling=0.08, cv=1.5, start=5.0):
    """Rows of CONS for a clay with straight lines in e against log stress, and e0 at `start`.
    Before yield cv is five times as high."""
    rows, greatest = [], past
    for number, load in enumerate(loads, 1):
        is_virgin, greatest = load > greatest, max(greatest, load)
        fall = swelling * math.log10(load / start)
        fall += (virgin - swelling) * math.log10(greatest / past)
        rows.append([*specimen, number, load, f"{e0 - fall:.3f}", cv if is_virgin else 5 * cv])
    return rows


def example_groups():
    upper, lower = ("BH1", 3.0, 4, "UT"), ("BH1", 6.0, 8, "UT")
    loads = (10, 20, 40, 80, 160, 320, 640, 160, 40)
    wet = [(1.0, 35, 62, 26), (2.0, 58, 70, 29), (4.0, 56, 68, 28), (5.0, 54, 66, 28)]
    wet += [(7.0, 52, 63, 27), (10.0, 18, 38, 16), (12.5, 17, 36, 15)]
    memo = "No real site. The soft clay has Cc 0.6, Cr 0.08, e0 1.5 and cv 1.5 m2/yr, and yields "
    return {
        "PROJ": [["SYN1", "Synthetic site", memo + "at 60 kPa at 3 m and at 80 kPa at 6 m."]],
        "LOCA": [["BH1", 4.2], ["BH2", 3.9]],
        "GEOL": [
            ["BH1", 0, 0.3, "TOPSOIL", ""],
            ["BH1", 0.3, 1.5, "Firm brown silty CLAY", "Alluvium"],
            ["BH1", 1.5, 7.5, "Soft grey silty CLAY with traces of peat", "Alluvium"],
            ["BH1", 7.5, 9, "Medium dense grey gravelly SAND", "Terrace Deposits"],
            ["BH1", 9, 14, "Stiff brown sandy gravelly CLAY", "Till"],
            ["BH2", 0, 0.8, "MADE GROUND: brown sandy GRAVEL of brick", "Made Ground"],
            ["BH2", 0.8, 6, "Soft grey silty CLAY", "Alluvium"],
            ["BH2", 6, 8, "Medium dense grey SAND and GRAVEL", "Terrace Deposits"],
            ["BH2", 8, 10, "Stiff brown gravelly CLAY", "Till"],
        ],
        "WSTG": [["BH1", 7.5]],
        "WSTD": [["BH1", 7.5, 5, 2.6], ["BH1", 7.5, 20, 1.0]],
        "ISPT": [["BH1", 8, 21], ["BH2", 6.5, 17], ["BH2", 7.5, 25]],
        "IVAN": [["BH1", 1, 42], ["BH1", 2.5, 15], ["BH1", 4.5, 18], ["BH1", 7, 22]],
        "LNMC": [["BH1", z, n, "D", w] for n, (z, w, _, _) in enumerate(wet, 11)]
        + [["BH2", 2, 1, "D", 60], ["BH2", 5, 2, "D", 51]],
        "LLPL": [["BH1", z, n, "D", *limits] for n, (z, _, *limits) in enumerate(wet, 11)],
        "TRIT": [["BH1", 11, 9, "U", 1, 2.14, 110], ["BH2", 9, 5, "U", 1, 2.12, 95]],
        "CONG": [[*one, "UNDISTURBED", 1.68, "1.500"] for one in (upper, lower)],
        "CONS": increments(upper, loads, 1.5, 60) + increments(lower, loads, 1.5, 80),
    }


if __name__ == "__main__":
    path = Path(__file__).parents[2] / "inputs" / "examples" / "site.ags"
    path.write_bytes(ags_text(example_groups()).encode("ascii"))
