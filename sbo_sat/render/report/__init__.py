"""One self-contained HTML page about a plant."""

from html import escape
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.notions import NOTIONS, ask, label
from sbo_sat.questions.compare import compare
from sbo_sat.questions.options import Options, limits_in
from sbo_sat.questions.verify import survey, verify
from sbo_sat.render.html import as_figure, as_html
from sbo_sat.render.picture import picture
from sbo_sat.render.text import describe, summary
from sbo_sat.results import Survey
from sbo_sat.support.budget import Budget
from sbo_sat.support.extras import require
from sbo_sat.support.files import PathLike, check_writable, write_atomically
from sbo_sat.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }
p { margin: .5rem 0 } .item { margin: .15rem 0 .15rem 1.5rem }
.good { color: #14692e } .bad { color: #b02a1e } .warning { color: #8a5a00 }
.wide { overflow-x: auto; margin: 1rem 0 } .figure svg { max-width: 100%; height: auto }
table { border-collapse: collapse; overflow-wrap: normal }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #e4e4e4 }
footer { margin-top: 2rem; color: #666; font-size: .85rem }
"""


def report(
    model: Automaton,
    path: PathLike,
    notion: str | None = None,
    k: int | None = None,
    **options: Unpack[Options],
) -> bool:
    """Write the verdicts, a leak, greedy against exact, and the plant before and after.

    With no notion, the page follows the first one that fails. False if a limit left part of it undecided.
    """
    require("pygraphviz", "a report")
    check_writable(path)
    if notion is not None:
        ask(notion, k)
    limits, search = limits_in(options), options.get("search", "auto")
    budget = Budget(**limits)
    verdicts = survey(
        model, None if notion else k, search=search, **limits | {"time_limit": budget.remaining / 4}
    )
    notion, k = (notion, k) if notion else _first_failing(verdicts)
    verdict = verify(model, notion, k, search=search, **limits | {"time_limit": budget.remaining / 2})
    sections = {
        "Verdicts": as_html(describe(verdicts)),
        f"{'The leak' if verdict.leak else 'The plant'}: {label(verdict.notion, k)}": as_html(
            describe(verdict)
        )
        + as_figure(picture(model, leak=verdict.leak), budget.remaining / 2),
    }
    decided = not verdicts.stopped and not verdict.stopped
    if verdict.leak or any(options.get(key) for key in ("keep", "no_deadlock", "nonblocking")):
        comparison = compare(model, notion, k, **options | {"time_limit": budget.remaining * 0.8})
        decided = decided and not comparison.stopped
        sections["Greedy against exact"] = as_html(describe(comparison))
        if solved := [result for result in comparison.results if result.changes]:
            best = max(solved, key=lambda result: (result.kept_share, result.objective == "kept"))
            sections["The plant after: the set that keeps most"] = as_html(describe(best)) + as_figure(
                picture(best.model, changes=best.changes or ()), budget.remaining
            )
    title = escape(f"Opacity report: {model.name}" if model.name else "Opacity report")
    body = "\n".join(f"<h2>{escape(heading)}</h2>\n{content}" for heading, content in sections.items())
    write_atomically(
        path,
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style></head>\n"
        f"<body><h1>{title}</h1>\n<p>{summary(model)}</p>\n{body}\n"
        f"<footer>Made by sbo-sat {__version__}</footer></body></html>\n",
    )
    return decided


def _first_failing(verdicts: Survey) -> tuple[str, int | None]:
    for verdict in verdicts.verdicts:
        if verdict.opaque is False:
            if verdict.k is not None or not NOTIONS[verdict.notion].takes_k:
                return verdict.notion, verdict.k
            if verdict.notion in verdicts.largest_k:
                return verdict.notion, verdicts.largest_k[verdict.notion] + 1
    return "inf-sso", None
