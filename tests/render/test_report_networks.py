"""A report, and greedy's rounds, on a network that is not multiplied out."""

import html
import re

import pytest
from running import sbo

MACHINES = 14  # with their lamps, 4^14 states


@pytest.fixture
def plant(tmp_path):
    """Each machine has a lamp that shows it at work. Machine 3 must not be seen working."""
    for n in range(MACHINES):
        (tmp_path / f"machine{n}.txt").write_text(
            f"idle start{n} busy\nbusy stop{n} idle\nbusy flash{n} busy\n"
        )
        (tmp_path / f"lamp{n}.txt").write_text(f"off flash{n} on\non fade{n} off\n")
    files = sorted(tmp_path.glob("*.txt"))
    return [*files, "--initial", "machine*:idle,lamp*:off", "--secret", "machine3:busy"]


def reported(plant, folder, *flags):
    status = sbo("report", *plant, "-o", folder / "page.html", *flags).exit_code
    return status, html.unescape((folder / "page.html").read_text(encoding="utf-8"))


def column(page, title):
    return re.findall(f'data-title="{title}">(.*?)<', page)


def test_it_compares_the_exact_kinds_and_draws_the_components_that_matter(plant, tmp_path):
    status, page = reported(plant, tmp_path, "-n", "cso", "--unobservable", "flash*")
    first = re.search("<p>(.*?)</p>", page)[1]
    assert status == 0 and first.startswith('The secret (machine3 is busy) leaks: seeing "start3"')
    assert first.endswith("the best is to hide stop3, which keeps all the plant's transitions.")
    assert column(page, "by") == ["hiding", "events", "local", "transitions", "transitions"]
    assert column(page, "status") == ["optimal"] * 3 + ["feasible*"] * 2
    assert "where its cost counts: greedy and transitions (kept)" in page
    assert re.findall("<figcaption><strong>([^<]+)<", page) == ["machine3"]
    assert f"{4**MACHINES:,} reachable states" in page and "the default for a network" in page


def test_it_says_where_the_cost_of_another_kind_counts(plant, tmp_path):
    page = reported(plant, tmp_path, "-n", "cso", "--by", "transitions", "--time-limit", 600)[1]
    assert set(column(page, "status")) == {"feasible*"} and "the default for a network" not in page
    assert re.search(r"This fixes the neighbourhood .*machine3.*Its cost of \d+ counts there", page)


def test_a_fix_counts_even_if_what_it_keeps_is_not_counted(plant, tmp_path):
    status, page = reported(plant, tmp_path, "-n", "cso", "--by", "supervisor")
    assert status == 0 and column(page, "status") == ["feasible*"] * 3
    assert "to fix it, add the supervisor below, though what that keeps was not counted." in page


def test_an_opaque_network_names_the_components_of_the_proof(plant, tmp_path):
    page = reported(plant, tmp_path, "-n", "cso", "--unobservable", "stop3")[1]
    assert "(machine3 is busy) does not leak" in page and re.search("Proven on .*machine3", page)


def test_the_default_limit_ends_the_work_and_the_page_says_what_is_undecided(plant, tmp_path, monkeypatch):
    monkeypatch.setattr("sbo_sat.render.report.findings.NETWORK_SECONDS", 0)
    status, page = reported(plant, tmp_path)
    assert status == 3 and "may or may not leak" in page and "--time-limit gives it more" in page


def test_greedys_rounds_are_drawn_on_a_neighbourhood(plant, tmp_path):
    assert sbo("draw", *plant, "-n", "cso", "--rounds", "-o", tmp_path / "rounds.dot").exit_code == 0
    dot = (tmp_path / "rounds.dot").read_text(encoding="utf-8")
    assert "Greedy, round 1" in dot and dot.count("in the neighbourhood") == 2 and "The optimum" in dot
