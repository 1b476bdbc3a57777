"""Whatever is done to a file, the outcome is a result or an InputError that names the file."""

import io
import tomllib
from contextlib import contextmanager

import openpyxl
import pytest
import pyvista
import tomlkit

from clayfem.core.errors import InputError, blamed_on
from clayfem.inputs.build.element_case import read_element_test
from clayfem.inputs.examples import example_files
from clayfem.inputs.mesh.reader import read_mesh
from clayfem.inputs.tabular.table import read_table
from clayfem.runs.cases import prepare_case
from mutations import altered, damaged, seeds
from support import MESHES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TABLES = (
    "Test 4\nHeight (mm),20\n\ntime (min),stress [kPa],e\n0,12.5,1.52\n1,100,1.405\n2,1600,0.9\n",
    "date;time;s\n;;mm\n15.01.2024;09:00;1,5\n16.01.2024;10:30;2,25\n01.02.2024;11:00;1.003,5\n",
    '# logger\nt a\n0:00:30 1e-3\n0:01:00 "2 mm"\n0:02:00 n/a\n0:04:00 5%\n',
    "日付\t沈下量(cm)\n令和6年2月3日\t1.5\nR6.2.14\t2\n2024/03/01 9:00\t欠測\n",
)


@contextmanager
def clear_error(path):
    try:
        yield
    except InputError as error:
        message = str(error)
    except Exception as error:
        error.add_note(f"The file held {path.read_bytes()[:3000]!r}")
        raise
    else:
        return
    assert message.startswith(str(path))
    assert message.endswith((".", "?"))
    assert len(message) < 5000


@pytest.mark.parametrize(
    ("name", "read"),
    [("terzaghi", prepare_case), ("tamura-sekine", prepare_case), ("triaxial", read_element_test)],
)
def test_input_files(tmp_path, name, read):
    raw, path = example_files(name)[f"{name}.toml"], tmp_path / "input.toml"
    raw = raw.replace(b"[mesh]", b"[mesh]\ndivisions = [3, 2]" if "-" in name else b"[mesh]")
    for chance in seeds(30):
        tables = altered(tomllib.loads(raw.decode()), chance)
        for content in (damaged(raw, chance), tomlkit.dumps(tables).encode()):
            path.write_bytes(content)
            with clear_error(path):
                read(path)


@pytest.mark.parametrize("source", [*sorted(path.name for path in MESHES.glob("*-*")), "a.vtu"])
def test_meshes(tmp_path, source):
    path = tmp_path / source
    if source == "a.vtu":
        pyvista.read(MESHES / "mixed1-numbered-legacy.vtk").save(path, binary=False)
    raw = (path if path.exists() else MESHES / source).read_bytes()
    for chance in seeds(15):
        path.write_bytes(damaged(raw, chance))
        with clear_error(path), blamed_on(str(path), {}):
            read_mesh(path, 1.0, axisymmetric=True)


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["t (s)", "e"], [1, 2.5], [2, 3.5]):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("number", range(len(TABLES) + 1))
def test_tables(tmp_path, number):
    raw, path = [*map(str.encode, TABLES), workbook()][number], tmp_path / "table.csv"
    for chance in seeds(60 if number < len(TABLES) else 10):
        path.write_bytes(damaged(raw, chance))
        with clear_error(path):
            table = read_table(path)
            table.setting("height")
            for column in table.columns:
                with clear_error(path):
                    assert len(column.seconds(default="s")) == len(table)
                with clear_error(path):
                    assert len(column.values("m", default="m")) == len(table)
