"""One-line notes on a default answer: what it asks of a controller, and what to try instead."""

from collections.abc import Iterator

from sbo_sat.compositions.supervision import needs_more_sight
from sbo_sat.exact.kinds import CUTTING_KINDS
from sbo_sat.exact.task import DEFAULT_KINDS
from sbo_sat.render.words.blocks import Line
from sbo_sat.results import GAME, Enforcement, Size

MORE_MEMORY = "A supervisor with more memory exists: try --objective permissive."
MAYBE_MORE_MEMORY = "A supervisor with more memory may allow more; see --objective permissive."
_MOST_WORK = 100_000  # members of estimates; the answer must not wait for a note


def advice(result: Enforcement) -> Iterator[Line]:
    if result.method in ("greedy", GAME) or "hiding" in result.by:
        return
    only_cuts = set(result.by) <= CUTTING_KINDS
    if result.any_memory:
        yield Line(MORE_MEMORY, "good")
    elif result.status == "infeasible" and only_cuts:
        yield from [Line("No supervisor with any other memory exists either.")] * (result.any_memory is False)
        yield Line("No cuts work. Hiding events may: try --by hiding.")
    if result.by == ("supervisor",) and result.any_memory is None and result.changes != ():
        yield Line(MAYBE_MORE_MEMORY)
    if not result.disabled or not result.kept or not (enforced := result.enforced):
        return
    if 2 * result.kept.transitions < Size.of(result.model).transitions:
        better = "--objective kept or " * (result.objective == "cost")
        yield Line(f"Warning: more than half the plant is lost. Try {better}--by hiding.", "warning")
    if result.by != DEFAULT_KINDS:
        return
    split = (
        t for t in result.disabled if any(other.event == t.event for other in enforced.outgoing(t.source))
    )
    if cut := next(split, None):
        yield Line(f"Note: this splits a nondeterministic choice ({cut.event}); see --by choices.")
    elif needs_more_sight(result.model, enforced, _MOST_WORK):
        what = "the hidden events" if result.model.unobservable else "the plant's state"
        yield Line(f"Note: a controller must see {what} to do this; see --by supervisor.")
