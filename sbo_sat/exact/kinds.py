"""The kinds of change. Each is a function that lists the changes of its kind."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.changes import Change, added, cut, local_place
from sbo_sat.components import Parts
from sbo_sat.compositions.supervision import Supervision
from sbo_sat.errors import InputError

MOST_ADDABLE = 100_000


@dataclass(frozen=True)
class Scope:
    """What a kind of change may work on."""

    model: Automaton
    hideable: frozenset[str] | None = None
    addable: frozenset[str] | None = None
    supervision: Supervision | None = None


def _transitions(scope: Scope) -> Iterator[Change]:
    model = scope.model
    return (cut(model, t) for t in _controllable(model))


def _choices(scope: Scope) -> Iterator[Change]:
    return _grouped(scope.model, lambda t: [(t.event, f"at {t.source}")])


def _events(scope: Scope) -> Iterator[Change]:
    return _grouped(scope.model, lambda t: [(t.event, "everywhere")])


def _local(scope: Scope) -> Iterator[Change]:
    parts = Parts(scope.model.components)
    if not parts.is_product:
        return _choices(scope)
    owners = {
        event: [n for n, leaf in enumerate(parts.leaves) if event in leaf.events]
        for event in scope.model.events
    }
    where = cache(parts.of)
    return _grouped(
        scope.model,
        lambda t: [(t.event, local_place(parts.name(n), where(t.source)[n])) for n in owners[t.event]],
    )


def _supervisor(scope: Scope) -> Iterator[Change]:
    supervision = scope.supervision
    assert supervision is not None
    return _grouped(scope.model, lambda t: [(t.event, supervision.situation(t.source))])


def _hiding(scope: Scope) -> Iterator[Change]:
    events = set(scope.model.events if scope.hideable is None else scope.hideable) - scope.model.unobservable
    return (Change(f"hide {event}", hide=(event,)) for event in sorted(events))


def _adding(scope: Scope) -> Iterator[Change]:
    model = scope.model
    events, present = addable_events(model, scope.addable), set(model.transitions)
    if (count := count_addable(model, scope.addable)) > MOST_ADDABLE:
        raise InputError(
            f"this job must list the {count:,} transitions that could be added, and the limit is "
            f"{MOST_ADDABLE:,}; narrow the events with --addable, or list the candidates in --changes"
        )
    every = (
        Transition(source, event, target)
        for source in model.states
        for event in events
        for target in model.states
    )
    return (added(t) for t in every if t not in present)


KINDS: dict[str, Callable[[Scope], Iterator[Change]]] = {
    "transitions": _transitions,
    "choices": _choices,
    "events": _events,
    "local": _local,
    "supervisor": _supervisor,
    "hiding": _hiding,
    "adding": _adding,
}
CUTTING_KINDS = frozenset(("transitions", "choices", "events", "local", "supervisor"))  # they only disable


def addable_events(model: Automaton, addable: frozenset[str] | None) -> list[str]:
    return sorted(set(model.events) - model.uncontrollable if addable is None else addable)


def count_addable(model: Automaton, addable: frozenset[str] | None) -> int:
    """How many transitions `adding` could add."""
    events = set(addable_events(model, addable))
    return len(model.states) ** 2 * len(events) - sum(t.event in events for t in model.transitions)


def _controllable(model: Automaton) -> Iterator[Transition]:
    return (transition for transition in model.transitions if transition.event not in model.uncontrollable)


def _grouped(
    model: Automaton, groups_of: Callable[[Transition], Iterable[tuple[str, str]]]
) -> Iterator[Change]:
    """One change for each event and place. It costs as much as the dearest of its transitions."""
    groups: dict[tuple[str, str], list[Transition]] = {}
    for transition in _controllable(model):
        for group in groups_of(transition):
            groups.setdefault(group, []).append(transition)
    for (event, place), transitions in groups.items():
        yield Change(f"disable {event} {place}", max(map(model.cost, transitions)), tuple(transitions))
