"""The runs of a sweep: a grid, lists side by side, or a seeded sample."""

import itertools
import math
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError, blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.inputs.limits import MAX_SWEEP_RUNS
from clayfem.inputs.schema.files import RunFile, validate
from clayfem.inputs.schema.studies import SweepParameter, SweepTable
from clayfem.inputs.text.document import Document, read_document
from clayfem.studies.variables import Variable, distribution_of, find_variables

_TABLE = "sweep.parameters"


@dataclass(frozen=True)
class Design:
    variables: list[Variable]
    rows: list[tuple[Any, ...]]  # a value of each variable, in m, s and kPa

    def settings(self, run: int) -> dict[str, object]:
        pairs = zip(self.variables, self.rows[run], strict=True)
        return {variable.key: variable.setting(value) for variable, value in pairs}


def design_of(document: Document, table: SweepTable) -> Design:
    """Raises ParameterError."""
    variables = find_variables(document, list(table.parameters), _TABLE)
    pairs = list(zip(variables, table.parameters.values(), strict=True))
    if table.is_sample:
        quantiles = _unit_sample(table).T
        columns = [_drawn(*pair, own) for pair, own in zip(pairs, quantiles, strict=True)]
    else:
        _check_lengths(table)
        columns = [_listed(*pair) for pair in pairs]
    rows = itertools.product(*columns) if table.method == "grid" else zip(*columns, strict=True)
    design = Design(variables, list(rows))
    _check_some_run(document, design)
    return design


def _check_lengths(table: SweepTable) -> None:
    lengths = {key: one.count or len(one.values or ()) for key, one in table.parameters.items()}
    first = next(iter(lengths))
    if table.method == "grid" and (runs := math.prod(lengths.values())) > MAX_SWEEP_RUNS:
        raise ParameterError(
            _TABLE,
            f"the grid has {runs:,} runs, and the limit is {MAX_SWEEP_RUNS:,}. Use fewer values, "
            'or method = "sobol".',
        )
    for key, length in lengths.items():
        if table.method == "list" and length != lengths[first]:
            raise ParameterError(
                f"{_TABLE}.{key}",
                f"it has {length} values, and {first} has {lengths[first]}. Give each as many.",
            )


def _listed(variable: Variable, entry: SweepParameter) -> list[Any]:
    key = f"{_TABLE}.{variable.key}"
    if entry.values is None:
        spread = distribution_of(variable, entry, key)
        return list(map(spread.unscaled, np.linspace(spread.low, spread.high, entry.count or 0)))
    if variable.unit is None:
        return entry.values
    return [
        variable.amount(value, key) if type(value) in (int, float, str, date, datetime) else value
        for value in entry.values
    ]


def _unit_sample(table: SweepTable) -> Floats:
    """(runs, parameters), spread evenly from 0 to 1."""
    from scipy.stats import qmc

    count, generator = table.samples or 0, np.random.default_rng(table.seed)
    size = len(table.parameters)
    if table.method == "sobol":
        sequence = qmc.Sobol(size, seed=generator)
        return np.asarray(sequence.random_base2(math.ceil(math.log2(count)))[:count])
    return np.asarray(qmc.LatinHypercube(size, seed=generator).random(count))


def _drawn(variable: Variable, entry: SweepParameter, quantiles: Floats) -> list[Any]:
    from scipy.stats import truncnorm

    if entry.values is not None:
        values = _listed(variable, entry)
        return [values[int(share * len(values))] for share in quantiles]
    spread = distribution_of(variable, entry, f"{_TABLE}.{variable.key}")
    if spread.centre is None:
        return list(map(spread.unscaled, spread.low + quantiles * (spread.high - spread.low)))
    low, high = ((bound - spread.centre) / spread.sd for bound in (spread.low, spread.high))
    deviates = truncnorm.ppf(quantiles.clip(1e-12, 1 - 1e-12), low, high)
    return list(map(spread.unscaled, spread.centre + spread.sd * deviates))


def _check_some_run(document: Document, design: Design) -> None:
    """A value that is refused makes a row. Where every one is, the sweep itself is at fault."""
    errors = []
    for run in np.unique(np.linspace(0, len(design.rows) - 1, 20).astype(int)):
        try:
            data = read_document(document.data, design.settings(run)).data
            with blamed_on("input", data):
                validate(RunFile, data)
        except InputError as error:
            errors.append(str(error).splitlines()[0].removeprefix("input: "))
        else:
            return
    if len(errors) == len(design.rows) or len(set(errors)) == 1:
        raise ParameterError(_TABLE, f"the runs are refused. The first: {errors[0]}")
