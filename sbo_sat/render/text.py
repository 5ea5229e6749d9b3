"""Each result in words."""

from collections.abc import Iterable, Iterator, Sequence

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.notions import NOTIONS, label
from sbo_sat.render.blocks import Block, Line, Table
from sbo_sat.render.trace import trace
from sbo_sat.results import (
    Comparison,
    Conflict,
    ConflictingLeak,
    Enforcement,
    Leak,
    Repair,
    Size,
    Survey,
    Verdict,
)
from sbo_sat.support.names import counted, listed

Describable = Verdict | Survey | Enforcement | Comparison | Repair
_MOST_LISTED = 200
_GAVE_UP = "Greedy gave up: its own cuts exposed a leak that cannot be cut. A solution may still exist."
_DEMANDS = {
    "keep": "The state {} must stay reachable.",
    "keep-secrets": "The secret state {} must stay reachable.",
    "no-deadlock": "No reachable state may lose its last transition.",
    "nonblocking": "A marked state must stay reachable from every reachable state.",
}


def describe(result: Describable) -> list[Block]:
    match result:
        case Verdict():
            return list(_verdict(result))
        case Survey():
            return list(_survey(result))
        case Enforcement():
            return list(_enforcement(result))
        case Comparison():
            return list(_comparison(result))
    return list(_repair(result))


def summary(model: Automaton) -> str:
    sizes = f"{counted(len(model.states), 'state')} ({len(model.secret):,} secret)"
    flags = f"{len(model.unobservable):,} hidden, {len(model.uncontrollable):,} uncontrollable"
    events = f"{counted(len(model.events), 'event')} ({flags})"
    return f"{sizes}, {counted(len(model.transitions), 'transition')}, {events}"


def joined(transitions: Iterable[Transition], word: str = "") -> str:
    names = [str(transition) for transition in transitions]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if word and len(names) > 1 else ", ".join(names)


def _verdict(verdict: Verdict) -> Iterator[Block]:
    question = label(verdict.notion, verdict.k)
    if verdict.opaque is None:
        yield Line(f"{question}: undecided ({verdict.stopped})", "warning")
    elif not (leak := verdict.leak):
        yield Line(f"{question}: opaque", "good")
    else:
        yield Line(f"{question}: not opaque", "bad")
        yield Line(f"Seeing {_observation(leak)}, the intruder knows that {_knowledge(verdict, leak)}.")
        yield trace(verdict.model, verdict.notion, leak)
        yield Line(f"No innocent run looks like this one, which gives away the secret state {leak.secret}.")


def _observation(leak: Leak) -> str:
    events = leak.observation
    shown = events if len(events) <= 40 else (*events[:20], "...", *events[-20:])
    return f'"{" ".join(shown)}"' if events else "nothing at all"


def _knowledge(verdict: Verdict, leak: Leak) -> str:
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
    yield Table(["notion", "meaning", "verdict", "largest K"], rows)
    if survey.stopped:
        yield Line(f"Stopped early: {survey.stopped}.", "warning")


def _enforcement(result: Enforcement) -> Iterator[Block]:
    head = f"{label(result.notion, result.k)}, {result.method}: {result.status}"
    yield Line(
        head, "good" if result.disabled is not None else "bad" if result.status == "infeasible" else "warning"
    )
    for number, cuts in enumerate(result.rounds or (), 1):
        yield Line(f"Round {number} cuts {listed(map(str, cuts))}")
    if result.disabled is not None:
        yield from _solution(result, result.disabled)
    elif result.status == "infeasible":
        yield from _no_solution(result.conflict)
    elif result.status == "gave-up":
        yield Line(f"{_GAVE_UP} An exact method decides it.")
    else:
        bound = f" It would cost at least {result.lower_bound:,}." if result.lower_bound else ""
        yield Line(f"No valid set was found, but one may exist.{bound}")
    if result.stopped:
        yield Line(f"Stopped early: {result.stopped}.", "warning")


def _solution(result: Enforcement, disabled: Sequence[Transition]) -> Iterator[Block]:
    if not disabled:
        yield Line("The plant is opaque as it is: nothing needs to be disabled.")
    else:
        measure = "cost" if result.objective == "cost" else "loss"
        proof = (
            "proven least"
            if result.status == "optimal"
            else f"not proven least; the bound is {result.lower_bound:,}"
        )
        proof = "not proven least" if result.method == "greedy" else proof
        yield Line(f"Disable {counted(len(disabled), 'transition')} ({measure} {result.cost:,}, {proof}):")
        yield from (Line(f"  {transition}") for transition in disabled[:_MOST_LISTED])
        if len(disabled) > _MOST_LISTED:
            yield Line(f"  ... and {len(disabled) - _MOST_LISTED:,} more, which --json lists")
    kept, whole = result.kept or Size(0, 0), Size.of(result.model)
    yield Line(
        f"Still reachable: {kept.states:,} of {counted(whole.states, 'state')} "
        f"and {kept.transitions:,} of {counted(whole.transitions, 'transition')}."
    )
    if result.objective == "cost" and 2 * kept.transitions < whole.transitions:
        yield Line("Warning: more than half the plant is lost. --objective kept loses the least.", "warning")


def _no_solution(conflict: Conflict | None) -> Iterator[Block]:
    if conflict is None:
        yield Line("No solution exists.")
        return
    alone = len(conflict.leaks) + len(conflict.requirements) == 1
    yield Line("No solution exists" + (":" if alone else ", because these cannot all be met:"))
    reasons = [
        *map(_conflicting, conflict.leaks),
        *(_DEMANDS[kind].format(x) for kind, x in conflict.requirements),
    ]
    yield from (Line(f"  {number}. {reason}") for number, reason in enumerate(reasons, 1))
    if not conflict.irreducible:
        yield Line("Some of these may not be needed.")


def _conflicting(one: ConflictingLeak) -> str:
    leak = one.leak
    path = str(leak) if len(leak.run) <= 40 else f"of {len(leak.run):,} steps from {leak.start}"
    run = f"run {path} (seen as {_observation(leak)})"
    if one.exposed_by[0]:
        cause, others = joined(one.exposed_by[0], "and"), len(one.exposed_by) - 1
        cause += f" (or {counted(others, 'other choice')} of cuts)" if others else ""
        story = f"Cutting {cause} removes the last cover of the {run}, which then gives away {leak.secret}."
    else:
        story = f"The {run} gives away {leak.secret}."
    return f"{story} " + (
        f"To stop it, cut {joined(one.cuts, 'or')}." if one.cuts else "All of it is uncontrollable."
    )


def _comparison(comparison: Comparison) -> Iterator[Block]:
    first = comparison.results[0]
    whole = Size.of(first.model)
    yield Line(
        f"{label(first.notion, first.k)}: {counted(whole.states, 'state')} and "
        f"{counted(whole.transitions, 'transition')} are reachable"
    )
    rows = []
    for result, seconds in zip(comparison.results, comparison.seconds, strict=True):
        exact = result.method != "greedy"
        numbers = [result.cost, result.lower_bound if exact else None, *(result.kept or (None, None))]
        cells = [
            "-" if n is None else f"{n:,}"
            for n in [None if result.disabled is None else len(result.disabled), *numbers]
        ]
        rows.append(
            [result.method, result.objective if exact else "-", result.status, *cells, f"{seconds:.2f}"]
        )
    yield Table(
        ["method", "objective", "status", "cuts", "cost", "bound", "states", "transitions", "seconds"], rows
    )
    yield Line("States and transitions are those still reachable. For kept, the cost is all that is lost.")
    shown = set()
    for result in comparison.results:
        goal = (
            "Greedy"
            if result.method == "greedy"
            else "Least cost"
            if result.objective == "cost"
            else "Most kept"
        )
        if result.disabled and goal not in shown and (result.status == "optimal" or goal == "Greedy"):
            shown.add(goal)
            yield Line(f"{goal}: disable {listed(map(str, result.disabled))}")
    if first.method != "greedy":
        yield Line("Greedy is left out: it cannot honour requirements.")
    elif first.status == "gave-up":
        yield Line(_GAVE_UP, "warning")
    if conflict := next((result.conflict for result in comparison.results if result.conflict), None):
        yield from _no_solution(conflict)
    for result in comparison.results:
        if result.stopped:
            yield Line(f"{result.method} ({result.objective}) stopped early: {result.stopped}.", "warning")


def _repair(repair: Repair) -> Iterator[Block]:
    head = f"{label(repair.notion, repair.k)}, repair: {repair.status}"
    if repair.status == "infeasible":
        yield Line(head, "bad")
        yield Line("No choice of events helps. With every event controllable:")
        yield from _no_solution(repair.conflict)
    elif repair.solution and repair.events is not None:
        yield Line(head, "good")
        proof = "the fewest" if repair.status == "optimal" else f"at least {repair.lower_bound} are needed"
        change = (
            f"Make {counted(len(repair.events), 'event')} controllable ({proof}): {', '.join(repair.events)}"
        )
        yield Line(change if repair.events else "A solution exists with the events as they are.")
        yield from _solution(repair.solution, repair.solution.disabled or ())
    else:
        yield Line(head, "warning")
    if repair.stopped:
        yield Line(f"Stopped early: {repair.stopped}.", "warning")
