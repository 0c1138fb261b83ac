import subprocess
import sys
from pathlib import Path

from edislint.diagnostics.codes import NAMES, STRICT
from edislint.report.rule_reference import reference_page
from edislint.rules.catalog import RULES, explain

ROOT = Path(__file__).parents[2]


def test_every_code_has_a_rule_in_a_file_of_its_name():
    assert list(RULES) == list(NAMES)
    for code, name in NAMES.items():
        assert code in (ROOT / "edislint/rules" / f"{name.replace('-', '_')}.py").read_text("utf-8")


def test_strict_rules_are_warnings():
    assert {RULES[code].severity for code in STRICT} == {"warning"}


def test_the_codes_can_be_had_without_the_rules():
    program = "import sys, edislint.diagnostics.codes; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {name for name in loaded if name.startswith("edislint.")} == {
        "edislint.diagnostics",
        "edislint.diagnostics.codes",
    }


def test_an_explanation_shows_a_file_again_only_if_it_changes():
    text = explain(RULES["EDI101"])
    assert text.startswith("# EDI101: declared-type\n")
    assert (text.count("`pyproject.toml`:"), text.count("`app.py`:")) == (1, 2)


def test_the_reference_page_is_current():
    assert (ROOT / "docs/rules.md").read_text("utf-8") == reference_page(), (
        "run: python -m edislint.report.rule_reference > docs/rules.md"
    )
