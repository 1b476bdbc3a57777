"""Write docs/evidence/validation.md and its figures. From the checkout's root:

    python -m benchmarks.validation [SECTION...]

A section is a module here whose `section()` returns Markdown that starts with a `##` heading.
One that is not named, or whose data is absent, keeps the text that it has.
"""

import argparse
import re
from importlib import import_module

from .markdown import DOCS, MissingDataError

SECTIONS = ("footing", "stiff_footing", "honmoku", "kaolin", "peat", "plates", "shaking_table")
PAGE = DOCS / "evidence" / "validation.md"
HEAD = """\
# Validation

Validation compares the soil models with published measurements. [Verification](verification.md)
shows that the equations are solved correctly. The sources are in the
[bibliography](../theory/bibliography.md).

This command writes the page. The kaolin data, the plates' readings and the El Centro records belong
to others and are not distributed with clayfem. A section is left as it is unless its files are in
`../shared/data`.

```sh no-test
python -m benchmarks.validation
```
"""
TAIL = """\
<!-- end -->
## Other field records

One embankment is the only field record that a full analysis has been held against, and only its
settlement. No footing, tank, pore pressure, lateral movement or failure in the field has been. To
compare a run with your own gauges, see [monitoring](../guide/monitoring.md).
"""


def main() -> None:
    parser = argparse.ArgumentParser(description="Write docs/evidence/validation.md.")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section is named {unknown.pop()}. Use {', '.join(SECTIONS)}.")
    parts = re.split(r"<!-- (\w+) -->", PAGE.read_text("utf-8") if PAGE.exists() else "")
    texts = dict(zip(parts[1::2], parts[2::2], strict=True))
    for name in chosen:
        try:
            texts[name] = import_module(f".{name}", __package__).section()
            print(f"{name}: written")
        except MissingDataError as error:
            print(f"{name}: left as it was, because {error}")
    body = [f"<!-- {name} -->\n{texts[name].strip()}\n" for name in SECTIONS if name in texts]
    PAGE.write_text("\n".join([HEAD, *body, TAIL]), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
