"""No false claim is accepted, and each rule of the checker is needed."""

import ast
import copy
import json
import random
import traceback
from pathlib import Path

import oracle
import oracle_changes as brute
import pytest
from sweep import optimum_case, verdict_case

from sbo_sat.certificates import checker

FLAGS = ("keep_secrets", "no_deadlock", "nonblocking", "no_new_observations", "keep_behaviour")


def is_true(certificate):
    """The claim, by brute force."""
    data, claim, notion, k = (certificate[key] for key in ("model", "claim", "notion", "k"))
    if "opaque" in claim:
        return claim["opaque"] == oracle.opaque(data, notion, k)
    question = certificate["question"]
    changes = [
        c
        for kind in question["by"]
        for c in (question["changes"] if kind == "menu" else brute.offered(data, kind))
    ]
    needs = {flag: question.get(flag) for flag in FLAGS} | {"keep": list(map(set, question.get("keep", [])))}
    costs = [
        brute.cost(data, one, question["objective"])
        for one in brute.solutions(data, notion, k, changes, **needs)
    ]
    if claim["status"] == "infeasible":
        return not costs
    if claim["status"] != "unknown":
        made = claim["changes"]
        if (
            not brute.works(data, notion, k, made, **needs)
            or brute.cost(data, made, question["objective"]) != claim["cost"]
        ):
            return False
    return all(cost >= claim["cost" if claim["status"] == "optimal" else "lower_bound"] for cost in costs)


def change_the_matter(certificate, rng):
    """Make the claim likely to be false, by changing it, the model or the question."""
    model, claim, question = certificate["model"], certificate["claim"], certificate.get("question")
    way = rng.randrange(9 if question else 6)
    if way == 0:
        key = rng.choice(["secret", "initial", "marked", "unobservable", "uncontrollable"])
        model[key] = sorted(set(model[key]) ^ {rng.choice(model["events" if key[0] == "u" else "states"])})
    elif way == 1:
        model["transitions"].append([rng.choice(model[key]) for key in ("states", "events", "states")])
    elif way == 2:
        model["transitions"].remove(rng.choice(model["transitions"]))
    elif way == 3:
        model["labels"] = {rng.choice(model["events"]): rng.choice(model["events"])}
    elif way == 4 and certificate["k"] is not None:
        certificate["k"] = max(0, min(certificate["k"], 3) + rng.choice([-1, 1]))
    elif way in (4, 5):
        certificate["notion"] = rng.choice(
            [n for n in oracle.NOTIONS if (n in oracle.K_NOTIONS) == (certificate["k"] is not None)]
        )
    elif way == 6:
        question[flag] = not question.get(flag := rng.choice(FLAGS))
    elif way == 7:
        model["costs"] = [[*row, rng.choice([1, 2, 9])] for row in model["transitions"]]
    else:
        bound = (claim["lower_bound"] or 0) + 1
        claim |= {"cost": None, "disabled": None, "changes": None}
        claim |= rng.choice(
            [{"status": "unknown", "lower_bound": bound}, {"status": "infeasible", "lower_bound": None}]
        )


def change_the_proof(value, rng):
    """Drop, repeat or alter one thing somewhere in it."""
    keys = [
        key
        for key in (value if isinstance(value, dict) else range(len(value)))
        if not isinstance(value[key], str)
    ]
    if keys:
        key = rng.choice(keys)
        if isinstance(value[key], list | dict) and rng.random() < 0.8:
            change_the_proof(value[key], rng)
        elif isinstance(value, list) and rng.random() < 0.5:
            value.pop(key) if rng.random() < 0.7 else value.append(value[key])
        elif not isinstance(value[key], list | dict):
            value[key] = rng.choice(
                [0, 1, -(value[key] or 1), (value[key] or 0) + 1, 5 * (value[key] or 1), None]
            )


@pytest.mark.parametrize("first_seed", range(0, 300, 100))
@pytest.mark.parametrize("case", [verdict_case, optimum_case])
def test_whatever_is_accepted_is_true(case, first_seed):
    accepted = refused = 0
    for seed in range(first_seed, first_seed + 100):
        genuine, rng = case(seed), random.Random(seed)
        for _ in range(16):
            forged = copy.deepcopy(genuine)
            change_the_matter(forged, rng)
            for _ in range(rng.choice([0, 0, 1, 2])):
                change_the_proof(forged["proof"], rng)
            try:
                checker.check(forged)
            except checker.Refused:
                refused += 1
            else:
                accepted += 1
                assert is_true(forged), json.dumps(forged)
    assert min(accepted, refused) > 100


# A plant that leaks by a, then b. It is opaque without its second transition, which is the least change.
A, B, C = ["0", "a", "1"], ["1", "b", "s"], ["0", "c", "2"]
MODEL = {"initial": ["0"], "secret": ["s"], "marked": ["1", "2"], "transitions": [A, B, C]}
RUN = {"start": "0", "run": [A, B], "marker": None}
SAFE = {"estimates": [], "invariant": [], "simulation": []}


def cut(transition, **more):
    return {"cost": 1, "disable": [transition], "add": [], "hide": []} | more


def leaks(notion="cso", k=None, model=None, **run):
    return {
        "model": MODEL | (model or {}),
        "notion": notion,
        "k": k,
        "claim": {"opaque": False},
        "proof": {"leak": RUN | run},
    }


def opaque(notion="cso", claim=None, **proof):
    return leaks(notion) | {"claim": claim or {"opaque": True}, "proof": {"opacity": SAFE | proof}}


def best(question=None, claim=None, model=None, clause=None, notion="cso", **proof):
    bound = {
        "variables": [["made", cut(A)], ["made", cut(B)], ["alive", ["0"]], ["alive", ["1"]], ["kept", B]],
        "clauses": [{"rule": "leak", "of": "opacity", "clause": [1, 2]} | RUN | (clause or {})],
        "steps": [{"rule": "leaf", "sum": [[0, 1], [1, 1]]}],
    }
    return leaks(notion, model=model) | {
        "question": {"objective": "cost", "by": ["transitions"]} | (question or {}),
        "claim": {"status": "optimal", "cost": 1, "lower_bound": 1, "disabled": [B], "changes": [cut(B)]}
        | (claim or {}),
        "proof": {"opacity": SAFE, "bound": bound | proof},
    }


NO_SET = {"status": "unknown", "cost": None, "disabled": None, "changes": None}
LEAF = {"rule": "leaf", "sum": [[0, 1], [1, 1]]}
KEPT = {"objective": "kept"}
FORGERIES = [
    (best(steps=[{"rule": "leaf", "sum": [[0, -1]]}]), "not a natural number"),
    (leaks(model={"secret": "s"}), "a list of names"),
    (leaks(run=[A[:2]]), "expected .source"),
    (leaks(model={"observable": ["a"]}), "model has an unknown key"),
    (best({"keep_behavior": True}), "question has an unknown key"),
    (best({"by": ["menu"], "changes": [cut(B)]}, model={"uncontrollable": ["b"]}), "uncontrollable cut"),
    (best({"by": ["menu"], "changes": [cut(B, add=[["0", "a", "new"]])]}), "has a new state"),
    (best({"by": ["adding"]}, model={"states": list(map(str, range(999)))}), "too many transitions"),
    (best(claim=NO_SET, notion="iso", clause={"rule": "ending"}), "not every start"),
    (best({"by": ["transitions", "hiding"]}, NO_SET, clause={"rule": "ending"}), "no endings here"),
    (best(clause={"rule": "ending", "start": "1", "run": [B], "clause": [2]}), "may be unreachable"),
    (leaks(start="1", run=[B]), "cannot start there"),
    (leaks("k-so", 1, marker=1), "marker is out of place"),
    (best(clause={"clause": [2]}), "the run may lack"),
    (leaks(run=[A]), "needs no cover"),
    (leaks("k-so", 0, {"secret": ["1"]}, marker=1), "longer than K"),
    (leaks(model={"labels": {"c": "a"}, "transitions": [A, B, C, ["2", "b", "2"]]}), "may have a cover"),
    (opaque(), "misses the start"),
    (opaque(estimates=[[0], [3], [9]], invariant=[[0, 0, 0], [3, 1, 0], [9, 2, 0]]), "holds a leak"),
    (opaque(estimates=[[0]], invariant=[[0, 0, 0]]), "not closed"),
    (opaque(simulation=[[0, [0]], [3, [3]], [9, [9]]]), "simulator is no cover"),
    (opaque(simulation=[[0, "1"]]), "cannot answer"),
    (best(claim={"changes": [cut(B, cost=0)]}), "a change is not on offer"),
    (best(claim={"disabled": [A]}), "other transitions are disabled"),
    (best(claim={"cost": 0, "lower_bound": 0}), "the cost is 1"),
    (best({"keep": [["s"]]}), "a state to keep"),
    (best({"no_deadlock": True}), "loses its last transition"),
    (best({"nonblocking": True}, model={"marked": ["2"]}), "leads to no marked one"),
    (best(clause={"rule": "leave", "states": ["1"]}), "need not be left"),
    (best(clause={"rule": "enter", "states": ["0"]}), "holds an initial state"),
    (best(clause={"rule": "dear", "states": ["1"]}), "does not apply"),
    (best(KEPT, NO_SET | {"lower_bound": 2}, clause={"rule": "dear", "states": ["1"]}), "not dear enough"),
    (best(variables=[["made", cut(A, cost=5)], ["made", cut(B)]]), "a variable is no change"),
    (best(clause={"rule": "member", "clause": [-3, 4]}), "no part of the set"),
    (best(clause={"rule": "axiom", "clause": [4]}), "no axiom"),
    (best(clause={"rule": "enter", "states": ["1"], "clause": [-4]}), "a literal is missing"),
    (best(steps=[LEAF, LEAF]), "closed already"),
    (best(claim=NO_SET | {"lower_bound": 2}), "no contradiction"),
    (best(steps=[{"rule": "branch", "on": 1}, LEAF]), "left open"),
    (leaks(k=1), "takes no K"),
    (leaks("scso", model={"non_secret": ["0"]}), "neutral states"),
    (best({"by": ["hiding"], "no_new_observations": True}), "hiding changes"),
    (best() | {"claim": {"opaque": True}}, "does not answer"),
    (opaque(claim={"opaque": "no"}), "no verdict"),
    (best(claim={"status": "splendid"}), "status is unknown"),
    (best(claim={"status": "unknown"}), "a set after all"),
    (best(claim={"lower_bound": 0}), "does not meet the cost"),
    (best(claim=NO_SET | {"status": "infeasible"}), "has no bound"),
]


def test_the_certificates_behind_the_forgeries_are_sound():
    halved = {"rule": "cut", "sum": [[1, 2]], "bounds": [3, -3], "divisor": 2}
    steps = [
        halved,
        {"rule": "branch", "on": 1},
        {"rule": "leaf", "sum": [[0, 1]]},
        {"rule": "leaf", "sum": [[0, 1], [2, 1]]},
    ]
    for certificate in (leaks(), best(), best(steps=steps)):
        assert checker.check(certificate)[-1].startswith("Proven")


@pytest.mark.parametrize(("certificate", "message"), FORGERIES, ids=[message for _, message in FORGERIES])
def test_each_rule_refuses_its_forgery(certificate, message):
    with pytest.raises(checker.Refused, match=message):
        checker.check(certificate)


def test_every_rule_has_a_forgery(monkeypatch):
    calls = ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8")))
    rules = {
        call.lineno
        for call in calls
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "require"
    }
    require = checker.require

    def noting(condition, otherwise):
        if not condition:
            rules.discard(traceback.extract_stack()[-2].lineno)
        require(condition, otherwise)

    monkeypatch.setattr(checker, "require", noting)
    for certificate, _ in FORGERIES:
        with pytest.raises(checker.Refused):
            checker.check(certificate)
    assert not rules
