"""The input files that ship with clayfem. NAME.toml comes with any file called NAME.*.

An example that is only readings is NAME.csv, whose first two lines give its title and its command.
"""

import tomllib
from importlib.resources import files
from typing import Any

from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion

# The table that tells which command a file is for.
_COMMANDS = {name: name for name in ("fit", "sweep", "design")}
_COMMANDS |= {"test": "element", "mesh": "run", "column": "shake"}
_READINGS = ("lab-", "forecast")
_SITE, _SITE_TITLE = "site", "A synthetic site investigation in AGS4, to draft an input file from"


def example_titles() -> dict[str, str]:
    names = sorted(entry.name for entry in files(__name__).iterdir())
    stems = [name.removesuffix(".toml") for name in names if name.endswith(".toml")]
    titles = {stem: _tables(stem)["title"] for stem in stems if "." not in stem}
    readings = [name.removesuffix(".csv") for name in names if name.startswith(_READINGS)]
    titles |= {stem: _remark(stem, 0) for stem in readings if "." not in stem}
    return titles | {_SITE: _SITE_TITLE}


def example_files(name: str) -> dict[str, bytes]:
    if name not in (known := example_titles()):
        raise InputError(f'no example is named "{name}". {suggestion(name, known)}')
    own = (entry for entry in files(__name__).iterdir() if entry.name.startswith(f"{name}."))
    return {entry.name: entry.read_bytes() for entry in sorted(own, key=lambda entry: entry.name)}


def example_command(name: str) -> str:
    if name.startswith(_READINGS):
        return _remark(name, 1)
    if name == _SITE:
        return f"clayfem site {name}.ags"
    tables = _tables(name)
    command = next(command for table, command in _COMMANDS.items() if table in tables)
    return f"clayfem {command} {name}.toml"


def _tables(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


def _remark(name: str, line: int) -> str:
    text = files(__name__).joinpath(f"{name}.csv").read_text(encoding="utf-8")
    return text.splitlines()[line].removeprefix("# ")
