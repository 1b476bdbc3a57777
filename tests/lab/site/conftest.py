import pytest

import clayfem
from laboratory.investigation import ags_text, example_groups


@pytest.fixture
def groups():
    return example_groups()


@pytest.fixture
def drafted(tmp_path):
    """The summary for a file's groups, text or bytes."""

    def draft(content, output=None, **options):
        content = ags_text(content) if isinstance(content, dict) else content
        path = tmp_path / "site.ags"
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return clayfem.site(path, output, **options).summary

    return draft
