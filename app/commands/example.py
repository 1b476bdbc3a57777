"""`clayfem example`."""

from argparse import Namespace
from pathlib import Path

from clayfem.commands import options as shared
from clayfem.commands.terminal import print_table


def add_to(commands: shared.Commands) -> None:
    job = "list the examples, or write one into the current folder"
    parser = shared.add_command(commands, "example", job, execute)
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to write")


def execute(options: Namespace) -> None:
    from clayfem.core.errors import InputError
    from clayfem.inputs.examples import example_command, example_files, example_titles

    if options.name is None:
        print_table(list(example_titles().items()))
        print("Write one here with: clayfem example NAME")
        return
    name = options.name.removesuffix(".toml")
    files = {Path(file_name): content for file_name, content in example_files(name).items()}
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(f"{path}: it exists, and differs from the example. Rename it first.")
    for path, content in files.items():
        if not path.exists():
            try:
                path.write_bytes(content)
            except BaseException:
                path.unlink(missing_ok=True)  # half a file would be taken for the user's
                raise
    print(f"Wrote {', '.join(map(str, files))}. Run it with: {example_command(name)}")
