"""The random sites again, each time with one group of features added."""

from collections.abc import Callable

from .random_sites import RandomSite, random_site
from .soils import Chance

BASE = "base"


def _as_it_is(chance: Chance, site: RandomSite) -> list[str]:
    return [BASE]


def _large_strain(chance: Chance, site: RandomSite) -> list[str]:
    site.unit_problem["strain"] = "large"
    return ["large strain"]


# Each changes a site, and names what it added: nothing, if the site has no place for it.
FAMILIES: dict[str, Callable[[Chance, RandomSite], list[str]]] = {
    BASE: _as_it_is,
    "large-strain": _large_strain,
}
# Ground that is let move has no sharp collapse load, so it takes that of small strain.
MEASURED_AS = {"large-strain": BASE}


def member(family: str, seed: int) -> RandomSite | None:
    site = random_site(seed)
    added = FAMILIES[family](Chance([seed, 1]), site)
    return site._replace(features=site.features + added) if added else None
