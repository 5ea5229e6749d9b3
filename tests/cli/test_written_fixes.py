"""A written fix asks the same question as the run that made it, or says what to give again."""

import pytest
from modules import component, module, variable
from running import advised, sbo

import sbo_sat

VAN = component(
    "van",
    "road vault shop",
    ("road", "turn", "vault"),
    ("road", "turn", "shop"),
    ("road", "enter", "vault", ("==", "unlocked", 1)),
    ("road", "slip", "road"),
)
PORTER = component("porter", "p", ("p", "unlock", "p", None, ("=", "unlocked", 1)))
PLANT = module("turn enter unlock slip", VAN, PORTER, variable("unlocked", range(2), 0))
SECRET = "--secret", "van:vault"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.wmod").write_text(PLANT)


@pytest.mark.parametrize("kinds", [["local"], ["events"], ["hiding"], ["hiding,local"]], ids=str)
@pytest.mark.parametrize(
    "question",
    [
        SECRET,
        [*SECRET, "--unobservable", "slip", "--uncontrollable", "turn"],
        [*SECRET, "--observable", "enter,turn,unlock", "--component", "van,porter"],
        ["--secret-pair", "van:road", "van:vault&unlocked:1", "--label", "go on", "unlock,slip"],
    ],
    ids=lambda question: question[-2],
)
def test_the_fixed_module_is_opaque(kinds, question):
    assert sbo("verify", "plant.wmod", "-n", "cso", *question).exit_code == 1
    result = sbo(
        "enforce", "plant.wmod", "-n", "cso", *(f"--by={kind}" for kind in kinds), *question, "-o", "f.wmod"
    )
    assert result.exit_code == 0
    assert sbo("verify", "f.wmod", "-n", "cso", *advised(result)).exit_code == 0
    assert [part.name for part in sbo_sat.load("f.wmod").components] == ["van", "porter", "unlocked"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plant.wmod -o f.wmod", "a fix by transitions"),
        ("plant.wmod --by local --by adding -o f.wmod", "a fix by adding"),
        ("plant.wmod --by local --changes menu.json -o f.wmod", "your own list"),
        ("plant.wmod --by local -o ./plant.wmod", "the module itself"),
        ("plant.wmod --by local -o no/f.wmod", "does not exist"),
        ("plant.wmod van.json --by local -o f.wmod", "from one .wmod file"),
        ("plant.wmod plant.wmod --by local -o f.wmod", "from one .wmod file"),
        ("van.json --by local -o f.wmod", "from one .wmod file"),
    ],
)
def test_what_a_module_cannot_hold_is_refused_before_the_work(tmp_path, arguments, cause):
    (tmp_path / "van.json").write_text('{"initial": ["vault"], "transitions": [["vault", "x", "vault"]]}')
    result = sbo("enforce", *arguments.split(), "-n", "cso", "--secret", "*vault*")
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr
    assert (tmp_path / "plant.wmod").read_text() == PLANT and not (tmp_path / "f.wmod").exists()


def test_with_no_fix_no_module_is_written(tmp_path):
    result = sbo(
        "enforce", "plant.wmod", "-n", "cso", *SECRET, "--by=local", "--controllable=", "-o", "f.wmod"
    )
    assert result.exit_code == 1 and not (tmp_path / "f.wmod").exists()
