"""Write docs/evidence/verification.md and its figures. From the checkout's root:

python -m benchmarks.verification
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ..validation.markdown import DOCS
from .page import Page


def main() -> int:
    with TemporaryDirectory() as scratch:
        page = Page(DOCS, Path(scratch))
        (DOCS / "evidence" / "verification.md").write_text(page.text(), "utf-8", newline="\n")
    for title in page.failures:
        print(f"beyond its limit: {title}", file=sys.stderr)
    return 1 if page.failures else 0


if __name__ == "__main__":
    sys.exit(main())
