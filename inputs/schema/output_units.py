"""The units that a user chooses for reports and figures."""

from typing import Self

from pydantic import Field, model_validator

from clayfem.core.parameters import InputTable, ParameterError
from clayfem.inputs.text.units import factor, is_known_unit

_BASES = {"length": "m", "settlement": "m", "time": "s", "stress": "kPa"}


class UnitsTable(InputTable):
    length: str | None = Field(None, description='the unit of r and z, such as "cm"')
    settlement: str | None = Field(None, description='the unit of displacements, such as "mm"')
    time: str | None = Field(None, description='the unit of time, such as "days"')
    stress: str | None = Field(None, description='the unit of stress and pressure, such as "tf/m2"')

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, unit in self.model_dump(exclude_none=True).items():
            if not is_known_unit(unit, like=_BASES[key]):
                raise ParameterError(
                    key, f'"{unit}" is not a unit of {key}. Give one such as "{_BASES[key]}".'
                )
        return self

    def sizes(self) -> dict[str, tuple[str, float]]:
        """Each chosen unit, with its size in m, s or kPa."""
        chosen = self.model_dump(exclude_none=True)
        return {key: (unit, factor(unit, _BASES[key])) for key, unit in chosen.items()}
