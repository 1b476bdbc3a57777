"""Checks on the states of a run: do they balance, and does the theory still hold?"""

from collections.abc import Iterator

import numpy as np

from clayfem.fem.checks.increment import Increment, largest_principal
from clayfem.fem.checks.sinking import SinkingCheck
from clayfem.fem.checks.void_ratio import VoidRatioCheck
from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State
from clayfem.models.tensors import trace

BALANCE_LIMIT = 1e-5
# Forces under this share of those at rest are lost in the round-off of the stresses.
LEAST_FORCE = 1e-8
LARGE_STRAIN = 0.2
SOFTENING_STIFFNESS = -2e-3  # over the elastic stiffness
# The edge of any load is singular. A doubt needs this share of the ground's straining behind it.
NOTABLE_SHARE = 0.05


class Diagnostics:
    def __init__(self, discretization: Discretization) -> None:
        self._discretization, problem = discretization, discretization.problem
        self._may_soften = problem.per_element(lambda layer: layer.soil.may_soften)
        at_rest = np.abs(discretization.initial.stress).max(axis=(1, 2))
        volumes = discretization.element_volumes
        self._least_force = LEAST_FORCE * float(volumes @ at_rest) / min(problem.mesh.extent)
        names = (
            "force_balance", "water_balance", "strain", "strained_element",
            "straining", "softening", "most_softening", "softened_element",
        )  # fmt: skip
        self.findings = dict.fromkeys(names, 0.0)
        self._voids = VoidRatioCheck(discretization, self.findings)
        self._sinking = SinkingCheck(discretization, self.findings)

    @property
    def force_balance(self) -> float:
        return self.findings["force_balance"]

    @property
    def water_balance(self) -> float:
        return self.findings["water_balance"]

    def update(self, state: State, increment: Increment) -> None:
        discretization, balance, found = self._discretization, state.balance, self.findings
        volumes, strain = discretization.element_volumes, discretization.element_means(state.strain)
        losses = volumes * trace(strain)
        if state.laid is not None:
            losses = (discretization.reference(state).volumes * trace(state.strain)).sum(axis=1)
        lost = float(losses @ ~discretization.problem.is_dry)
        for name, error, scale in (
            ("force_balance", balance.force_error, max(balance.force_scale, self._least_force)),
            ("water_balance", abs(state.expelled - lost), balance.water_scale),
        ):
            found[name] = max(found[name], error / scale if scale else 0.0)

        self._voids.update(state)
        self._sinking.update(state)
        sizes = largest_principal(strain)
        large = (volumes * sizes) @ (sizes > LARGE_STRAIN)
        if large > NOTABLE_SHARE * (volumes @ sizes) and sizes.max() > found["strain"]:
            found["strain"], found["strained_element"] = float(sizes.max()), int(sizes.argmax())

        sizes = increment.straining / volumes
        softens = self._may_soften & (increment.work < SOFTENING_STIFFNESS * increment.elastic_work)
        softening = float((volumes * sizes) @ softens)
        found["straining"] += float(volumes @ sizes)
        found["softening"] += softening
        if softening > found["most_softening"]:
            found["most_softening"] = softening
            found["softened_element"] = int((sizes * softens).argmax())

    def warnings(self) -> Iterator[str]:
        found, place_of = self.findings, self._discretization.element_text
        for name, error in (("forces", self.force_balance), ("water", self.water_balance)):
            if error > BALANCE_LIMIT:
                yield (
                    f"the {name} balance only to {error:.1g}. Look for stiffnesses or "
                    "permeabilities that differ by very many orders of magnitude."
                )
        yield from self._voids.warnings()
        if found["strain"] and not self._discretization.problem.large_strain:
            yield (
                f"strains reach {100 * found['strain']:.0f} % near "
                f"{place_of(int(found['strained_element']))}, beyond small-strain theory. It "
                "ignores that drainage paths shorten and that loads sink into the ground, so take "
                'these results as rough. Set strain = "large" at the top of the file.'
            )
        else:
            yield from self._sinking.warnings()
        if found["softening"] > NOTABLE_SHARE * found["straining"]:
            yield (
                f"the ground softens, most near {place_of(int(found['softened_element']))}. Strain "
                "then gathers in a band as thin as the elements allow, so the answer depends on "
                'the mesh. See by how much with "clayfem converge".'
            )
