"""Supervisors with any memory, and editors, in a study."""

import pytest
from running import rows

from sbo_sat.experiments import run_study


def test_a_study_counts_each_game_as_a_mechanism(tmp_path):
    study = {"notions": ["scso"], "by": ["supervisor", "editing"], "objectives": ["any", "permissive"]}
    study |= {"seeds": 12, "max_edits": 2, "certify": True, "generator": {"states": 5, "events": 4}}
    summary, found = run_study(study, tmp_path, workers=1), rows(tmp_path)
    assert len(found) == 36 and {row["certified"] for row in found} == {"yes"}
    leaky = {row["seed"] for row in found if row["by"] == "editing" and row["cost"] != "0"}
    shares = {one["series"]: one for one in summary.to_dict()["measures"]["mechanism-existence"]}
    for name, objective in [("permissive supervisor", "permissive"), ("editing", "cost")]:
        solved = {
            row["seed"] for row in found if row["objective"] == objective and row["status"] != "infeasible"
        }
        assert shares[name]["n"] == len(leaky)
        assert shares[name]["value"] == pytest.approx(len(solved & leaky) / len(leaky))
