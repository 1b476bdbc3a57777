"""From an input file to an element test."""

from collections.abc import Mapping

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.stress_history import strength_warning, su_refusal, yield_stress_warning
from clayfem.inputs.review.unit_slips import specimen_slips
from clayfem.inputs.schema.files import ElementFile, TestTable, validate
from clayfem.inputs.text.document import Document, Source, read_document
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.clay.past_stress import past_stress_for
from clayfem.models.element_test import ElementTest
from clayfem.models.law import InitialStateError, Overburden, SoilLaw
from clayfem.models.strength import STRAIN_RATE, undrained_strength


def read_element_test(
    source: Source, overrides: Mapping[str, object] | None = None
) -> tuple[Document, ElementTest, list[str]]:
    """The file, its test and any warnings. Raises InputError."""
    document = read_document(source, overrides)
    with blamed_on(document.source, document.data):
        file = validate(ElementFile, document.data)
        test = file.test
        law = file.material_named(test.material, "test.material").law
        vertical = np.array([test.vertical_stress])
        overburden = Overburden(vertical, _past_stress(test, law, vertical), np.zeros(1), 0.0)
        try:
            stress, state = law.start(overburden, test.k0)
        except InitialStateError as error:
            raise ParameterError("test", error.text) from None
    warnings, rate = list(specimen_slips(file)), test.strain_rate
    if test.yield_stress is not None:
        warnings += yield_stress_warning("test", np.array([test.yield_stress]), vertical)
    if test.su:
        of_law = undrained_strength(law, stress, state)
        warnings += strength_warning("test", np.array([test.su]), of_law, not test.past_stress_keys)
        rate = rate or (STRAIN_RATE if law.is_viscous else None)
    specimen = ElementTest(law, test.kind, stress, state, test.strain, test.steps, rate, test.hold)
    return document, specimen, warnings


def _past_stress(test: TestTable, law: SoilLaw, vertical: Floats) -> Floats:
    if test.yield_stress is not None:
        return np.maximum(vertical, test.yield_stress)
    if test.past_stress_keys or not test.su:
        return test.ocr * vertical + test.pop
    if not isinstance(law, CriticalStateClay):
        raise ParameterError("test.su", su_refusal(law))
    return past_stress_for(law, np.array([test.su]), vertical, test.k0)
