"""The answer of `compare` as a table, with the sets below it."""

from collections.abc import Iterator

from sbo_sat.notions import label
from sbo_sat.render.blocks import Block, Line, Table
from sbo_sat.render.conflicts import tell_conflict
from sbo_sat.render.phrases import GAVE_UP, joined, percent
from sbo_sat.render.solutions import ABOUT_SUPERVISORS
from sbo_sat.results import Comparison, Enforcement, Size
from sbo_sat.support.names import counted, listed

_GOALS = {"cost": "least cost", "kept": "most kept"}


def tell_comparison(comparison: Comparison) -> Iterator[Block]:
    results, first = comparison.results, comparison.results[0]
    kinds = list(dict.fromkeys(result.by[0] for result in results))
    heading = label(first.notion, first.k)
    if plant := next((result.model for result in results if result.by != ("supervisor",)), None):
        whole = Size.of(plant)
        heading += (
            f": {counted(whole.states, 'state')} and {counted(whole.transitions, 'transition')} are reachable"
        )
    yield Line(heading)
    yield comparison_table(comparison)
    if kinds == ["transitions"]:
        yield Line(
            "States and transitions are those that stay reachable. In a kept row, cost counts all lost "
            "transitions."
        )
    else:
        yield Line(
            "Kept is the share of the transitions that stays reachable. In a kept row, cost counts the "
            "rest too."
        )
    yield from _sets(results, kinds)
    if "supervisor" in kinds:
        yield Line(ABOUT_SUPERVISORS.replace("This speaks", "The supervisor's rows speak"))
    if "transitions" in kinds and all(result.method != "greedy" for result in results):
        yield Line("Greedy is left out: it cannot honour requirements.")
    if any(result.status == "gave-up" for result in results):
        yield Line(GAVE_UP, "warning")
    if len(kinds) == 1 and (
        conflict := next((result.conflict for result in results if result.conflict), None)
    ):
        yield from tell_conflict(conflict, cuts_only=kinds == ["transitions"])
    for result in results:
        if result.stopped:
            who = result.method if len(kinds) == 1 else result.by[0]
            yield Line(f"{who} ({result.objective}) stopped early: {result.stopped}.", "warning")


def comparison_table(comparison: Comparison) -> Table:
    """Methods side by side for transitions alone, and else kinds of change."""
    by_kind = any(result.by != ("transitions",) for result in comparison.results)
    rows = []
    for result, seconds in zip(comparison.results, comparison.seconds, strict=True):
        exact = result.method != "greedy"
        count = None if result.changes is None else len(result.changes)
        numbers = [count, result.cost, result.lower_bound if exact else None]
        numbers += [] if by_kind else list(result.kept or (None, None))
        cells = ["-" if number is None else f"{number:,}" for number in numbers] + [
            _kept_share(result)
        ] * by_kind
        way = [result.by[0]] * by_kind + [result.method, result.objective if exact else "-"]
        rows.append([*way, result.status, *cells, f"{seconds:.2f}"])
    if by_kind:
        return Table(
            ["by", "method", "objective", "status", "changes", "cost", "bound", "kept", "seconds"], rows
        )
    return Table(
        ["method", "objective", "status", "cuts", "cost", "bound", "states", "transitions", "seconds"], rows
    )


def _kept_share(result: Enforcement) -> str:
    return "-" if (share := result.kept_share) is None else percent(share)


def _sets(results: tuple[Enforcement, ...], kinds: list[str]) -> Iterator[Line]:
    """For transitions alone, a set for each goal; else for each kind its best set, under the last
    objective.
    """
    lines: dict[str, str] = {}
    for result in results:
        if not result.changes or (
            result.status != "optimal" and result.method != "greedy" and len(kinds) == 1
        ):
            continue
        goal = "greedy" if result.method == "greedy" else _GOALS[result.objective]
        if kinds == ["transitions"]:
            lines.setdefault(goal, f"{goal.capitalize()}: disable {listed(map(str, result.disabled or ()))}")
        elif goal != "greedy":
            key = goal if len(kinds) == 1 else result.by[0]
            lines[key] = f"{key.capitalize()}: {joined(result.changes, most=4)}"
    return map(Line, lines.values())
