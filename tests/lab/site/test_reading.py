"""AGS4 files as firms really send them."""

import csv
import io
import random
import re
import tomllib

import pytest

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.lab.site import ags
from laboratory.investigation import ags_text, example_groups

CLEAN = ags_text(example_groups())


def numbers(summary):
    layers = [
        [one["top_m"], one["base_m"], *(value["value"] for value in one["values"].values())]
        for one in summary["layers"]
    ]
    return pytest.approx([summary["water_depth"]["value"], *(v for one in layers for v in one)])


def resaved(delimiter, comma=False):
    """By a spreadsheet: few quotes, and every row as long as the longest."""
    text = io.StringIO()
    for row in csv.reader(CLEAN.splitlines()):
        row = [re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] if comma else row
        csv.writer(text, delimiter=delimiter).writerow(row + [""] * (12 - len(row)))
    return text.getvalue()


def reordered():
    blocks = [[*csv.reader(block.splitlines())] for block in CLEAN.strip().split("\n\n")]
    text = io.StringIO()
    for first, *rows in reversed(blocks):
        rows = [*rows[:3], *reversed(rows[3:])]
        csv.writer(text).writerows([first, *([row[0], *row[:0:-1]] for row in rows)])
    return text.getvalue()


SAME = {
    "crlf and a mark": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "windows-1252": CLEAN.replace("m2/yr", "m²/yr").encode("cp1252"),
    "mixed encodings": CLEAN.encode().replace(b"brown", b"br\x81 \xc3\xb6wn"),
    "blank rows": CLEAN.replace("\n", '\n\n"",""\n'),
    "no blank rows": CLEAN.replace("\n\n", "\n"),
    "spaces": CLEAN.replace('","', '" , "'),
    "single quotes": CLEAN.replace('"', "'"),
    "commas": resaved(","),
    "tabs": resaved("\t"),
    "semicolons": resaved(";", comma=True),
    "another order": reordered(),
    "a bare quote": CLEAN.replace("traces of peat", 'traces of peat, 2", 3" thick'),
    "a broken line": CLEAN.replace("silty CLAY with", "silty\nCLAY\n\nwith"),
    "an unclosed quote": CLEAN.replace('"Till"\n', '"Till\n'),
    "a lost GROUP row": CLEAN.replace('"GROUP","CONS"\n', ""),
    "everything twice": CLEAN * 2,
    "no units": re.sub(r'"UNIT".*\n', "", CLEAN),
    "other spellings": CLEAN.replace("kPa", "kN/m2").replace('"m"', '"m bgl"').replace("Mg", "mg"),
    "a hole spelled two ways": CLEAN.replace('"BH1","3.00"', '"bh 1","3.0"'),
}


def test_the_example_is_the_synthetic_file():
    assert example_files("site")["site.ags"].decode("ascii").replace("\r", "") == CLEAN


@pytest.mark.parametrize("name", SAME)
def test_a_file_as_it_is_really_saved_reads_like_a_clean_one(name, drafted):
    clean = drafted(CLEAN)
    assert clean["not_read"] == []
    found = drafted(SAME[name])
    assert numbers(found).expected == numbers(clean)
    assert found["holes"] == clean["holes"]


def test_other_units_are_converted_in_each_appearance_of_a_group(drafted, groups):
    vanes = ags_text({"IVAN": [["BH1", 30, 0.09]]}).replace("kPa", "MPa").replace('"m"', '"ft"')
    text = ags_text(groups).replace("Mg/m3", "kg/m3").replace('"1.68"', '"1680"')
    layers = drafted(text + vanes)["layers"]
    assert layers[2]["values"]["unit_weight"]["value"] == 16.5
    assert layers[4]["values"]["su"]["value"] == pytest.approx((90 + 110) / 2)
    assert "BH1 at 9.14 m" in layers[4]["values"]["su"]["samples"]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ('"<5"', "is only a bound"),
        ('"18/6"', "is not a plain number"),
        ('"1,800"', "is not a plain number"),
        ('"-999"', "lies outside 0.5 to 5000 kPa"),
        ('"18 m"', "is no unit like"),
        ('"A","18"', "wrong length, and is left out"),
        ('"NP"', None),
    ],
)
def test_a_value_that_cannot_be_read_is_left_out_and_named(cells, said, drafted):
    line = CLEAN[: CLEAN.index('"4.50","18"')].count("\n") + 1
    found = drafted(CLEAN.replace('"4.50","18"', f'"4.50",{cells}'))
    assert found["layers"][2]["values"]["su"]["samples"] == ["BH1 at 2.50 m", "BH1 at 7.00 m"]
    assert len(found["not_read"]) == bool(said)
    assert all(said in text and f"line {line}" in text for text in found["not_read"])
    assert {*found["not_read"]} <= {*found["warnings"]}


def test_a_file_cut_within_a_number_does_not_give_half_of_it(drafted):
    found = drafted(CLEAN[: CLEAN.index('"110"') + 3])
    assert "su" not in found["layers"][4]["values"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ('"**PROJ"\n"*PROJ_ID"\n"1"\n\n"**GEOL"\n"*HOLE_ID","*GEOL_TOP"\n', "an AGS3 file"),
        ("depth,su\n1,20\n", "not an AGS4 file"),
        ("", "not an AGS4 file"),
        (bytes(range(256)) * 4, "not text"),
        (CLEAN.replace("GEOL", "DETL"), "no hole has strata"),
        (CLEAN.replace('"m"', '"fathom"'), '"fathom" is no unit'),
    ],
    ids=["ags3", "csv", "empty", "binary", "no strata", "no depths"],
)
def test_what_holds_no_site_is_refused_and_nothing_is_written(content, said, drafted, tmp_path):
    with pytest.raises(clayfem.InputError, match=rf"site\.ags: .*{said}"):
        drafted(content, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("limit", ["MAX_AGS_BYTES", "MAX_AGS_ROWS"])
def test_size_is_limited(limit, drafted, monkeypatch):
    monkeypatch.setattr(ags, limit, 50)
    with pytest.raises(clayfem.InputError, match="limit"):
        drafted(CLEAN)


def test_users_text_stays_text(drafted, groups, tmp_path):
    name, words = '=1+1 "A\\', "<script>alert(1)</script>"
    groups = {k: [[name if v == "BH1" else v for v in r] for r in g] for k, g in groups.items()}
    groups["PROJ"][0][1] = words
    groups["GEOL"][2][3:] = [f"Soft CLAY {words}\n[water]\x07", f"@{words}"]
    drafted(groups, tmp_path / "out")
    draft, page, table = (
        (tmp_path / "out" / file).read_text("utf-8")
        for file in ("site.toml", "report.html", "tests.csv")
    )
    assert tomllib.loads(draft)["title"] == f"{words}: hole {name}"
    assert words not in page
    assert "&lt;script&gt;alert(1)" in page
    cells = {cell for row in csv.reader(table.splitlines()) for cell in row}
    assert {f"'{name}", f"'@{words}"} <= cells


def damaged(seed):
    chance, rows = random.Random(seed), [*csv.reader(CLEAN.splitlines())]
    odd = ["", "0", "-1", "1e9", "0.001", "NP", "3", "12", "300", "x", '"', "PEAT", "BH2", "1,5"]
    for _ in range(chance.choice([3, 10, 40])):
        row = chance.choice([row for row in rows if row])
        match chance.randrange(6):
            case 0:
                rows.remove(row)
            case 1:
                del row[chance.randrange(len(row))]
            case _:
                row[chance.randrange(len(row))] = chance.choice(odd)
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


def test_a_damaged_file_gives_a_valid_draft_or_a_clear_refusal(drafted):
    from clayfem.inputs.schema.files import RunFile, validate

    refused = 0
    for seed in range(60):
        try:
            draft = drafted(damaged(seed))["draft"]
        except clayfem.InputError:
            refused += 1
        else:
            validate(RunFile, tomllib.loads(draft))
    assert refused < 15
