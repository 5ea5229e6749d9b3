"""Sets of transitions or states, summed up as few short conditions on the components.

This is two-level logic minimisation. Sets are integers with a bit for each item. Each wanted item is
grown into conjunctions that take in no unwanted one, and then a small cover by those is chosen.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.components import Parts

Feature = TypeVar("Feature", bound=Hashable)
Conditions = tuple[tuple[str, str], ...]  # components, each with its state
_STEPS_AN_ITEM = 200  # in listing the conjunctions for one item, after the first is found
_MOST_ITEMS = 300  # that get their own conjunctions although those of earlier items cover them
_COVER_STEPS = 5_000  # in looking for a smaller cover than the greedy one


class Rule(NamedTuple):
    """Disable an event wherever some components are in some states.

    Attributes:
        event: The event to disable.
        when: Pairs of a component and the state that it is in. With none, the rule always applies.
        to: Pairs of a component and the state that it goes to, where only some branches are disabled.
    """

    event: str
    when: Conditions = ()
    to: Conditions = ()

    def to_dict(self) -> dict[str, Any]:
        """The rule as it stands in JSON results."""
        return {"event": self.event, "when": dict(self.when), "to": dict(self.to), "text": str(self)}

    def __str__(self) -> str:
        clauses = [f"{part} is {state}" for part, state in self.when]
        clauses += [f"{part} would go to {state}" for part, state in self.to]
        return f"disable {self.event} " + (f"when {' and '.join(clauses)}" if clauses else "everywhere")


def rules_for(
    model: Automaton, disabled: Iterable[Transition], *, last_part_only: bool = False
) -> tuple[Rule, ...]:
    """Rules that, among the plant's reachable transitions, apply to just the disabled ones."""
    parts, gone = Parts(model.components), {t for t in disabled if t.source in model.reachable}
    by_event: dict[str, list[Transition]] = {event: [] for event in sorted({t.event for t in gone})}
    for transition in model.transitions if gone else ():
        if transition.event in by_event and transition.source in model.reachable:
            by_event[transition.event].append(transition)
    rules = []
    for event, transitions in by_event.items():
        split = {t.source for t in transitions if t in gone} & {
            t.source for t in transitions if t not in gone
        }
        rows = []
        for t in transitions:
            here = [(False, *part) for part in enumerate(parts.of(t.source))]
            there = [(True, *part) for part in enumerate(parts.of(t.target))] if split else []
            rows.append(here[-1:] if last_part_only else here + there)
        for conjunction in cover(rows, [t in gone for t in transitions]):
            conjunction = conjunction or _setting(event, rows, parts)
            when, to = (
                tuple((parts.name(n), x) for end, n, x in conjunction if end == side)
                for side in (False, True)
            )
            rules.append(Rule(event, when, to))
    return tuple(rules)


def _setting(
    event: str, rows: list[list[tuple[bool, int, str]]], parts: Parts
) -> list[tuple[bool, int, str]]:
    """A rule needs no condition if it always applies, but it reads better with the place where its event
    happens.
    """
    leaves = parts.leaves if parts.is_product else []
    owners = {n for n, leaf in enumerate(leaves) if event in leaf.events and len(leaf.states) > 1}
    return [
        part for part in rows[0] if not part[0] and part[1] in owners and all(part in row for row in rows)
    ][:1]


def conditions_for(model: Automaton, states: Collection[str]) -> list[Conditions]:
    """Conjunctions that, among the plant's reachable states, hold in just these."""
    parts, every = Parts(model.components), sorted(model.reachable.union(states))
    found = cover([list(enumerate(parts.of(state))) for state in every], [state in states for state in every])
    return [tuple((parts.name(leaf), state) for leaf, state in conjunction) for conjunction in found]


def cover(rows: Sequence[Sequence[Feature]], wanted: Sequence[bool]) -> list[list[Feature]]:
    """Few conjunctions of features that hold for just the wanted rows.

    No two rows may have the same features.
    """
    places: dict[Feature, list[int]] = {
        feature: [] for row, want in zip(rows, wanted, strict=True) if want for feature in row
    }
    for number, row in enumerate(rows):
        for feature in row:
            if feature in places:
                places[feature].append(number)
    having = {feature: _bits(numbers, len(rows)) for feature, numbers in places.items()}
    goal = _bits([number for number, want in enumerate(wanted) if want], len(rows))
    everything, covered = (1 << len(rows)) - 1, 0
    options: dict[int, list[Feature]] = {}
    for count, number in enumerate(number for number, want in enumerate(wanted) if want):
        if count < _MOST_ITEMS or not covered >> number & 1:
            for items, conjunction in _conjunctions(rows[number], having, goal, everything):
                if len(conjunction) < len(options.setdefault(items, conjunction)):
                    options[items] = conjunction
                covered |= items
    chosen = _smallest_cover(
        sorted(options, key=lambda items: (-items.bit_count(), len(options[items]))), goal
    )
    return [
        options[items] for items in sorted(chosen, key=lambda items: (-items.bit_count(), items & -items))
    ]


def _bits(numbers: Iterable[int], size: int) -> int:
    data = bytearray(size // 8 + 1)
    for number in numbers:
        data[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(data, "little")


def _conjunctions(
    row: Sequence[Feature], having: dict[Feature, int], goal: int, everything: int
) -> Iterator[tuple[int, list[Feature]]]:
    """Subsets of a row's features that hold for wanted items only, with those items; none has one to
    spare.
    """

    def items_of(features: Iterable[Feature]) -> int:
        items = everything
        for feature in features:
            items &= having[feature]
        return items

    stack: list[list[Feature]] = [[]]
    steps, found = 0, False
    while stack and (not found or (steps := steps + 1) < _STEPS_AN_ITEM):
        features = stack.pop()
        items = items_of(features)
        if unwanted := items & ~goal:
            excluding = [feature for feature in row if not having[feature] & unwanted & -unwanted]
            excluding.sort(key=lambda feature: (having[feature] & unwanted).bit_count())
            stack += [[*features, feature] for feature in reversed(excluding)]
            continue
        for feature in features[::-1]:
            if not items_of(fewer := [other for other in features if other != feature]) & ~goal:
                features = fewer
        found = True
        yield items_of(features), [feature for feature in row if feature in features]


def _smallest_cover(options: list[int], goal: int) -> list[int]:
    best, left, useful = [], goal, options
    while left:
        best.append(max(useful, key=lambda items: (items & left).bit_count()))
        left &= ~best[-1]
        useful = [items for items in useful if items & left]
    stack: list[tuple[list[int], int]] = [([], goal)]
    for _ in range(_COVER_STEPS if len(options) < _MOST_ITEMS else 0):
        if not stack:
            break
        chosen, left = stack.pop()
        if not left:
            best = min(best, chosen, key=len)
        elif len(chosen) + 1 < len(best):
            stack += [
                ([*chosen, items], left & ~items) for items in reversed(options) if items & left & -left
            ]
    return best
