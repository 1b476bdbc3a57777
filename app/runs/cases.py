"""A case that is ready to run."""

from collections.abc import Mapping
from dataclasses import replace

from clayfem.core.errors import blamed_on
from clayfem.fem.checks.stages import check_stages
from clayfem.fem.initial.equilibrium import balance_initial_state
from clayfem.fem.safety.strengths import check_strengths
from clayfem.inputs.build.case import Case, read_case
from clayfem.inputs.build.earlier_run import EarlierRun
from clayfem.inputs.text.document import Document, Source


def prepare_case(
    source: Source | Document,
    overrides: Mapping[str, object] | None = None,
    earlier: EarlierRun | None = None,
) -> Case:
    """Read the input, check its stages and equilibrate its initial state. Raises InputError."""
    case = read_case(source, overrides, earlier)
    with blamed_on(case.document.source, case.document.data):
        check_stages(case.discretization)
        check_strengths(case.discretization)
        balance_initial_state(case.discretization)
    if instability := case.discretization.instability:
        return replace(case, warnings=(*case.warnings, f"layer: {instability.cause.text}"))
    return case
