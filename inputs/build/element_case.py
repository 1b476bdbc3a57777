"""From an input file to an element test."""

from collections.abc import Mapping

import numpy as np

from clayfem.core.errors import blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.unit_slips import specimen_slips
from clayfem.inputs.schema.files import ElementFile, validate
from clayfem.inputs.text.document import Document, Source, read_document
from clayfem.models.element_test import ElementTest
from clayfem.models.law import InitialStateError, Overburden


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
        overburden = Overburden(vertical, test.ocr * vertical + test.pop, np.zeros(1), 0.0)
        try:
            stress, state = law.start(overburden, test.k0)
        except InitialStateError as error:
            raise ParameterError("test", error.text) from None
    element_test = ElementTest(
        law, test.kind, stress, state, test.strain, test.steps, test.strain_rate, test.hold
    )
    return document, element_test, list(specimen_slips(file))
