"""The tables of a study say what they show, and show only what was studied."""

import re

import pytest

from sbo_sat.experiments import run_study

STUDY = {"notions": "scso", "methods": ["greedy", "auto"], "seeds": 12}


@pytest.mark.parametrize(
    ("generator", "axes"),
    [
        ({"states": 6}, ["size"]),
        ({"states": [6, 10]}, ["size"]),
        ({"states": 6, "hidden": [0.1, 0.5]}, ["observable share"]),
        ({"states": [5, 6], "controllable": [0.3, 0.9]}, ["controllable share", "size"]),
    ],
)
def test_there_is_a_table_for_just_what_was_varied(tmp_path, generator, axes):
    summary = run_study(STUDY | {"seeds": 2, "generator": generator}, tmp_path, workers=1)
    for text in (summary.to_markdown(), summary.to_latex()):
        assert re.findall(r"Does a solution exist, at each (.*?)\?", text) == axes
        for share in ("controllable share", "observable share"):
            assert (share in text) == (share in axes)
        assert "finished, in seconds" in text
    assert {"existence-controllable", "existence-observable"} <= summary.to_dict()["measures"].keys()


def test_the_interval_of_a_cost_over_the_least_starts_at_1_or_above(tmp_path):
    summary = run_study(STUDY | {"generator": {"states": [6, 10]}}, tmp_path, workers=1)
    ratios = summary.to_dict()["measures"]["greedy-cost"]
    assert min(one["low"] for one in ratios) == 1 < max(one["value"] for one in ratios)
