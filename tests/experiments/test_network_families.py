"""Networks of any size: their shapes, and studies of them."""

import hashlib
import json

import pytest
from running import rows

import sbo_sat
from sbo_sat.experiments import run_study
from sbo_sat.experiments.families import NETWORKS

TINY = {
    "line-network": {"machines": 3, "capacity": 1},
    "dining-network": {"philosophers": 3},
    "ring-network": {"stations": 3, "capacity": 1},
    "transfer-network": {"cells": 1},
    "maze-network": {"levels": 1, "animals": 1},
}


def product(family, seed=0, **knobs):
    return sbo_sat.generate(family, seed, **TINY[family] | knobs).product()


@pytest.mark.parametrize(("family", "digest"), [("line", "4244831821da"), ("dining", "32f5269ee695")])
def test_the_products_are_those_of_the_last_release(family, digest):
    text = json.dumps(sbo_sat.generate(family, 3).to_dict(), sort_keys=True)
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("family", NETWORKS)
def test_a_seed_fixes_a_local_secret_and_the_flags(family):
    assert product(family, 4) == product(family, 4) != product(family, 5)
    for seed in range(5):
        model, plain = product(family, seed, hidden=0.5), product(family, seed, hidden=0, controllable=1)
        assert (plain.transitions, plain.secret) == (model.transitions, model.secret)
        assert not plain.unobservable | plain.uncontrollable
        assert len(model.unobservable) == (len(model.events) + 1) // 2
        assert sum(len(one.secret) for one in model.components) == 1
        assert model.secret.isdisjoint(model.initial) and model.marked == model.initial


def test_the_shapes_follow_their_definitions():
    assert len(product("line-network").states) == 3**3 * 2**2
    assert len(product("ring-network").states) == 3 * 2 * 2**3  # who holds the token, and whether it has sent
    assert len(product("transfer-network").states) == 2**3 * 4 * 2
    assert len(product("transfer-network", cells=2, capacity=1).states) == (2**3 * 2 * 2) ** 2
    for state in product("maze-network", levels=2, animals=2).states:
        rooms = state.split("|")[:4]
        assert set(rooms[:2]).isdisjoint(rooms[2:])
    assert {state.split("|")[0] for state in product("maze-network", levels=2).states} == {
        f"in{n}" for n in range(10)
    }
    with pytest.raises(sbo_sat.InputError, match="from 2 to 8"):
        sbo_sat.generate("line", machines=20)


def test_a_study_of_networks_answers_as_enforce_does_and_resumes(tmp_path):
    generator = {"family": "ring-network", "stations": [2, 14], "capacity": 1, "hidden": 0.2}
    study = {"notions": "cso", "by": ["local", "hiding"], "seeds": [1], "generator": generator}
    run_study(study, tmp_path, workers=1)
    summary = run_study(study | {"seeds": [1, 2]}, tmp_path, workers=1)
    found = rows(tmp_path)
    assert len(found) == 8 and any(row["cost"] not in ("", "0") for row in found)
    for row in found:
        stations = int(row["knob_stations"])
        network = sbo_sat.generate(
            "ring-network", int(row["seed"]), stations=stations, capacity=1, hidden=0.2
        )
        result = sbo_sat.enforce(network, "cso", by=row["by"])
        assert (row["status"], row["cost"]) == (
            result.status,
            "" if result.cost is None else str(result.cost),
        )
        assert json.loads(row["changes"] or "[]") == [change.name for change in result.changes or ()]
        assert int(row["states"]) == 2 * stations * 2**stations
    assert {record["x"] for record in summary.to_dict()["measures"]["existence-size"]} == {2, 14}


def test_a_study_takes_a_file_that_is_too_large_to_multiply_out(tmp_path):
    (tmp_path / "plants").mkdir()
    with pytest.warns(sbo_sat.ModelWarning):
        sbo_sat.save(sbo_sat.generate("line-network", machines=9, hidden=0), tmp_path / "plants/line.xml")
    models = {"folder": tmp_path / "plants", "secret": ["machine4:down"]}
    study = {"notions": "cso", "by": ["hiding"], "models": models}
    (record,) = run_study(study, tmp_path / "results", workers=1).to_dict()["models"]
    assert record["states"] == 3**9 * 4**8 and record["auto, cost, by hiding: cost"] == 1
