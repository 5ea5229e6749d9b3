"""Figures and tables in a paper."""

import csv
import random
import shutil
import subprocess

import pytest
from running import sbo
from samples import EXAMPLES

import sbo_sat
from sbo_sat.experiments import run_study, runner
from sbo_sat.render.latex import as_math, as_text

SIGMA, TAU = "\N{GREEK SMALL LETTER SIGMA}", "\N{GREEK SMALL LETTER TAU}"
needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex")
    or subprocess.run(["kpsewhich", "tikz.sty", "booktabs.sty"], capture_output=True).stdout.count(b".sty")
    < 2,
    reason="pdflatex with TikZ and booktabs is not installed",
)


def compile_paper(folder, body, options=""):
    """Nothing may fail, lack a letter or run off the page."""
    head = rf"\documentclass[{options}]{{article}}\usepackage{{tikz,booktabs}}\begin{{document}}"
    (folder / "paper.tex").write_text(f"{head}\n{body}\n\\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, capture_output=True, input=b"")
    log = (folder / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not any(fault in log for fault in ("Overfull", "Float too large", "Missing character")), log[
        -1500:
    ]


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("x_0", "$x_{0}$"),
        ("x12", "$x_{12}$"),
        (r"\tau", r"$\tau$"),
        ("tau", r"$\tau$"),
        (f"{SIGMA}1", r"$\sigma_{1}$"),
        (r"$\bar{q}_{1,2}^3$", r"$\bar{q}_{1,2}^{3}$"),
        ("q'", "$q'$"),
        ("{x1*, 2}", r"\{$x_{1}${*}, $2$\}"),
        ("ring_road", r"ring\_road"),
        (r"\input", r"{\ttfamily\char92}input"),
    ],
)
def test_math_labels(name, formula):
    assert as_math(name) == formula


def test_by_default_names_stay_text_and_a_missing_letter_is_pointed_out():
    assert as_text(f"x_0 {SIGMA}\N{LATIN SMALL LETTER E WITH ACUTE}") == r"x\_0 $\sigma$\'{e}"
    with pytest.warns(sbo_sat.ModelWarning, match="U.4E2D"):
        as_text("\u4e2d")


@needs_latex
@pytest.mark.filterwarnings("ignore::sbo_sat.ModelWarning")
def test_any_name_compiles(tmp_path):
    pieces = [
        *"xq01_^{}$\\'%#&~[]*, ",
        SIGMA,
        r"\tau",
        r"\bar",
        r"\hat{x}",
        r"\end",
        "_{",
        "\u2081",
        "\u0416",
    ]
    rng = random.Random(0)
    names = ["".join(rng.choices(pieces, k=rng.randint(1, 5))) for _ in range(4000)]
    names += map(chr, (*range(1, 0x180), *range(0x370, 0x400), *range(0x2070, 0x20A0)))
    compile_paper(tmp_path, "\n\n".join(f"{as_text(name)} {as_math(name)}" for name in names))


@needs_latex
@pytest.mark.parametrize("options", ["", "twocolumn,12pt"])
def test_several_figures_and_tables_fit_one_paper(tmp_path, monkeypatch, options):
    monkeypatch.setattr(runner, "write_figures", lambda *_: None)
    chain = [(f"x_{n}", [SIGMA, TAU][n % 2], f"x_{n + 1}") for n in range(39)]
    sbo_sat.draw(
        sbo_sat.Automaton(initial=["x_0"], secret=["x_3"], transitions=chain),
        tmp_path / "0.tex",
        math=True,
        legend=False,
    )
    sbo("draw", EXAMPLES / "cash-van.json", "-n", "inf-sso", "--cuts", "-o", tmp_path / "1.tex")
    sbo("draw", EXAMPLES / "fig7.json", "--view", "observer-composition", "-o", tmp_path / "2.tex")
    sbo(
        "compare",
        EXAMPLES / "cash-van.json",
        "-n",
        "scso",
        "--by",
        "choices,hiding",
        "-o",
        tmp_path / "3.tex",
    )
    run_study({"notions": "scso", "seeds": 3, "generator": {"states": [5, 6]}}, tmp_path, workers=1)
    figures = "".join(
        rf"\begin{{figure}}\input{{{number}}}\caption{{x}}\end{{figure}}" for number in range(4)
    )
    compile_paper(tmp_path, figures + r"\clearpage\input{summary}", options)
    assert "secret}" not in (tmp_path / "0.tex").read_text().partition("scope")[2]


def test_a_comparison_as_csv(tmp_path):
    assert (
        sbo("compare", EXAMPLES / "cash-van.json", "-n", "inf-sso", "-o", tmp_path / "t.csv").exit_code == 0
    )
    with open(tmp_path / "t.csv", newline="") as file:
        found = [(row["method"], row["cost"], row["kept_transitions"]) for row in csv.DictReader(file)]
    assert (found[0], found[-1]) == (("greedy", "10", "0"), ("cpsat", "3", "10"))
    assert sbo("compare", EXAMPLES / "cash-van.json", "-n", "scso", "-o", tmp_path / "t.xls").exit_code == 2


@needs_latex
def test_greedys_rounds_compile_as_one_figure(tmp_path):
    flags = ["-n", "k-sso", "-k", "2", "--rounds", "--math", "-o", tmp_path / "rounds.tex"]
    assert sbo("draw", EXAMPLES / "fig7.json", *flags).exit_code == 0
    assert (tmp_path / "rounds.tex").read_text().count(r"\textbf{Greedy, round") == 3
    compile_paper(tmp_path, r"\begin{figure}[p]\centering\input{rounds}\caption{Rounds.}\end{figure}")
