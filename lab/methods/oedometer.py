"""A whole compression test, to the parameters of Sekiguchi-Ohta clay."""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from clayfem.lab.methods import swelling
from clayfem.lab.methods.assumptions import SourcedValues, at_rest
from clayfem.lab.methods.compression import Compression
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.replay import Replay, replay
from clayfem.lab.methods.swelling import SWELLING_ORIGIN, RecompressionIndices


@dataclass(frozen=True)
class Oedometer:
    curve: CompressionCurve
    is_isotropic: bool
    compression: Compression
    kappa: float | None  # as measured
    recompression: RecompressionIndices | None
    parameters: SourcedValues  # without kappa where that is not known

    @property
    def has_variable_kappa(self) -> bool:
        found = self.recompression
        return bool(found and found.grows and found.end < self.compression.lambda_)

    @property
    def yield_stress(self) -> float:
        return self.compression.preconsolidation or float(self.curve.stress[0])

    def replays(self) -> dict[str, Replay]:
        """The test run on the law with a constant kappa, and with a variable one if it grows."""
        from clayfem.models.clay.sekiguchi_ohta.law import SekiguchiOhta

        table: dict[str, Any] = {key: value for key, (value, _) in self.parameters.items()}
        if self.is_isotropic:
            table["k0_nc"] = 1.0
        tables = {"constant kappa": table}
        if self.recompression and self.has_variable_kappa:
            indices = {"start": self.recompression.start, "end": self.recompression.end}
            tables["variable kappa"] = table | {"variable_kappa": indices}
        try:
            laws = {name: SekiguchiOhta.model_validate(one) for name, one in tables.items()}
        except ValidationError:
            raise LabError("these parameters make no possible clay.") from None
        return {
            name: replay(
                law,
                self.curve,
                self.yield_stress,
                isotropic=self.is_isotropic,
                restarts=law.variable_kappa is not None,
            )
            for name, law in laws.items()
        }


def interpret(
    curve: CompressionCurve, compression: Compression, is_isotropic: bool, known: SourcedValues
) -> Oedometer:
    """What is `known` overrules what the test measures."""
    lateral = {} if curve.mean_stress is None else swelling.lateral_constants(curve, compression)
    rest, mean = at_rest(lateral | known), curve.stress
    if not is_isotropic:
        past = compression.preconsolidation or float(curve.stress[0])
        mean = swelling.mean_stress(curve, past, rest["k0_nc"][0], rest["poisson"][0])
    low, high = compression.virgin_range
    parameters = {"lambda": (compression.lambda_, f"the virgin line, {low:.4g} to {high:.4g} kPa")}
    is_inferred = not is_isotropic and curve.mean_stress is None
    kappa = curve.swelling_slope(mean)
    if kappa is not None:
        parameters["kappa"] = kappa, SWELLING_ORIGIN if is_inferred else "unloading, against ln p'"
    if "kappa" in known:
        parameters["kappa"] = known["kappa"]
    parameters["e0"] = curve.initial_void_ratio, "the specimen at the start of the test"
    found = swelling.recompressions(curve, mean, compression)
    recompression = next((one for one in found if one.grows), found[0] if found else None)
    return Oedometer(curve, is_isotropic, compression, kappa, recompression, parameters | rest)
