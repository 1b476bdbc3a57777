import numpy as np

import clayfem
from clayfem.shaking.reports.report import ShakingResults
from clayfem.studies.results import StudyResults
from support import example

TEXT = "<script>$x$ & y</script>"
SHOWN = "&lt;script&gt;$x$ &amp; y&lt;/script&gt;"


def test_a_run_shows_its_answers_and_a_chart():
    overrides = {"title": TEXT, "probe.base.name": TEXT, "output.fields": False}
    html = clayfem.run(example("terzaghi"), overrides=overrides)._repr_html_()
    assert f"<h3>{SHOWN}</h3>" in html
    assert 'hand_check.settlement_m</td><td style="text-align: left">0.1<' in html
    assert 'alt="Settlement (m), Excess pore pressure (kPa)"' in html
    assert "<script" not in html


def test_an_element_test_shows_its_curves():
    html = clayfem.element(example("triaxial"))._repr_html_()
    assert "final.q_kPa" in html
    assert "<img" in html


def test_every_kind_shows_its_tables_with_text_as_text():
    summary = {"status": "stopped", "reason": TEXT, "warnings": [TEXT], TEXT: {"a": [TEXT]}}
    table = {TEXT: np.array([TEXT]), "value": np.array([1.25])}
    for results in (
        clayfem.Results(table, summary),
        StudyResults(table, {}, summary, None),
        ShakingResults({"resonance.csv": table}, summary, None),
    ):
        html = results._repr_html_()
        assert html.count(SHOWN) == 6
        assert ">1.25<" in html
        assert "<script" not in html
