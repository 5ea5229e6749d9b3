"""Each result in words."""

from collections.abc import Iterator

from sbo_sat.automaton import Automaton, numbered
from sbo_sat.modular.answers import FoundOnProduct, NetworkEnforcement
from sbo_sat.networks.network import has_neutral_states
from sbo_sat.notions import NOTIONS, label
from sbo_sat.render.words.blocks import Block, Line, Paragraph, Table
from sbo_sat.render.words.claims import tell_certified
from sbo_sat.render.words.comparisons import tell_comparison
from sbo_sat.render.words.networks import tell_network_enforcement, tell_proof
from sbo_sat.render.words.phrases import seen_as
from sbo_sat.render.words.solutions import tell_enforcement, tell_repair
from sbo_sat.render.words.terms import terms_of
from sbo_sat.render.words.trace import trace
from sbo_sat.results import (
    Comparison,
    Enforcement,
    Leak,
    Repair,
    Survey,
    Verdict,
)
from sbo_sat.support.names import counted

Describable = Verdict | Survey | Enforcement | Comparison | Repair


def describe(result: Describable, *, everything: bool = False) -> list[Block]:
    """Long lists are cut, unless `everything` is asked for."""
    match result:
        case Verdict():
            return [*_verdict(result, everything), *tell_certified(result.certified)]
        case Survey():
            return list(_survey(result))
        case FoundOnProduct(plain=Enforcement() as plain):
            return describe(plain, everything=everything)
        case NetworkEnforcement():
            return [*tell_network_enforcement(result, everything), *tell_certified(result.certified)]
        case Enforcement():
            return [*tell_enforcement(result, everything), *tell_certified(result.certified)]
        case Comparison():
            return list(tell_comparison(result, everything))
    return list(tell_repair(result, everything))


def summary(model: Automaton) -> str:
    sizes = f"{counted(len(model.states), 'state')} ({len(model.secret):,} secret)"
    flags = f"{len(model.unobservable):,} hidden, {len(model.uncontrollable):,} uncontrollable"
    events = f"{counted(len(model.events), 'event')} ({flags})"
    return f"{sizes}, {counted(len(numbered(model).codes), 'transition')}, {events}"


def _verdict(verdict: Verdict, everything: bool) -> Iterator[Block]:
    question = label(verdict.notion, verdict.k)
    if verdict.opaque is None:
        yield Line(f"{question}: undecided ({verdict.stopped})", "warning")
    elif not (leak := verdict.leak):
        yield Line(f"{question}: opaque", "good")
        yield from tell_proof(verdict)
    else:
        yield Line(f"{question}: not opaque", "bad")
        yield Paragraph.of(finding(verdict, leak))
        yield from trace(verdict.model, verdict.notion, leak, everything)
        yield Paragraph.of(f"This run gives away {terms_of(verdict.model).given_away(leak)}.")


def finding(verdict: Verdict, leak: Leak) -> str:
    return f"Seeing {seen_as(leak)}, the intruder knows that {_knowledge(verdict, leak)}."


def _knowledge(verdict: Verdict, leak: Leak) -> str:
    if has_neutral_states(verdict.model):
        return "the plant was in none of its non-secret states"
    if verdict.notion in ("cso", "iso"):
        return f"the plant {'is' if verdict.notion == 'cso' else 'started'} in a secret state"
    if leak.marker is None or verdict.notion == "k-sso-zhang":
        return "the plant has been in a secret state"
    since = sum(t.event not in verdict.model.unobservable for t in leak.run[leak.marker :])
    if verdict.notion in ("k-so", "inf-so") or (not since and verdict.notion == "k-sso"):
        return (
            f"the plant was in a secret state {counted(since, 'observation')} ago"
            if since
            else "the plant is in a secret state"
        )
    return "the plant has been in a secret state " + (
        f"within the last {counted(since, 'observation')}" if since else "with nothing observed since"
    )


def _survey(survey: Survey) -> Iterator[Block]:
    yield survey_table(survey)
    if survey.stopped:
        yield Line(f"Stopped early: {survey.stopped}.", "warning")


def survey_table(survey: Survey) -> Table:
    rows = []
    for verdict in survey.verdicts:
        notion, largest = NOTIONS[verdict.notion], survey.largest_k.get(verdict.notion)
        word = {True: "opaque", False: "not opaque", None: "undecided"}[verdict.opaque]
        holds = ""
        if notion.takes_k and verdict.opaque:
            holds = "every K" if verdict.k is None else f"{verdict.k} or more"
        elif notion.takes_k:
            holds = "undecided" if largest is None else "none" if largest < 0 else str(largest)
            word = f"opaque up to K={largest}" if verdict.k is None and holds.isdigit() else word
        rows.append([label(notion.name, verdict.k), notion.title, word, holds])
    return Table(["notion", "meaning", "verdict", "largest K"], rows)
