"""Files of each released format must always open."""

import pytest
from samples import EXAMPLES, ROOT

import sbo_sat

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize(("kind", "cost"), [("editor", 1), ("supervisor", None), ("network", 1)])
def test_a_certificate_still_checks_against_its_model(kind, cost):
    if kind == "network":
        model = sbo_sat.load_network(EXAMPLES / "depot.wmod", secret=["van:vault"])
    else:
        model = sbo_sat.load(EXAMPLES / "cash-van.json")
    claim = sbo_sat.check(STORED / f"certificate-1-{kind}.json", model)
    assert (claim["status"], claim["cost"]) == ("optimal", cost)


def test_an_editor_still_runs():
    editor = sbo_sat.Editor(STORED / "editor-1.json")
    shown = [list(editor.step(seen)) for seen in ("leave", "north", "express", "bridge", "home")]
    assert shown == [["leave"], ["north"], [], [], ["ring", "home"]]
