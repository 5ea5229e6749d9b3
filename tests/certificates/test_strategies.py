"""Every answer of a game has a certificate, and no false one is accepted."""

import pytest
from forging_games import edited, game_case, supervised
from samples import EXAMPLES

import sbo_sat
from sbo_sat.certificates import checker, strategies
from sbo_sat.render.words.text import describe

PERMISSIVE = {"by": "supervisor", "objective": "permissive"}
EDITING = {"by": "editing", "erasable": ["*"]}


def test_the_certificates_behind_the_forgeries_are_sound():
    assert "none allows strictly more" in checker.check(supervised())[-1]
    assert checker.check(edited())[-1] == "Proven: this editor is valid and costs 1, and none costs less."


@pytest.mark.filterwarnings("ignore:this editor erases")
def test_every_answer_on_a_plant_with_cycles_is_proven_whole():
    claims = [game_case(seed, acyclic=False)["claim"] for seed in range(100)]
    kinds = {("editor" in claim, claim["status"]) for claim in claims}
    assert kinds >= {(edits, status) for edits in (False, True) for status in ("optimal", "infeasible")}


@pytest.mark.parametrize("options", [PERMISSIVE, EDITING])
def test_an_opaque_plant_needs_no_game_however_large_its_observer(options, tmp_path):
    plant = sbo_sat.generate("blowup", 1, depth=30)
    result = sbo_sat.enforce(plant, "inf-sso", certificate=tmp_path / "proof.json", **options)
    assert sbo_sat.check(tmp_path / "proof.json", plant)["status"] == result.status == "optimal"


@pytest.mark.parametrize(
    ("options", "weaker"), [(PERMISSIVE, {"maximal": False}), (EDITING, {"cost": 1, "lower_bound": 0})]
)
def test_a_proof_that_is_stopped_claims_only_validity(options, weaker, tmp_path, monkeypatch):
    monkeypatch.setattr(strategies, "_BYTES_A_UNIT", 10**12)
    path = tmp_path / "proof.json"
    result = sbo_sat.enforce(sbo_sat.load(EXAMPLES / "cash-van.json"), "inf-sso", certificate=path, **options)
    assert result.status == "optimal" and "The certificate proves only" in describe(result)[-1].text
    assert (weaker | {"status": "feasible"}).items() <= sbo_sat.check(path).items()


def test_it_must_be_about_the_model_that_is_given(tmp_path):
    sbo_sat.enforce(
        sbo_sat.load(EXAMPLES / "cash-van.json"), "scso", certificate=tmp_path / "p.json", **PERMISSIVE
    )
    with pytest.raises(sbo_sat.CertificateError, match="another model"):
        sbo_sat.check(tmp_path / "p.json", sbo_sat.load(EXAMPLES / "fig1.json"))
