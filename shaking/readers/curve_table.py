"""A user's table of G/G0 and damping against strain."""

from pathlib import Path

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.errors import InputError
from clayfem.inputs.tabular.column import DataColumn
from clayfem.inputs.tabular.table import read_table
from clayfem.shaking.readers.records import headed, without_gaps


def read_curve_table(path: Path) -> dict[str, tuple[float, ...]]:
    """The lists that a material could have given itself."""
    table = read_table(path)
    if len(table) < 2:
        raise InputError(f"{path}: it has one row. Give two or more.")
    strain = headed(table, "strain (%)", r"strain|gamma|\N{GREEK SMALL LETTER GAMMA}|ひずみ")
    ratio = headed(table, "G/G0", r"\bg ?(g ?0|g ?max)\b|modul|reduction|剛性")
    damping = headed(table, "damping (%)", r"damp|減衰", r"^(h|d|xi)\b")
    strains = _ratios(strain, None)
    # Any real soil's damping in percent passes 1, and as a ratio stays below 0.5.
    dampings = _ratios(damping, "" if np.nanmax(damping.numbers(), initial=0) <= 0.5 else None)
    ratios = _ratios(ratio, "")
    _require(strain, (strains > 0) & (strains < 1), "is not between 0 and 100 %. Mend it.")
    _require(strain, np.diff(strains, prepend=0) > 0, "does not rise. Sort the rows.")
    _require(ratio, (ratios > 0) & (ratios <= 1.1), "is no G/G0, which is from 0 to 1. Mend it.")
    _require(damping, (dampings >= 0) & (dampings <= 0.5), "is not from 0 to 50 %. Mend it.")
    found = {"strains": strains, "modulus_ratios": ratios, "dampings": dampings}
    return {key: tuple(values.tolist()) for key, values in found.items()}


def _ratios(column: DataColumn, default: str | None) -> Floats:
    if default is None and not column.states_unit(""):
        raise column.fault(
            f'it may be in percent or a plain ratio. Head it "{column.name} (%)" or '
            f'"{column.name} (-)".'
        )
    return without_gaps(column, column.values("", default=default))


def _require(column: DataColumn, holds: Mask, text: str) -> None:
    if not holds.all():
        raise column.fault(text, int(holds.argmin()))
