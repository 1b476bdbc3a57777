"""Settlement and pore pressure of clay ground by Biot finite elements.

The names in `__all__` are the public interface. Each is imported when it is first used, which
keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clayfem.api.analysis import run, safety
    from clayfem.api.convergence import converge
    from clayfem.api.design import design
    from clayfem.api.element_test import element
    from clayfem.api.forecast import forecast
    from clayfem.api.outcome import AnalysisStoppedError
    from clayfem.api.pictures import cutaway, figures, read_results, report
    from clayfem.api.shaking import shake
    from clayfem.api.studies import fit, sweep
    from clayfem.core.errors import InputError
    from clayfem.core.parameters import measured_in
    from clayfem.lab.functions import (
        lab_anisotropy,
        lab_bender,
        lab_disturbance,
        lab_oedometer,
        lab_plasticity,
        lab_simple_shear,
        lab_triaxial,
    )
    from clayfem.lab.site.function import site
    from clayfem.models.own_law import OwnLaw
    from clayfem.postprocess.results import Results

__all__ = [
    "AnalysisStoppedError",
    "InputError",
    "OwnLaw",
    "Results",
    "converge",
    "cutaway",
    "design",
    "element",
    "figures",
    "fit",
    "forecast",
    "lab_anisotropy",
    "lab_bender",
    "lab_disturbance",
    "lab_oedometer",
    "lab_plasticity",
    "lab_simple_shear",
    "lab_triaxial",
    "measured_in",
    "read_results",
    "report",
    "run",
    "safety",
    "shake",
    "site",
    "sweep",
]

_HOMES = {
    "api.analysis": ["run", "safety"],
    "api.convergence": ["converge"],
    "api.design": ["design"],
    "api.element_test": ["element"],
    "api.forecast": ["forecast"],
    "api.outcome": ["AnalysisStoppedError"],
    "api.pictures": ["cutaway", "figures", "read_results", "report"],
    "api.shaking": ["shake"],
    "api.studies": ["fit", "sweep"],
    "core.errors": ["InputError"],
    "core.parameters": ["measured_in"],
    "lab.functions": [name for name in __all__ if name.startswith("lab_")],
    "lab.site.function": ["site"],
    "models.own_law": ["OwnLaw"],
    "postprocess.results": ["Results"],
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
