"""The report, also as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from running import sbo
from samples import EXAMPLES, FAULTS

import sbo_sat

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None
)
BUILDING = [*sorted((FAULTS / "building").iterdir()), "--secret", "courier:secure_laboratory", "-n", "cso"]
MEASURE = """<iframe width="WIDTH" height="800" srcdoc="PAGE"></iframe><script>
document.querySelector("iframe").onload = (event) => {
  const page = event.target.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  const width = (element) => element.getBoundingClientRect().width, large = page.querySelector(".large svg");
  const facts = {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    clipped: all("td").filter((cell) => cell.getBoundingClientRect().right > WIDTH).length,
    smallest: Math.min(...all("svg text").map((text) => text.getBoundingClientRect().height)),
  };
  if (large) {
    const before = width(large);
    large.closest("figure").querySelector("button").click();
    facts.zoom = width(large) / before;
  }
  document.body.textContent = JSON.stringify(facts);
};
</script>"""


def measured(report, width):
    frame = report.with_name("frame.html")
    page = html.escape(report.read_text(encoding="utf-8"))
    frame.write_text(
        '<meta charset="utf-8"><body>' + MEASURE.replace("WIDTH", str(width)).replace("PAGE", page),
        encoding="utf-8",
    )
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={report.parent / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    done = subprocess.run(
        [BROWSER, *flags, "--dump-dom", frame.as_uri()], capture_output=True, text=True, timeout=120
    )
    return json.loads(re.search(r"<body>({.*})", done.stdout)[1])


def test_it_opens_with_the_finding_and_the_fix_and_states_its_question(tmp_path):
    arguments = ["report", *BUILDING, "--label", "lift", "lift:*", "--no-deadlock", "-o", tmp_path / "r.html"]
    assert sbo(*arguments).exit_code == 0
    page = html.unescape((tmp_path / "r.html").read_text(encoding="utf-8"))
    opening = re.findall(r"<p>(.*?)</p>", page.partition("</section>")[0])
    assert opening[0].startswith('The secret (courier is secure_laboratory) leaks: seeing "enter_building')
    assert (
        "to fix it, disable door_lab when courier is main_corridor" in opening[0] and ". " not in opening[0]
    )
    facts = (
        "guard.gen",
        "hvac (2 states)",
        "courier is secure_laboratory",
        "lift_up looks like lift",
        "no-deadlock",
    )
    assert all(fact in page for fact in (*facts, sbo_sat.__version__, "sbo-sat report ", "'lift:*'"))
    assert page.count("<svg") == 4 and "Checked. An independent checker" in page
    sbo(*arguments)
    assert html.unescape((tmp_path / "r.html").read_text(encoding="utf-8")) == page


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        (["-n", "cso"], "(the state vault) does not leak"),
        (["-n", "cso"], "so nothing needs to be changed"),
        (["-n", "scso", "--uncontrollable", "*"], "no fix by transitions exists"),
        (
            ["-n", "inf-sso", "--by", "editing,choices,hiding"],
            "3 kinds of fix compared, the best is to hide bridge",
        ),
        (["-n", "scso", "--uncontrollable", "*"], "Why there is no fix"),
        (["--by", "supervisor"], "The supervisor"),
    ],
)
def test_other_outcomes(tmp_path, options, sentence):
    sbo("report", EXAMPLES / "cash-van.json", *options, "-o", tmp_path / "r.html")
    assert sentence in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not BROWSER, reason="no Chromium is on the PATH")
@pytest.mark.parametrize("width", [390, 1280])
def test_in_a_browser_nothing_is_clipped_or_tiny_and_large_pictures_zoom(tmp_path, monkeypatch, width):
    sbo("report", *BUILDING, "--by", "local,hiding", "-o", tmp_path / "parts.html")
    monkeypatch.setattr("sbo_sat.render.report.figures._FITS", 500)
    sbo_sat.report(sbo_sat.generate("decoy", 1, states=250, controllable=1), tmp_path / "whole.html", "scso")
    parts, whole = (measured(tmp_path / f"{name}.html", width) for name in ("parts", "whole"))
    for facts in (parts, whole):
        assert (facts["overflow"], facts["clipped"]) == (0, 0) and facts["smallest"] > 9
    assert whole["zoom"] == pytest.approx(1.3, abs=0.01)
