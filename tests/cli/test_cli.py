import json
import os
import subprocess
import sys

import pytest
from running import COMMAND, process, sbo
from samples import EXAMPLES

import sbo_sat

FIG1, FIG7, FIG14, VAN = (EXAMPLES / f"{name}.json" for name in ("fig1", "fig7", "fig14", "cash-van"))
GIVES_UP = EXAMPLES / "greedy-gives-up.json"


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        (["verify", FIG1, "--notion", "k-sso", "-k", 1], 0, {"opaque": True, "leak": None, "k": 1}),
        (["verify", FIG1, "--notion", "k-sso", "-k", 2], 1, {"opaque": False}),
        (["verify", FIG1, "-n", "scso", "--search", "explicit", "--max-nodes", 2], 3, {"opaque": None}),
        (["verify", FIG1, "-n", "scso", "--time-limit", 0], 3, {"opaque": None}),
        (["enforce", FIG14, "-n", "scso"], 0, {"status": "optimal", "cost": 2, "lower_bound": 2}),
        (["enforce", FIG14, "-n", "scso", "--method", "greedy"], 0, {"status": "feasible", "cost": 3}),
        (["enforce", FIG14, "-n", "scso", "--objective", "kept"], 0, {"cost": 5}),
        (["enforce", FIG14, "-n", "scso", "--uncontrollable", "*"], 1, {"status": "infeasible"}),
        (["enforce", FIG14, "-n", "scso", "--time-limit", 0], 3, {"status": "unknown", "disabled": None}),
        (["enforce", GIVES_UP, "-n", "scso", "--method", "greedy"], 3, {"status": "gave-up"}),
        (["enforce", GIVES_UP, "-n", "scso", "--method", "cpsat"], 0, {"disabled": [["0", "a", "1"]]}),
        (["compare", FIG7, "-n", "k-sso", "-k", 2], 1, {"stopped": None}),
        (["compare", FIG7, "-n", "k-sso", "-k", 2, "--time-limit", 0], 3, {"k": 2}),
        (["minimal-sets", FIG14, "-n", "scso", "--limit", 1], 0, {"complete": False}),
        (["minimal-sets", FIG14, "-n", "scso", "--limit", 2], 0, {"complete": True}),
        (["minimal-sets", FIG7, "-n", "k-sso", "-k", 2], 1, {"sets": [], "complete": True}),
        (["minimal-sets", FIG14, "-n", "scso", "--time-limit", 0], 3, {"sets": [], "complete": False}),
        (["repair", FIG7, "-n", "k-sso", "-k", 2], 0, {"status": "optimal", "lower_bound": 1}),
        (["repair", VAN, "-n", "inf-sso", "--keep", "flyover"], 1, {"events": None}),
        (["repair", FIG7, "-n", "k-sso", "-k", 2, "--time-limit", 0], 3, {"status": "unknown"}),
    ],
)
def test_json_and_text_end_with_the_same_status(arguments, status, expected):
    result = sbo(*arguments, "--json")
    assert result.exit_code == status == sbo(*arguments).exit_code
    assert expected.items() <= json.loads(result.stdout).items()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "missing.json"], "missing.json: cannot read it"),
        (["verify", FIG1, "-n", "ksso"], "did you mean 'k-sso'"),
        (["verify", FIG1, "-n", "k-sso"], "needs K"),
        (["verify", FIG1, "-n", "k-sso", "-k", -1], "0 or more"),
        (["verify", FIG1, "-n", "scso", "-k", 1], "takes no K"),
        (["verify", FIG1, "--secret", ""], "no secret state"),
        (["verify", VAN, "--secret", "valut"], "did you mean 'vault'"),
        (["verify", FIG1, "--initial", ""], "no initial state"),
        (["verify", FIG1, "--time-limit", "nan"], "time limit"),
        (["verify", "-"], "standard input: cannot tell its format"),
        (["enforce", FIG1, "-n", "scso", "--method", "greedy", "--no-deadlock"], "greedy cannot honour"),
        (["enforce", FIG1, "-n", "scso", "--nonblocking"], "needs a marked state"),
        (["enforce", FIG1, "-n", "scso", "--search", "pruned", "--clauses", "composition"], "explicit"),
        (["enforce", FIG1, "-n", "scso", "-o", "out.xmd"], "a model is written as"),
        (["enforce", FIG1, "-n", "scso", "-o", "nowhere/out.json"], "folder does not exist"),
        (["minimal-sets", FIG1, "-n", "scso", "--method", "greedy"], "unknown exact method"),
        (["generate", "random", "state=3", "-o", "x.json"], "did you mean 'states'"),
        (["generate", "random", "hidden=2", "-o", "x.json"], "from 0 to 1"),
        (["encode", FIG1, "-n", "scso", "-o", "plant.json"], "written as .wcnf"),
        (["draw", FIG1, "-o", "x.gif"], "a picture is written as"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, message):
    result = sbo(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_a_failure_of_ours_never_looks_like_a_verdict(monkeypatch):
    monkeypatch.setattr(sbo_sat, "verify", lambda *_, **__: 1 / 0)
    assert sbo("verify", FIG1, "-n", "cso").exit_code == 70


def test_an_unreachable_secret_is_warned_of():
    model = '{"initial": [0], "secret": [1], "transitions": [[1, "a", 0]]}'
    result = sbo("verify", "-", "--format", "json", "-n", "cso", input=model)
    assert (result.exit_code, result.stdout) == (0, "cso: opaque\n")
    assert "no secret state is reachable" in result.stderr


def test_the_enforced_model_is_written_and_opaque(tmp_path):
    result = sbo("enforce", VAN, "-n", "inf-sso", "-o", tmp_path / "safe.json")
    assert "--objective kept" in result.stdout
    assert sbo("verify", tmp_path / "safe.json", "-n", "inf-sso").exit_code == 0


def test_fig7_is_explained_as_a_chain_of_lost_covers():
    leaks = json.loads(sbo("enforce", FIG7, "-n", "k-sso", "-k", 2, "--json").stdout)["conflict"]["leaks"]
    assert list(dict.fromkeys(leak["secret"] for leak in leaks)) == ["4", "13", "16"]
    assert leaks[-2]["exposed_by"][0] == [["3", "v", "4"]]
    assert [["3", "v", "4"], ["9", "u", "10"]] in leaks[-1]["exposed_by"]
    assert leaks[-1]["cuts"] == []


def test_the_output_does_not_depend_on_the_hash_seed(tmp_path):
    sbo_sat.save(sbo_sat.generate("building", 3, side=9), tmp_path / "large.json")
    for arguments in (
        ["enforce", tmp_path / "large.json", "-n", "k-sso", "-k", 1],
        ["minimal-sets", FIG1, "-n", "k-sso", "-k", 2],
        ["enforce", FIG7, "-n", "k-sso", "-k", 2],
    ):
        outputs = {process(*arguments, "--json", PYTHONHASHSEED=seed).stdout for seed in "12"}
        assert len(outputs) == 1
        assert json.loads(outputs.pop())["stopped"] is None


def test_numbas_switch_for_turning_it_off_changes_nothing(tmp_path):
    sbo_sat.save(sbo_sat.generate("decoy", states=100, missing=0, hidden=0.2), tmp_path / "large.json")
    done = process("verify", tmp_path / "large.json", "-n", "inf-sso", NUMBA_DISABLE_JIT="1")
    assert (done.stdout, done.stderr) == ("inf-sso: opaque\n", "")


def test_small_models_import_nothing_heavy():
    script = f"""
import sys, sbo_sat
model = sbo_sat.load({str(FIG7)!r})
sbo_sat.survey(model)
assert "numpy" not in sys.modules
sbo_sat.enforce(model, "k-sso", 2)
assert not {{"numba", "ortools"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=os.environ)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize(
    ("command", "name"), [("enforce", "x.json"), ("repair", "x.json"), ("compare", "x.csv")]
)
def test_a_closed_pipe_does_not_cost_the_output_file(tmp_path, command, name):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = [*COMMAND, command, EXAMPLES / "fig14.json", "-n", "scso", "-o", tmp_path / name]
    done = subprocess.run(arguments, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode == 141 and (tmp_path / name).exists()
