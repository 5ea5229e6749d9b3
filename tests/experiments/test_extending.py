"""Studies that grow, and studies of several kinds of change."""

import csv
import json
import shutil

import oracle_changes as brute
import pytest
from running import rows
from samples import EXAMPLES, ROOT

import sbo_sat
from sbo_sat.experiments import run_study

STUDY = {"notions": ["scso"], "methods": ["auto"], "seeds": 3, "generator": {"states": [5, 6], "events": 4}}


def runs(found):
    return [tuple(row[key] for key in ("seed", "knob_states", "notion", "method", "by")) for row in found]


def test_each_extension_keeps_the_rows_and_repeats_none(tmp_path):
    study, before = STUDY, []
    for more, count in [
        ({}, 6),
        ({"seeds": 5}, 10),
        ({"generator": {"states": [4, 5, 6], "events": 4}}, 15),
        ({"methods": ["greedy", "auto"]}, 30),
        ({"notions": ["cso", "scso"], "by": ["hiding", "transitions"], "hideable": "e1,e2"}, 90),
    ]:
        summary = run_study(study := study | more, tmp_path, workers=1)
        found = rows(tmp_path)
        assert found[: len(before)] == before and len(set(runs(found))) == len(found) == count
        assert summary.statuses.total() == count
        before = found
    assert len({row["seed"] for row in found}) == 15  # no two settings share a plant's seed


def test_a_stopped_extension_resumes_with_the_same_plants(tmp_path):
    def stop(done, total):
        if done == 7:
            raise KeyboardInterrupt

    for folder in ("whole", "stopped"):
        run_study(STUDY, tmp_path / folder, workers=1)
    with pytest.raises(KeyboardInterrupt):
        run_study(STUDY | {"seeds": 5}, tmp_path / "stopped", workers=1, progress=stop)
    for folder in ("whole", "stopped"):
        run_study(STUDY | {"seeds": 5}, tmp_path / folder, workers=1)
    assert rows(tmp_path / "stopped") == rows(tmp_path / "whole")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seeds": 2}, "3 seeds"),
        ({"seeds": [0, 1, 2]}, "the seed 3"),
        ({"generator": {"states": [5, 7], "events": 4}}, "states = 6"),
        ({"methods": ["maxsat"]}, "scso with auto"),
        ({"no_deadlock": True}, "by no_deadlock"),
        ({"time_limit": 5}, "by limits"),
        ({"generator": {"family": "blowup"}}, "by models"),
    ],
)
def test_a_study_that_is_no_extension_is_refused_and_changes_nothing(tmp_path, change, message):
    run_study(STUDY, tmp_path, workers=1)
    before = {path: path.read_bytes() for path in tmp_path.glob("[!.]*")}
    with pytest.raises(sbo_sat.InputError, match=f"a different study.*{message}"):
        run_study(STUDY | change, tmp_path, workers=1)
    assert {path: path.read_bytes() for path in tmp_path.glob("[!.]*")} == before


def test_a_folder_of_the_first_release_can_be_extended(tmp_path):
    shutil.copytree(ROOT / "tests/stored/study-1", tmp_path, dirs_exist_ok=True)
    before = rows(tmp_path)
    study = {"notions": "scso", "seeds": 3, "by": ["transitions", "events"], "generator": {"states": 6}}
    run_study(study, tmp_path, workers=1)
    found = rows(tmp_path)
    assert all(old.items() <= new.items() for old, new in zip(before, found, strict=False))
    assert len(set(runs(found))) == len(found) == 9


def test_kinds_and_requirements_agree_with_brute_force(tmp_path):
    knobs = {"states": 5, "events": 4, "density": 1.6}
    study = {"notions": "scso", "objectives": "kept", "seeds": 25, "generator": knobs, "no_deadlock": True}
    kinds = ["transitions", "choices", "events,hiding"]
    summary = run_study(study | {"by": kinds, "certify": True}, tmp_path, workers=1)
    for row in rows(tmp_path):
        data = sbo_sat.generate("random", int(row["seed"]), **knobs).to_dict()
        changes = [change for kind in row["by"].split(",") for change in brute.offered(data, kind)]
        solutions = brute.solutions(data, "scso", None, changes, no_deadlock=True)
        assert row["cost"] == str(min((brute.cost(data, one, "kept") for one in solutions), default=""))
        assert (row["certified"], row["requirements"]) == ("yes", "no_deadlock")
    leaky = [row for row in rows(tmp_path) if row["by"] == "choices" and row["cost"] != "0"]
    share = next(
        one for one in summary.to_dict()["measures"]["mechanism-existence"] if one["series"] == "choices"
    )
    assert (share["n"], share["value"]) == (
        len(leaky),
        pytest.approx(sum(bool(r["cost"]) for r in leaky) / len(leaky)),
    )


def test_own_models_get_a_row_each_and_more_can_be_added(tmp_path):
    (plants := tmp_path / "plants").mkdir()
    study = {"notions": "scso", "models": {"folder": plants}}
    for name in ("greedy-gives-up", "fig14"):
        shutil.copy(EXAMPLES / f"{name}.json", plants)
        summary = run_study(study, tmp_path / "out", workers=1)
    assert [row["model"] for row in rows(tmp_path / "out")] == ["greedy-gives-up.json"] * 2 + [
        "fig14.json"
    ] * 2
    text = (tmp_path / "out/summary.md").read_text()
    assert "| greedy-gives-up.json | 8 | 8 | gave-up | 1* (87%) |" in text and "[" not in text
    with open(tmp_path / "out/summary.csv", newline="") as file:
        table = list(csv.DictReader(file))
    assert [row["model"] for row in table] == ["fig14.json", "greedy-gives-up.json"]
    assert (
        table[1]["auto, cost: cost"] == "1" == json.dumps(summary.to_dict()["models"][1]["auto, cost: cost"])
    )


def test_the_objective_any_decides_existence_as_the_least_cost_does(tmp_path):
    run_study(STUDY | {"objectives": ["any", "cost"], "seeds": 15, "certify": True}, tmp_path, workers=1)
    found = rows(tmp_path)
    for some, best in zip(found[::2], found[1::2], strict=True):
        assert some["status"] == (best["status"] if best["cost"] in ("", "0") else "feasible")
        assert some["certified"] == "yes" and int(some["cost"] or 0) >= int(best["cost"] or 0)
