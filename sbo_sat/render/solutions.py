"""The answers of `enforce` and `repair` in words."""

from collections.abc import Iterator

from sbo_sat.notions import label
from sbo_sat.render.advice import advice
from sbo_sat.render.blocks import Block, Line, Tone
from sbo_sat.render.conflicts import tell_conflict
from sbo_sat.render.phrases import GAVE_UP
from sbo_sat.results import Enforcement, Repair, Size
from sbo_sat.support.names import counted, listed

_MOST_LISTED = 200
ABOUT_SUPERVISORS = (
    "This speaks of supervisors whose memory is the controller's observer of the plant. "
    "Costs and sizes count in the plant times that observer."
)


def tell_enforcement(result: Enforcement) -> Iterator[Block]:
    tone: Tone = (
        "good" if result.disabled is not None else "bad" if result.status == "infeasible" else "warning"
    )
    yield Line(f"{label(result.notion, result.k)}, {result.method}: {result.status}", tone)
    for number, cuts in enumerate(result.rounds or (), 1):
        yield Line(f"Round {number} cuts {listed(map(str, cuts))}")
    if result.disabled is not None:
        yield from _solution(result)
    elif result.status == "infeasible":
        yield from tell_conflict(result.conflict, cuts_only=result.by == ("transitions",))
    elif result.status == "gave-up":
        yield Line(f"{GAVE_UP} An exact method decides it.")
    else:
        bound = f" It would cost at least {result.lower_bound:,}." if result.lower_bound else ""
        yield Line(f"No valid set was found, but one may exist.{bound}")
    if result.by == ("supervisor",):
        yield Line(ABOUT_SUPERVISORS)
    yield from advice(result)
    if result.stopped:
        yield Line(f"Stopped early: {result.stopped}.", "warning")


def tell_repair(repair: Repair) -> Iterator[Block]:
    head = f"{label(repair.notion, repair.k)}, repair: {repair.status}"
    if repair.status == "infeasible":
        yield Line(head, "bad")
        yield Line("No choice of events helps. With every event controllable:")
        yield from tell_conflict(repair.conflict)
    elif repair.solution and repair.events is not None:
        yield Line(head, "good")
        proof = "the fewest" if repair.status == "optimal" else f"at least {repair.lower_bound} are needed"
        change = (
            f"Make {counted(len(repair.events), 'event')} controllable ({proof}): {', '.join(repair.events)}"
        )
        yield Line(change if repair.events else "A solution exists with the events as they are.")
        yield from _solution(repair.solution)
    else:
        yield Line(head, "warning")
    if repair.stopped:
        yield Line(f"Stopped early: {repair.stopped}.", "warning")


def _solution(result: Enforcement) -> Iterator[Block]:
    cuts_only = result.by == ("transitions",)
    items = [str(item) for item in (result.disabled if cuts_only else result.changes) or ()]
    if not items:
        yield Line("The plant is opaque as it is: nothing needs to be changed.")
    else:
        measure = "cost" if result.objective == "cost" else "loss"
        proof = "proven least" if result.status == "optimal" else "not proven least"
        proof += f"; the bound is {result.lower_bound:,}" * (
            result.status != "optimal" and result.method != "greedy"
        )
        what = (
            f"Disable {counted(len(items), 'transition')}"
            if cuts_only
            else f"Make {counted(len(items), 'change')}"
        )
        yield Line(f"{what} ({measure} {result.cost:,}, {proof}):")
        yield from (Line(f"  {item}") for item in items[:_MOST_LISTED])
        if len(items) > _MOST_LISTED:
            yield Line(f"  ... and {len(items) - _MOST_LISTED:,} more, which --json lists")
    kept, whole = result.kept or Size(0, 0), Size.of(result.model)
    if any(change.add for change in result.changes or ()):
        sizes = f"{counted(kept.states, 'state')} and {counted(kept.transitions, 'transition')}"
        yield Line(f"Now reachable: {sizes} (before: {whole.states:,} and {whole.transitions:,}).")
    else:
        yield Line(
            f"Still reachable: {kept.states:,} of {counted(whole.states, 'state')} "
            f"and {kept.transitions:,} of {counted(whole.transitions, 'transition')}."
        )
