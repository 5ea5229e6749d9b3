"""The answer of `compare` as a table, with the sets below it."""

from collections.abc import Iterator

from sbo_sat.exact.task import DEFAULT_KINDS, EDITING, PERMISSIVE
from sbo_sat.modular.answers import NetworkEnforcement
from sbo_sat.notions import label
from sbo_sat.render.words.advice import MORE_MEMORY
from sbo_sat.render.words.blocks import Block, Line, Paragraph, Table
from sbo_sat.render.words.conflicts import tell_conflict
from sbo_sat.render.words.games import ABOUT_EDITORS, game_warning
from sbo_sat.render.words.networks import where_it_counts
from sbo_sat.render.words.phrases import GAVE_UP, joined, large_number, percent
from sbo_sat.render.words.solutions import ABOUT_SUPERVISORS, actions, has_observer
from sbo_sat.results import GAME, Comparison, Enforcement, Size

_GOALS = {"cost": "least cost", "kept": "most kept", PERMISSIVE: "permissive supervisor"}
_MOST_NAMED = 4


def tell_comparison(comparison: Comparison, everything: bool = False) -> Iterator[Block]:
    results, first = comparison.results, comparison.results[0]
    kinds = list(dict.fromkeys(result.by[0] for result in results))
    heading = label(first.notion, first.k)
    if whole := _whole(results):
        states, transitions = (
            f"{large_number(number)} {noun}{'s' * (number != 1)}"
            for number, noun in zip(whole, ("state", "transition"), strict=True)
        )
        heading += f": {states} and {transitions} are reachable"
    yield Line(heading)
    yield comparison_table(comparison)
    columns = "States and transitions are those that stay reachable."
    columns = (
        columns
        if kinds == ["transitions"]
        else "The column kept is the share of transitions that stay reachable."
    )
    loss = " With the objective kept, the cost includes every transition that is lost."
    yield Paragraph.of(columns + loss * any(result.objective == "kept" for result in results))
    yield from _sets(results, kinds, None if everything else _MOST_NAMED)
    yield from map(Paragraph.of, about_rows(comparison))
    if "transitions" in kinds and all(result.method != "greedy" for result in results):
        yield Line("Greedy is left out: it cannot honour requirements.")
    if any(result.status == "gave-up" for result in results):
        yield Line(GAVE_UP, "warning")
    if len(kinds) == 1 and (explained := next((result for result in results if result.conflict), None)):
        yield from tell_conflict(explained.model, explained.conflict, explained.by, everything)
    yield from stopped_rows(comparison)


def _whole(results: tuple[Enforcement, ...]) -> Size | None:
    for result in results:
        if isinstance(result, NetworkEnforcement):
            if result.whole:
                return result.whole
        elif not has_observer(result):
            return Size.of(result.model)
    return None


def _is_local(result: Enforcement) -> bool:
    return isinstance(result, NetworkEnforcement) and bool(where_it_counts(result))


def about_rows(comparison: Comparison) -> Iterator[str]:
    """What the figures of supervisors and editors mean."""
    results = comparison.results
    is_permissive = any(result.objective == PERMISSIVE for result in results)
    for place in dict.fromkeys(
        where_it_counts(one) for one in results if isinstance(one, NetworkEnforcement)
    ):
        if place:
            who = [
                _who(one, results)
                for one in results
                if isinstance(one, NetworkEnforcement) and where_it_counts(one) == place
            ]
            yield f"* Ran on {place}, where its cost counts: {joined(dict.fromkeys(who), 'and')}."
    if any(map(has_observer, results)):
        yield (
            ABOUT_SUPERVISORS.replace("Only", "For cost and kept, only")
            if is_permissive
            else ABOUT_SUPERVISORS
        )
    if is_permissive:
        yield "The permissive supervisor may have any memory. Its share counts in the plant itself."
    elif any(result.any_memory for result in results):
        yield MORE_MEMORY
    if any(result.by == (EDITING,) for result in results):
        yield ABOUT_EDITORS
    yield from (
        f"Warning: {game_warning(result)}." for result in results if result.editor and game_warning(result)
    )


def stopped_rows(comparison: Comparison) -> Iterator[Line]:
    for result in (result for result in comparison.results if result.stopped):
        yield Line(f"{_who(result, comparison.results)} stopped early: {result.stopped}.", "warning")


def _who(result: Enforcement, rows: tuple[Enforcement, ...]) -> str:
    by_kind = any(row.by != result.by for row in rows)
    return (
        "greedy"
        if result.method == "greedy"
        else f"{result.by[0] if by_kind else result.method} ({result.objective})"
    )


def comparison_table(comparison: Comparison) -> Table:
    """Methods side by side for transitions alone, and else kinds of change."""
    by_kind = any(result.by != DEFAULT_KINDS for result in comparison.results)
    rows = []
    for result, seconds in zip(comparison.results, comparison.seconds, strict=True):
        exact = result.method != "greedy"
        count = None if result.changes is None else len(result.changes)
        numbers = [count, result.cost, result.lower_bound if exact else None]
        numbers += [] if by_kind else list(result.kept or (None, None))
        cells = ["-" if number is None else large_number(number) for number in numbers] + [
            _kept_share(result)
        ] * by_kind
        way = [result.by[0]] * by_kind + [result.method, result.objective if exact else "-"]
        rows.append([*way, result.status + "*" * _is_local(result), *cells, f"{seconds:.2f}"])
    if by_kind:
        return Table(
            ["by", "method", "objective", "status", "changes", "cost", "bound", "kept", "seconds"], rows
        )
    return Table(
        ["method", "objective", "status", "cuts", "cost", "bound", "states", "transitions", "seconds"], rows
    )


def _kept_share(result: Enforcement) -> str:
    return "-" if (share := result.kept_share) is None else percent(share)


def _sets(results: tuple[Enforcement, ...], kinds: list[str], most: int | None) -> Iterator[Paragraph]:
    """For one kind of change, a set for each goal; else for each kind its set under the last objective."""
    sets: dict[str, Enforcement] = {}
    for result in (result for result in results if result.changes or actions(result)):
        goal = "greedy" if result.method == "greedy" else _GOALS[result.objective]
        if result.method == GAME:
            sets[goal if result.supervisor else EDITING] = result
        elif len(kinds) > 1 and goal != "greedy":
            sets[result.by[0]] = result
        elif len(kinds) == 1 and (result.status == "optimal" or goal == "greedy" or _is_local(result)):
            sets.setdefault(goal, result)
    for title, result in sets.items():
        yield Paragraph.of(joined(actions(result), most=most), f"{title.capitalize()}: ")
