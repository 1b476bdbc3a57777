"""Kinds of value that many tables of an input file share."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from clayfem.core.parameters import Length, Time, one_or_more, pair


def _number_as_name(value: object) -> object:
    return str(value) if type(value) is int else value


Name = Annotated[str, Field(min_length=1), BeforeValidator(_number_as_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(one_or_more)]
Range = Annotated[tuple[Length, Length], pair("[from, to]")]
Size = Annotated[Length, Field(gt=0)]
Duration = Annotated[Time, Field(ge=0)]
