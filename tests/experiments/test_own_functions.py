"""Studies with the user's own methods and generators."""

import json
import warnings

import oracle
import pytest
from running import rows, sbo

import sbo_sat
from sbo_sat.experiments import run_study

MINE = """
import os, random, sys, time
import sbo_sat

def some(model, notion, k):
    print("thinking")
    return (t for t in model.transitions if t.event not in model.uncontrollable and random.random() < 0.6)

def best(model, notion, k):
    return sbo_sat.enforce(model, notion, k).disabled

def nothing(model, notion, k): return None
def raises(model, notion, k): return 1 / 0
def exits(model, notion, k): sys.exit(4)
def dies(model, notion, k): os._exit(9)
def hangs(model, notion, k): time.sleep(1000)
def number(model, notion, k): return 42
def pairs(model, notion, k): return [("a", "b")]
def stranger(model, notion, k): return [("a", "b", "c")]
def everything(model, notion, k): return model.transitions

def chain(seed, length=3, flavour="plain"):
    if seed == 1 and length == 2:
        return "no plant"
    rows = [(n, random.choice("ab"), n + 1) for n in range(length)]
    return sbo_sat.Automaton(initial=[0], secret=[length], transitions=rows)
"""
SMALL = {"states": 7, "events": 4, "controllable": 0.75}


@pytest.fixture(autouse=True)
def beside_mine(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("requirements", [{}, {"no_deadlock": True}])
def test_a_set_is_feasible_exactly_if_brute_force_says_so(tmp_path, requirements):
    study = {"notions": ["scso", "k-sso"], "k": 1, "methods": ["mine:some", "auto"], "seeds": range(40)}
    summary = run_study(study | requirements | {"generator": SMALL, "certify": True}, "out", workers=1)
    mine = [row for row in rows(tmp_path / "out") if row["method"] == "mine:some"]
    for row in mine:
        data = sbo_sat.generate("random", int(row["seed"]), **SMALL).to_dict()
        cuts, k = list(map(tuple, json.loads(row["disabled"]))), json.loads(row["k"] or "null")
        valid = oracle.opaque(data, row["notion"], k, cuts) and oracle.meets(data, cuts, **requirements)
        assert (row["status"], row["certified"]) == (("feasible", "yes") if valid else ("invalid", ""))
        assert not valid or int(row["cost"]) == len(cuts)
    assert {row["status"] for row in mine} == {"feasible", "invalid"}
    assert "mine:some / least" in summary.to_markdown() and "no" not in summary.certified


@pytest.mark.parametrize("workers", [1, 2])
def test_a_function_that_misbehaves_becomes_a_row_and_the_study_goes_on(tmp_path, workers):
    expected = {
        "hangs": ("timeout", "time limit"),
        "raises": ("crashed", "ZeroDivisionError: division by zero (mine.py, line 13)"),
        "dies": ("crashed", "its process died"),
        "exits": ("crashed", "SystemExit"),
        "nothing": ("gave-up", ""),
        "number": ("invalid", "42"),
        "pairs": ("invalid", "row 1"),
        "stranger": ("invalid", "no transition a -b-> c"),
        "everything": ("invalid", "is uncontrollable"),
        "best": ("feasible", ""),
    }
    study = {"notions": "scso", "methods": [f"mine:{name}" for name in expected], "time_limit": 3}
    run_study(study | {"generator": SMALL, "seeds": [2]}, "out", workers=workers)
    for row, (status, note) in zip(rows(tmp_path / "out"), expected.values(), strict=True):
        assert row["status"] == status and note in row["note"], row


def test_a_generator_gives_every_method_the_same_plant_and_may_fail(tmp_path):
    study = {"notions": "cso", "seeds": [0, 1], "generator": {"family": "mine:chain", "length": [2, 6]}}
    summary = run_study(study, "out", workers=1)
    found = rows(tmp_path / "out")
    assert [row["status"] for row in found[:4]] == ["feasible", "optimal", "crashed", "crashed"]
    assert "the generator: it returned 'no plant'" in found[2]["note"]
    assert (found[-1]["knob_flavour"], found[-1]["states"]) == ("plain", "7")
    assert {point["x"] for point in summary.to_dict()["measures"]["time"]} == {2, 6}
    run_study(study, "again", workers=1)
    assert rows(tmp_path / "again") == found


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('methods = "mien:some"', "there is no mien.py beside the study"),
        ('methods = "mine:bets"', "did you mean 'best'"),
        ('methods = "mine.py:best"', "with no .py"),
        ('methods = "random:best"', "rename it"),
        ('methods = "broken:best"', "SyntaxError"),
        ('generator.family = "mine:chain"\ngenerator.size = 3', "unexpected keyword argument 'size'"),
    ],
)
def test_a_wrong_name_stops_the_study_before_any_run(tmp_path, line, message):
    (tmp_path / "broken.py").write_text("def best(:")
    (tmp_path / "random.py").write_text(MINE)
    (tmp_path / "s.toml").write_text(f'notions = "cso"\n{line}\n' + "[generator]" * ("methods" in line))
    result = sbo("experiment", "s.toml", "-o", "out")
    assert result.exit_code == 2 and message in result.stderr and not (tmp_path / "out").exists()


def test_a_generator_that_gives_another_plant_for_the_same_seed_stops_the_study(tmp_path):
    study = {"notions": "cso", "methods": ["auto"], "generator": {"family": "mine:chain"}}
    run_study(study, "out", workers=1)
    (tmp_path / "mine.py").write_text(MINE.replace('"ab"', '"xy"'))
    with pytest.raises(sbo_sat.InputError, match="another plant for the seed 0"):
        run_study(study | {"methods": ["auto", "greedy"]}, "out", workers=1)
    assert len(rows(tmp_path / "out")) == 1


def test_heuristics_are_compared_on_the_same_plants():
    study = {"notions": "scso", "methods": ["mine:some", "greedy", "auto"], "seeds": 25, "generator": SMALL}
    ratios = run_study(study, "out", workers=1).to_dict()["measures"]["greedy-cost"]
    assert len(ratios) == 2 and ratios[0]["n"] == ratios[1]["n"]


@pytest.mark.parametrize("edited", ["far.py", "helper.py"])
def test_an_edit_is_pointed_out_wherever_the_module_lies(tmp_path, monkeypatch, edited):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "far.py").write_text("import helper\ndef nothing(model, notion, k): return None\n")
    (elsewhere / "helper.py").write_text("")
    monkeypatch.syspath_prepend(elsewhere)
    study = {"notions": "cso", "methods": "far:nothing", "generator": SMALL}
    run_study(study, "out", workers=1)
    record = json.loads((tmp_path / "out/study.json").read_text())
    record["functions"]["far:nothing"] = record["functions"]["far:nothing"][:64]  # as older folders have it
    (tmp_path / "out/study.json").write_text(json.dumps(record))
    with warnings.catch_warnings(action="error", category=sbo_sat.ModelWarning):
        run_study(study, "out", workers=1)
    (elsewhere / edited).write_text((elsewhere / edited).read_text() + "LIMIT = 3")
    with pytest.warns(sbo_sat.ModelWarning, match="far:nothing has changed"):
        run_study(study, "out", workers=1)


def test_an_edited_function_is_pointed_out(tmp_path):
    study = {"notions": "cso", "methods": "mine:nothing", "generator": SMALL}
    run_study(study, "out", workers=1)
    (tmp_path / "mine.py").write_text(MINE + "LIMIT = 3")
    with pytest.warns(sbo_sat.ModelWarning, match="mine:nothing has changed"):
        assert run_study(study, "out", workers=1).statuses == {"gave-up": 1}
