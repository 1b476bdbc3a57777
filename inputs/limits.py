"""Sizes beyond which input is refused, before any memory is taken."""

from clayfem.core.parameters import ParameterError

MAX_ELEMENTS = 500_000
MAX_LINE_POINTS = 1_000  # of a line or a polygon in a section
MAX_DESIGN_RUNS = 100
MAX_SURVEY_POINTS = 1_000  # of a measured line
MAX_PLATES = 1_000  # in a forecast's table
MAX_PLATE_ROWS = 200_000  # of that whole table
MAX_SUBLAYERS = 2_000  # of a shaken column
MAX_SHAKINGS = 200  # sweeps and records, times the states that each shakes
MAX_SHAKEN_TESTS = 5_000  # in a table of amplitudes
MAX_SWEEP_RUNS = 100_000
MAX_STUDY_PARAMETERS = 50  # of a fit or a sweep
MAX_INPUT_BYTES = 1_000_000
MAX_MESH_BYTES = 200_000_000
MAX_FILE_BYTES = 50_000_000  # of a table or a record
MAX_AGS_BYTES = 100_000_000
MAX_AGS_ROWS = 200_000  # in the groups that are used
MAX_TABLE_CELLS = 5_000_000
MAX_NESTING = 16  # of tables and lists in an input file
MAX_LIST_LENGTH = 50_000  # of values, such as times
MAX_ENTRIES = 2_000  # of one kind of table, such as [[stage]]


def check_element_count(count: int, key: str) -> None:
    if count > MAX_ELEMENTS:
        raise ParameterError(
            key, f"it makes {count:,} elements, and the limit is {MAX_ELEMENTS:,}. Use fewer."
        )
