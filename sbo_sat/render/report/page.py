"""Puts the findings into words, and those into the template."""

import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from sbo_sat.automaton import Automaton
from sbo_sat.components import Parts, walk
from sbo_sat.errors import LimitError
from sbo_sat.notions import NOTIONS, label
from sbo_sat.render.report.figures import figures
from sbo_sat.render.report.findings import Findings
from sbo_sat.render.words.advice import advice
from sbo_sat.render.words.blocks import Line, Paragraph, Table
from sbo_sat.render.words.claims import proven
from sbo_sat.render.words.comparisons import about_rows, comparison_table, stopped_rows
from sbo_sat.render.words.conflicts import tell_conflict
from sbo_sat.render.words.games import (
    editor_summary,
    game_remarks,
    game_warning,
    leak_table,
    supervisor_moves,
    tell_supervisor,
)
from sbo_sat.render.words.phrases import joined, percent
from sbo_sat.render.words.solutions import actions
from sbo_sat.render.words.terms import Terms
from sbo_sat.render.words.text import finding, summary, survey_table
from sbo_sat.render.words.trace import NO_COVER, shown, steps_of
from sbo_sat.results import GAME, Enforcement, Size, Survey, Verdict
from sbo_sat.support.budget import Budget
from sbo_sat.support.names import counted, in_natural_order
from sbo_sat.version import __version__

_MOST_NAMED = 12  # in one fact; the rest fold away
_WORDED_AT_ONCE = 5_000  # states; in a larger product, summing up a set of them needs time to spare
_INTERRUPTED = "The work was interrupted, and this page holds what was known by then."


def page(findings: Findings, command: Sequence[str] | None) -> str:
    model, verdict, fix = findings.model, findings.verdict, findings.fix
    environment = Environment(
        loader=PackageLoader("sbo_sat.render.report", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    options = findings.comparison and comparison_table(findings.comparison)
    return environment.get_template("template.html").render(
        title=model.name or joined(dict.fromkeys(Path(file).stem for file in _files(model)), most=5),
        opaque=verdict.opaque,
        opening=[*_opening(findings), *_other_notions(findings), *[_INTERRUPTED] * findings.interrupted],
        checks=_checks(findings),
        steps=list(shown(steps_of(model, verdict.notion, verdict.leak), verdict.leak))
        if verdict.leak
        else [],
        no_cover=NO_COVER,
        actions=actions(fix) if fix else [],
        remarks=_remarks(fix) if fix else [],
        edited=leak_table(fix) if fix and fix.editor and fix.leak else None,
        reasons=_reasons(fix),
        about_rows=list(about_rows(findings.comparison)) if findings.comparison else [],
        options=options
        and Table(options.header[:-1], [row[:-1] for row in options.rows]),  # times would not repeat
        stopped_rows=list(stopped_rows(findings.comparison)) if findings.comparison else [],
        figures=list(figures(findings)),
        is_product=Parts(model.components).is_product,
        verdicts=_every_notion(findings),
        facts=_facts(findings),
        command=shlex.join(command) if command else _call(findings),
        version=__version__,
        most_named=_MOST_NAMED,
    )


def _opening(findings: Findings) -> list[str]:
    """The finding, its evidence and the fix, a sentence each."""
    verdict, fix = findings.verdict, findings.fix
    notion = f"{NOTIONS[verdict.notion].title} opacity, {label(verdict.notion, verdict.k)}"
    if verdict.opaque is None:
        return [f"It is undecided whether the plant meets {notion}: {verdict.stopped}."]
    if not verdict.leak:
        sentences = [
            f"The plant keeps its secret: it meets {notion}.",
            "Every run that needs a cover has an innocent one that looks the same.",
        ]
    else:
        sentences = [f"The plant leaks its secret: it fails {notion}.", finding(verdict, verdict.leak)]
    if not fix and (verdict.leak or findings.requirements):
        return [*sentences, "No fix was sought."]
    if not fix or (fix.kept and not actions(fix)):
        return [*sentences, "Nothing needs to be changed."]
    if fix.kept_share is None:
        if findings.comparison and all(
            one.status in ("infeasible", "gave-up") for one in findings.comparison.results
        ):
            return [
                *sentences,
                "None of the changes on offer can mend this, alone or together with others of its kind.",
            ]
        return [
            *sentences,
            f"No fix was found before the work stopped: {fix.stopped or 'a limit was reached'}.",
        ]
    if fix.editor:
        return [*sentences, "To fix it, edit what the intruder is shown; the plant stays as it is."]
    if fix.method == GAME:
        kept = f"that keeps {percent(fix.kept_share)} of the plant's transitions"
        return [*sentences, f"To fix it, add the supervisor below; {kept}, and none allows strictly more."]
    todo = actions(fix)
    what = joined(todo, "and") if len(todo) <= 2 else f"make the {len(todo):,} changes listed below"
    best = (
        ", and no fix of this kind keeps more"
        if fix.status == "optimal"
        and fix.objective == "kept"
        and fix.kept_share < 1
        and not fix.model.costs
        and all(change.only_disables for change in fix.changes or ())
        else ""
    )
    return [
        *sentences,
        f"To fix it, {what}; that keeps {percent(fix.kept_share)} of the plant's transitions{best}.",
    ]


def _other_notions(findings: Findings) -> list[str]:
    """A fix is for one notion. The others may still fail, and a change can even break one that held."""
    fix, after = findings.fix, findings.after
    if not fix or not actions(fix):
        return []
    only = f"This fix is for {label(fix.notion, fix.k)}."
    if fix.editor:
        return [f"{only} What the editor shows may fail the other notions."]
    if after is None:
        return [f"{only} It is undecided whether the fixed plant meets the other notions."]
    groups: dict[str, list[str]] = {}
    for old, new in zip(findings.survey.verdicts, after.verdicts, strict=True):
        if new.opaque is None and (new.notion, new.k) != (fix.notion, fix.k):
            groups.setdefault("It is undecided whether the fixed plant meets {}.", []).append(new.notion)
        elif new.opaque is False:
            form = (
                "The fixed plant fails {}, which held before."
                if old.opaque
                else "The fixed plant still fails {}."
            )
            groups.setdefault(form, []).append(_failing(new, after))
    if not groups:
        return ["The fixed plant meets every notion in the table below."]
    return [" ".join([only, *(form.format(joined(names, "and")) for form, names in groups.items())])]


def _failing(verdict: Verdict, survey: Survey) -> str:
    if verdict.k is not None or not NOTIONS[verdict.notion].takes_k:
        return label(verdict.notion, verdict.k)
    largest = survey.largest_k.get(verdict.notion)
    return f"{verdict.notion} ({'for some K' if largest is None else f'from K={largest + 1}'})"


def _every_notion(findings: Findings) -> Table:
    table = survey_table(findings.survey)
    if findings.after is None:
        return table
    after = survey_table(findings.after)
    column = after.header.index("verdict")
    rows = [[*row, other[column]] for row, other in zip(table.rows, after.rows, strict=True)]
    return Table([*table.header, "after the fix"], rows)


def _checks(findings: Findings) -> str:
    """Whether the independent checker accepted a proof of each claim in the opening."""
    answers: list[Verdict | Enforcement] = [findings.verdict, *([findings.fix] if findings.fix else [])]
    checked = [
        proven(one.certified.claim)
        for one in answers
        if one.certified and one.certified.claim and one.certified.checked
    ]
    whole = len(checked) == len(answers) and not any(
        one.certified and one.certified.stopped for one in answers
    )
    accepted = f"An independent checker accepted a proof {', and a proof '.join(checked)}." if checked else ""
    if whole:
        return f"Checked. {accepted} The other rows of the tables are not part of that."
    cause = "an interruption" if findings.interrupted else "a limit"
    return f"{'Partly checked' if checked else 'Not checked'}: {cause} ended the proving. {accepted}"


def _remarks(fix: Enforcement) -> list[str]:
    moves = list(filter(None, [fix.supervisor and supervisor_moves(fix.supervisor)]))
    if fix.method == GAME:
        warnings = [f"Warning: {warning}." for warning in filter(None, [game_warning(fix)])]
        return [*([editor_summary(fix)] if fix.editor else moves), *game_remarks(fix), *warnings]
    if not fix.changes or not fix.kept:
        return []
    reduced = [block.text for block in tell_supervisor(fix) if isinstance(block, Line | Paragraph)]
    whole = Size.of(fix.model)
    proof = (
        "proven least" if fix.status == "optimal" else f"not proven least; the bound is {fix.lower_bound:,}"
    )
    return [
        f"This disables {counted(len(fix.disabled or ()), 'transition')}. Its cost is {fix.cost:,} "
        f"({proof}). "
        f"Afterwards {counted(fix.kept.states, 'state')} and {counted(fix.kept.transitions, 'transition')} "
        f"are "
        f"reachable; before, {whole.states:,} and {whole.transitions:,} were.",
        *reduced,
        *(line.text for line in advice(fix)),
    ]


def _reasons(fix: Enforcement | None) -> list[str]:
    if not fix or fix.status != "infeasible":
        return []
    if fix.method == GAME:
        return game_remarks(fix)
    blocks = tell_conflict(fix.model, fix.conflict, fix.by, everything=True)
    return [block.text.strip() for block in (*blocks, *advice(fix)) if isinstance(block, Line | Paragraph)]


def _files(model: Automaton) -> list[str]:
    return list(dict.fromkeys(component.file for component in walk(model.components) if component.file))


def _facts(findings: Findings) -> dict[str, list[str]]:
    model, verdict, parts = findings.model, findings.verdict, Parts(findings.model.components)

    def named(states: Iterable[str]) -> list[str]:
        states = set(states)
        if not parts.is_product or not states:
            return in_natural_order(states)
        if len(model.states) < _WORDED_AT_ONCE:
            return [Terms(model).states(states, 20)]
        seconds = 0 if findings.interrupted else findings.budget.remaining
        try:
            return [Budget(seconds).run_within(lambda: Terms(model).states(states, 20))]
        except LimitError:
            return [f"{counted(len(states), 'state')}: {joined(sorted(states), most=_MOST_NAMED)}"]

    secret = named(model.secret) + [
        f"being in {final} after starting in {start}" for start, final in model.secret_pairs
    ]
    if language := model.secret_language:
        secret.append(
            f"the words over {joined(language.events, most=8)} that an automaton of "
            f"{counted(len(language.states), 'state')} marks"
        )
    components = [
        f"{one.name} ({counted(len(one.states), 'value' if one.variable else 'state')})"
        for one in parts.leaves
    ]
    kinds = dict.fromkeys(one.by[0] for one in findings.comparison.results) if findings.comparison else {}
    return {
        "Files": _files(model),
        "Size": [summary(model)],
        "Components": components if parts.is_product else [],
        "Notion": [f"{label(verdict.notion, verdict.k)}: {NOTIONS[verdict.notion].title} opacity"],
        "Secret": secret,
        **({} if model.non_secret is None else {"Gives cover": named(model.non_secret)}),
        "Hidden events": in_natural_order(model.unobservable),
        "Labels": [f"{event} looks like {seen}" for event, seen in model.labels.items()],
        "Uncontrollable events": in_natural_order(model.uncontrollable),
        "Requirements": [" ".join(filter(None, requirement)) for requirement in findings.requirements],
        "Kinds of change": list(kinds),
    }


def _call(findings: Findings) -> str:
    """For a report that was made from Python."""
    given = {key: value for key, value in findings.options.items() if key != "progress"}
    keywords = "".join(
        f", {key}={sorted(value) if isinstance(value, set | frozenset) else value!r}"
        for key, value in given.items()
    )
    return (
        f'sbo_sat.report(model, "report.html", {findings.verdict.notion!r}, {findings.verdict.k}{keywords})'
    )
