"""A laboratory's table, whose columns are found by the role that they play."""

import os
from collections.abc import Mapping
from copy import copy
from typing import Self

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.tabular.column import DataColumn
from clayfem.inputs.tabular.table import read_table
from clayfem.lab.readers.settings import Settings

File = str | os.PathLike[str]
Roles = Mapping[str, tuple[str, ...]]  # the patterns of each role's heading, the surest first

SIGMA = "(sigma|\N{GREEK SMALL LETTER SIGMA})"
VOID_RATIO = (r"^void ratio$|^e$", r"^(?!undisturbed).*void|間[隙げ]き?比")
TIME = ("elapsed|経過", r"^(?!.*(root|sqrt|log)).*(\btime\b|時間)|^t\b", r"^date|日時|時刻")
# The greatest stress of a test on soil, in kPa. In kgf/cm2, tsf or MPa it would be less.
_USUAL_KILOPASCALS = (100.0, 15_000.0)


class Sheet:
    def __init__(self, path: File, roles: Roles, settings: Settings) -> None:
        self.table, self.settings, self._roles = read_table(path), settings, roles
        self.source = self.table.source
        self._columns: dict[str, str] = settings.value("column") or {}
        self._units: dict[str, str] = settings.value("unit") or {}
        for role in (*self._columns, *self._units):
            if role not in roles:
                raise self.fault(f'no column has the role "{role}". {suggestion(role, roles)}')

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.source}: {text}")

    def warn(self, text: str) -> None:
        self.settings.warnings.append(text)

    def is_named(self, role: str) -> bool:
        return role in self._columns

    def naming(self, role: str, label: str) -> Self:
        named = copy(self)
        named._columns = self._columns | {role: label}
        return named

    def with_roles(self, *roles: str) -> Self:
        """Heeding the user's choice of columns for these roles alone."""
        kept = copy(self)
        kept._columns = {role: key for role, key in self._columns.items() if role in roles}
        return kept

    def candidates(self, role: str) -> list[DataColumn]:
        if role in self._columns:
            return [self.table.column(self._columns[role])]
        taken = {self.table.column(key).label for key in self._columns.values()}
        found = self.table.matching(*self._roles[role])
        return [column for column in found if column.label not in taken and any(column.cells)]

    def has(self, role: str) -> bool:
        return bool(self.candidates(role))

    def first_of(self, *roles: str) -> str:
        """Of roles that can stand for each other, the one that the user named or the table has."""
        found = [*filter(self.is_named, roles), *filter(self.has, roles)]
        if not found:
            raise self._not_told([], roles)
        return found[0]

    def column(self, role: str) -> DataColumn:
        if len(found := self.candidates(role)) != 1:
            raise self._not_told(found, (role,))
        return found[0]

    def has_unit(self, role: str, like: str) -> bool:
        return role in self._units or self.column(role).states_unit(like)

    def values(self, role: str, wanted: str) -> Floats:
        """A plain number needs no unit, and any other must have one."""
        column, unit = self.column(role), self._units.get(role)
        if column.is_dates and wanted == "s":
            return column.seconds()
        if wanted and not self.has_unit(role, wanted):
            raise self._no_unit(role, wanted)
        return column.values(wanted, unit, default="")

    def stress(self, role: str, like: str | None = None) -> Floats:
        """Bare numbers are kPa where those of the role `like`, or their own, have that size."""
        if self.has_unit(role, "kPa"):
            return self.values(role, "kPa")
        column, (least, most) = self.column(role), _USUAL_KILOPASCALS
        if like and self.has_unit(like, "kPa"):
            raise self._no_unit(role, "kPa")
        if not least <= np.nanmax(np.abs(self.column(like or role).numbers()), initial=0) <= most:
            raise self._no_unit(role, "kPa")
        self.warn(
            f'"{column.label}" has no unit, and is taken as kPa. '
            f"If it is not, give --unit {role}=UNIT."
        )
        return column.numbers()

    def strain(self, role: str, least: float) -> Floats:
        """Bare numbers over 1 are percent, and those that reach `least` at most 0.7 are plain."""
        column = self.column(role)
        if self.has_unit(role, ""):
            return self.values(role, "")
        greatest = np.nanmax(np.abs(column.numbers()), initial=0)
        if 1 < greatest < 100:
            self.warn(f'"{column.label}" has no unit. It exceeds 1, and is taken as percent.')
            return column.numbers() / 100
        # The name under which `clayfem element` writes its plain strains.
        if least <= greatest <= 0.7 or self.table.matching("^p eff kpa$"):
            return column.numbers()
        raise self._no_unit(role, "%")

    def whole_rows(self, *roles: str, counts_from_first: bool = False) -> Self:
        """Without the rows that have a gap in one of these roles."""
        keep = np.ones(len(self.table), dtype=bool)
        for column in map(self.column, roles):
            column.check_filled()
            keep &= ~np.isnan(column.seconds() if column.is_dates else column.numbers())
            if counts_from_first and not keep[0]:
                raise column.fault("is a gap in the row that the others count from. Fill it in.", 0)
        if not keep.any():
            raise self.fault(f"too few points: no row has its {' and '.join(roles)}. Fill them in.")
        if not keep.all():
            line = self.table.columns[0].lines[int(keep.argmin())]
            self.warn(f"Rows with a gap are left out: {(~keep).sum()}, the first on line {line}.")
        return self._with_rows(keep)

    def groups(self, role: str) -> dict[str, Self]:
        """The rows under each name in this column. An empty cell goes on from the one above."""
        names: list[str] = []
        for text in self.candidates(role)[0].cells if self.has(role) else [""] * len(self.table):
            names.append(text or (names[-1] if names else ""))
        every = np.array(names)
        return {name: self._with_rows(every == name) for name in dict.fromkeys(names)}

    def chosen(self, role: str) -> Self:
        """The rows of the one specimen or soil that the option of this name asks for."""
        groups, wanted = self.groups(role), self.settings.value(role)
        if wanted is None:
            # Under "Sample", some loggers count their readings.
            if len(groups) == 1 or (role == "specimen" and len(groups) == len(self.table)):
                return self
            raise self.fault(
                f"it holds {len(groups)} {role}s: {', '.join(list(groups)[:20])}. "
                f"Choose one with --{role}."
            )
        self.column(role)
        for name, group in groups.items():
            if name.casefold() == wanted.casefold():
                return group
        raise self.fault(f'no {role} is named "{wanted}". {suggestion(wanted, groups)}')

    def _with_rows(self, keep: np.ndarray) -> Self:
        part = copy(self)
        part.table = self.table.rows(keep)
        return part

    def _not_told(self, found: list[DataColumn], roles: tuple[str, ...]) -> InputError:
        for role in () if found else roles:
            for column in self.table.matching(*self._roles[role]):
                column.check_filled()
        labels = ", ".join(f'"{column.label}"' for column in (found or self.table.columns)[:20])
        return self.fault(
            f"{'more than one' if found else 'none'} of {labels} looks like the "
            f"{' or '.join(roles).replace('_', ' ')}. Give --column {roles[0]}=HEADING."
        )

    def _no_unit(self, role: str, example: str) -> InputError:
        column = self.column(role)
        return column.fault(
            f'its unit cannot be told. Put it in the heading, as in "{column.name} '
            f'({"mm" if example == "m" else example})", or give --unit {role}=UNIT.'
        )
