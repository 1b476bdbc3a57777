"""Input files as people save and type them."""

import re
import tomllib

import pytest

from clayfem.core.errors import InputError
from clayfem.inputs.build.case import read_case
from clayfem.inputs.examples import example_files
from clayfem.inputs.text.document import parse_override, read_document
from clayfem.runs.description import describe
from support import example

CLEAN = example_files("terzaghi")["terzaghi.toml"].decode("utf-8")
WIDE = str.maketrans(
    {chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)} | {" ": "\u3000"}
)


@pytest.fixture
def understood(tmp_path):
    def understood(text, encoding="utf-8", **overrides):
        path = tmp_path / "input.toml"
        path.write_bytes(text.encode(encoding))
        case = read_case(path, overrides)
        assert tomllib.loads(case.document.text)  # the input as run is plain TOML
        return str(describe(case)).lower()

    return understood


def outside_quotes(change, text):
    return re.sub(r'("[^"]*"|\n)|[^"\n]+', lambda part: part[1] or change(part[0]), text)


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        *[(name, "圧密の表") for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp932")],
        ("cp1252", "Böden at 20 °C"),
    ],
)
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, title, end):
    path = tmp_path / "input.toml"
    path.write_bytes(re.sub("Terzaghi's.*n", title, CLEAN).replace("\n", end).encode(encoding))
    assert read_document(path).data == example("terzaghi") | {"title": title}


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(CLEAN.upper(), id="upper case"),
        pytest.param(outside_quotes(str.title, CLEAN), id="keys in title case"),
        pytest.param(outside_quotes(lambda code: code.translate(WIDE), CLEAN), id="full width"),
        pytest.param(re.sub(r'"(.*?)"', "\u201c\\1\u201d", CLEAN), id="curly quotes"),
        pytest.param(CLEAN.replace(" ", "\xa0").replace("-1", "\u22121"), id="from a document"),
        pytest.param(CLEAN.replace("900 kPa", "900 kN/m²".translate(WIDE)), id="units"),
        pytest.param(CLEAN.replace("= 0.2", "= .2").replace("3e7", "3.e7"), id="bare points"),
        pytest.param(re.sub(r"= ([\d.e]+)\n", '= "\\1"\n', CLEAN), id="numbers as text"),
        pytest.param(f"```toml\n{CLEAN}```", id="fenced"),
        pytest.param(CLEAN.replace("0.5 m", "0,5 m"), id="decimal comma"),
        pytest.param(f"{CLEAN}[output]\nfields = True", id="True"),
    ],
)
def test_a_file_as_people_type_it_reads_like_the_clean_one(understood, text):
    assert understood(text) == understood(CLEAN)


def test_a_japanese_name_needs_no_quotes(understood):
    assert "粘土" in understood(CLEAN.replace("clay", "粘土"))


@pytest.mark.parametrize("written", [r"data\mesh.msh", r"data\\tank.msh", r"data\tank.msh"])
def test_a_windows_path(tmp_path, written):
    path = tmp_path / "input.toml"
    path.write_text(f'file = "{written}"', encoding="utf-8")
    document = read_document(path)
    assert document.beside(document.data["file"]) == tmp_path / "data" / written[-8:]


def test_overrides_find_their_key_in_any_case(understood):
    overrides = dict(map(parse_override, ["material.clay.young=2 MPa", "Layer.clay.OCR=2"]))
    changed = CLEAN.replace("900 kPa", "2000").replace('"1 m"', '"1 m"\nocr = 2')
    assert understood(CLEAN.upper(), **overrides) == understood(changed)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= 0.2", "= 0,2", r"line 19, `poisson = 0,2`.*decimal point"),
        ('"900 kPa"', "900 kPa", "line 18.*need quotes"),
        ("= 0.2", "=", "line 19.*Give the key a value"),
        ("= 0.2", "= 0.2\npoisson = 0.3", "line 20.*each key and .table. once"),
        ("= 0.2", "= 0.2\nPoisson = 0.3", "material.clay.poisson: it is given twice"),
        ("900 kPa", "1,900 kPa", "young: .* thousands separator"),
        ("format = 1", "format = 2", "upgrade clayfem"),
        (CLEAN, "# nothing", "it is empty"),
    ],
    ids=range(8),
)
def test_what_is_ambiguous_or_wrong_is_named(understood, old, new, message):
    with pytest.raises(InputError, match=message):
        understood(CLEAN.replace(old, new))
