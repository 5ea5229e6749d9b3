"""Greedy's rounds as pictures."""

import pytest
from running import sbo
from samples import EXAMPLES, small_model

import sbo_sat
from sbo_sat.render.pictures.rounds import round_pictures

GIVES_UP = EXAMPLES / "greedy-gives-up.json"


def pictures_of(model, notion, max_shown=40):
    greedy, best = (sbo_sat.enforce(model, notion, method=method) for method in ("greedy", "maxsat"))
    return greedy, best, round_pictures(greedy, [best], "plant", max_shown, {})


def arrows(picture, kind):
    edges = (edge for edge in picture.edges if getattr(edge, kind))
    return {(picture.nodes[edge.source].label, picture.nodes[edge.target].label) for edge in edges}


def ends(transitions):
    return {(source, target) for source, _, target in transitions}


def test_the_pictures_show_where_greedy_goes_wrong():
    first, second, optimum = pictures_of(sbo_sat.load(GIVES_UP), "scso")[2].values()
    assert arrows(first, "leaking") == {("0", "1"), ("1", "2"), ("2", "3")}
    assert arrows(first, "disabled") == arrows(second, "cut_earlier") == {("1", "2")}
    assert arrows(second, "leaking") == {("0", "4"), ("4", "7")} and not arrows(second, "disabled")
    assert second.title.endswith("gives up") and "round 1 cut its cover" in second.caption
    assert arrows(optimum, "disabled") == {("0", "1")} and "keeping 7 of 8" in optimum.caption


def test_each_round_has_its_own_cuts_and_every_outcome_has_a_picture():
    outcomes = set()
    models = [sbo_sat.Automaton.from_dict(small_model(seed, states=7, transitions=14)) for seed in range(60)]
    for model in [*models, sbo_sat.load(GIVES_UP)]:
        greedy, best, pictures = pictures_of(model, "scso")
        *rounds, optimum = pictures.values()
        outcomes.add(greedy.status)
        assert len(rounds) == len(greedy.rounds) + (greedy.status != "feasible")
        for number, picture in enumerate(rounds):
            assert arrows(picture, "disabled") == ends(sum(greedy.rounds[number : number + 1], ()))
            assert arrows(picture, "cut_earlier") == ends(sum(greedy.rounds[:number], ()))
        if greedy.status == "gave-up":
            assert all(edge.uncontrollable for edge in rounds[-1].edges if edge.leaking)
        assert arrows(optimum, "disabled") == ends(best.disabled or ())
    assert outcomes == {"optimal", "feasible", "gave-up", "infeasible"}


def test_of_a_large_plant_all_pictures_show_the_same_states():
    pictures = pictures_of(sbo_sat.generate("random", 3, states=60), "scso", max_shown=12)[2].values()
    assert len({tuple(node.label for node in picture.nodes) for picture in pictures}) == 1
    assert all(len(picture.nodes) <= 12 and arrows(picture, "disabled") for picture in pictures)


def test_a_comparison_is_drawn_with_each_optimum(tmp_path):
    comparison = sbo_sat.compare(sbo_sat.load(GIVES_UP), "scso")
    svg = sbo_sat.draw_rounds(comparison).svg
    assert all(title in svg for title in ("round 1", "round 2", "least cost", "most kept", "cut earlier"))
    sbo_sat.draw_rounds(comparison, tmp_path / "{}.dot")
    names = {file.stem for file in tmp_path.iterdir()}
    assert names == {"round1", "round2", "optimum-cost", "optimum-kept"}
    sbo_sat.draw_rounds(comparison, tmp_path / "all.dot")
    with pytest.raises(sbo_sat.InputError, match="picture"):
        sbo_sat.load(tmp_path / "all.dot")


def test_what_greedy_cannot_do_is_refused(tmp_path):
    with pytest.raises(sbo_sat.InputError, match="greedy is not in this comparison"):
        sbo_sat.draw_rounds(sbo_sat.compare(sbo_sat.load(GIVES_UP), "scso", by="hiding"))
    for flags in ([], ["-n", "scso", "--cuts"], ["-n", "scso", "--no-deadlock"]):
        assert sbo("draw", GIVES_UP, "--rounds", "-o", tmp_path / "x.dot", *flags).exit_code == 2
