"""Why there is no solution, in words that fit one screen."""

from collections.abc import Iterator

from sbo_sat.render.blocks import Block, Line
from sbo_sat.render.phrases import joined, seen_as
from sbo_sat.results import Conflict, ConflictingLeak, Requirement
from sbo_sat.support.names import counted

_MOST_LEAKS, _MOST_REQUIREMENTS, _MOST_STEPS, _MOST_NAMED = 5, 4, 8, 4
_DEMANDS = {
    "keep": "The state {} must stay reachable.",
    "keep-secrets": "The secret state {} must stay reachable.",
    "no-deadlock": "No reachable state may lose its last transition.",
    "nonblocking": "A marked state must stay reachable from every reachable state.",
    "no-new-observations": "The intruder may see nothing that the original plant could not show.",
    "keep-behaviour": "Every sequence of events of the original plant must stay possible.",
}


def tell_conflict(conflict: Conflict | None, *, cuts_only: bool = True) -> Iterator[Block]:
    """With `cuts_only`, every change disables one transition, and is named by it."""
    if conflict is None:
        yield Line("No solution exists. No short reason was found.")
        return
    leaks, requirements = conflict.leaks, conflict.requirements
    yield Line(
        "No solution exists"
        + (":" if len(leaks + requirements) == 1 else ", because these cannot all be met:")
    )
    reasons = [_leak(one, cuts_only) for one in leaks[:_MOST_LEAKS]]
    if len(leaks) > _MOST_LEAKS:
        reasons[-1] = f"{counted(len(leaks) - _MOST_LEAKS + 1, 'more leak')}, which --json lists."
    reasons += map(_requirement, requirements[:_MOST_REQUIREMENTS])
    if len(requirements) > _MOST_REQUIREMENTS:
        reasons[-1] = (
            f"{counted(len(requirements) - _MOST_REQUIREMENTS + 1, 'more requirement')}, which --json lists."
        )
    yield from (Line(f"  {number}. {reason}") for number, reason in enumerate(reasons, 1))
    if not conflict.irreducible:
        yield Line("Some of these may not be needed.")


def _requirement(requirement: Requirement) -> str:
    return _DEMANDS[requirement.kind].format(requirement.state)


def _leak(one: ConflictingLeak, cuts_only: bool) -> str:
    leak, others = one.leak, len(one.exposed_by) - 1
    steps = leak.run[one.ending_from :]
    start = steps[0].source if steps else leak.run[-1].target if leak.run else leak.start
    hops = [f"-{t.event}-> {t.target}" for t in steps]
    path = " ".join([start, *(hops if len(hops) <= _MOST_STEPS else [*hops[:2], "...", *hops[-3:]])])
    if one.ending_from is None:
        run = f"the run {path} (seen as {seen_as(leak)})"
    else:
        run = f"every run that ends with {path}" if steps else f"every run to {start}"
    is_secret = one.ending_from is not None and not steps and start == leak.secret
    if cuts_only and one.exposed_by[0]:
        cause = joined(one.exposed_by[0], "and", _MOST_NAMED)
        cause += f" (or {counted(others, 'other choice')} of cuts)" if others else ""
        story = f"Cutting {cause} removes the last cover of {run}, which then gives away {leak.secret}."
    elif one.caused_by:
        story = f"If you {joined(one.caused_by, 'and', _MOST_NAMED)}, {run} gives away {leak.secret}."
    else:
        story = f"{run[0].upper()}{run[1:]} gives {'it away' if is_secret else f'away {leak.secret}'}."
    if one.ending_from is not None and not one.remedies:
        return f"{story} So that {'run must not start' if steps else 'state must not be reached'}."
    if cuts_only:
        stop = (
            f"To stop it, cut {joined(one.cuts, 'or', _MOST_NAMED)}."
            if one.cuts
            else "All of it is uncontrollable."
        )
    else:
        stop = (
            f"To mend it, {joined(one.remedies, 'or', _MOST_NAMED)}."
            if one.remedies
            else "No change mends it."
        )
    return f"{story} {stop}"
