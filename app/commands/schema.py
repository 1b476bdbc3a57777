"""`clayfem schema`."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from clayfem.commands import options as shared

SCHEMA, REFERENCE = "clayfem.schema.json", "input-reference.md"


def add_to(commands: shared.Commands) -> None:
    job = "print the JSON Schema with which editors complete and check input files"
    parser = shared.add_command(commands, "schema", job, execute)
    parser.add_argument(
        "--reference", action="store_true", help="print the input reference instead, in Markdown"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="write both there instead")


def execute(options: Namespace) -> None:
    from clayfem.postprocess.files.output import add_files
    from clayfem.postprocess.results import summary_head
    from clayfem.reference.json_schema import json_schema
    from clayfem.reference.markdown import input_reference

    schema = json_schema()
    texts = {SCHEMA: json.dumps(schema, indent=1) + "\n", REFERENCE: input_reference(schema)}
    files = {name: text.encode("utf-8") for name, text in texts.items()}
    if options.output is None:
        sys.stdout.buffer.write(files[REFERENCE if options.reference else SCHEMA])
        return
    add_files(options.output, files, summary_head(schema["title"], None))
    path = (options.output / SCHEMA).as_posix()
    print(f"Wrote {path} and {REFERENCE}. Begin an input file with:\n#:schema {path}")
