"""Walks a synchronous product state by state, with any guards and actions of its components."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft
from sbo_sat.formats.expressions import Value, evaluate
from sbo_sat.formats.variables import Effect, GuardedDraft, Variable

Parts = tuple[str, ...]
_NO_EFFECT = [Effect()]


class Explored(NamedTuple):
    states: list[Parts]  # the initial ones first
    transitions: list[tuple[int, str, int]]


def explore(
    components: Sequence[Draft], starts: list[Parts], check_size: Callable[[int, int], None]
) -> Explored:
    moves = _Moves(components)
    states, numbers = list(starts), {parts: number for number, parts in enumerate(starts)}
    transitions = []
    for source, parts in enumerate(states):
        for event, following in dict.fromkeys(moves.leaving(parts)):
            if numbers.setdefault(following, len(states)) == len(states):
                states.append(following)
            transitions.append((source, event, numbers[following]))
        check_size(len(states), len(transitions))
    for number, component in enumerate(components):
        if isinstance(component, Variable):
            component.admit([component.value(parts[number]) for parts in states])
    return Explored(states, transitions)


class _Moves:
    """An event fires in every component that has it, along edges whose guards hold before the move."""

    def __init__(self, components: Sequence[Draft]) -> None:
        self._components, self._guarded = components, not all(one.stands_alone() for one in components)
        self._owners: dict[str, list[int]] = {}
        self._edges: list[dict[str, dict[str, list[tuple[str, Effect]]]]] = [{} for _ in components]
        # For each file, where the names that its expressions use stand in a state.
        self._scopes: dict[str, dict[str, int]] = {}
        for number, component in enumerate(components):
            for event in component.events:
                self._owners.setdefault(event, []).append(number)
            effects = component.effects if isinstance(component, GuardedDraft) else {}
            for t in dict.fromkeys(component.transitions):
                edges = self._edges[number].setdefault(t.source, {}).setdefault(t.event, [])
                edges += [(t.target, effect) for effect in effects.get(t, _NO_EFFECT)]
            if isinstance(component, GuardedDraft | Variable):
                self._scopes.setdefault(component.origin, {})[component.title] = number
        for component in components:
            if isinstance(component, GuardedDraft) and (
                missing := component.needs() - self._scopes[component.origin].keys()
            ):
                raise InputError(
                    f"a guard of {component.name} needs {min(missing)}; choose that with --component too"
                )

    def leaving(self, parts: Parts) -> Iterator[tuple[str, Parts]]:
        here = [edges.get(state, {}) for edges, state in zip(self._edges, parts, strict=True)]
        values = self._values(parts) if self._guarded else {}
        for number, offers in enumerate(here):
            for event in offers:
                movers = self._owners[event]
                if movers[0] != number or not all(event in here[n] for n in movers):
                    continue
                choices = [here[n][event] for n in movers]
                if self._guarded:
                    choices = [
                        [
                            edge
                            for edge in edges
                            if not edge[1].guards or edge[1].holds(values[self._components[n].origin])
                        ]
                        for n, edges in zip(movers, choices, strict=True)
                    ]
                for edges in itertools.product(*choices):
                    following = list(parts)
                    for n, (target, _) in zip(movers, edges, strict=True):
                        following[n] = target
                    if not self._guarded or self._assign(following, movers, edges, values):
                        yield event, tuple(following)

    def _values(self, parts: Parts) -> dict[str, dict[str, Value]]:
        def value(number: int) -> Value:
            component = self._components[number]
            return component.value(parts[number]) if isinstance(component, Variable) else parts[number]

        return {
            origin: {name: value(n) for name, n in scope.items()} for origin, scope in self._scopes.items()
        }

    def _assign(
        self,
        following: list[str],
        movers: list[int],
        edges: Sequence[tuple[str, Effect]],
        values: dict[str, dict[str, Value]],
    ) -> bool:
        """Apply the actions, which all read the old values. False if one is out of range, or two disagree."""
        assigned: dict[int, Value] = {}
        for mover, (_, effect) in zip(movers, edges, strict=True):
            origin = self._components[mover].origin
            for name, expression in effect.actions:
                number, value = self._scopes[origin][name], evaluate(expression, values[origin])
                variable = self._components[number]
                assert isinstance(variable, Variable)
                if not variable.allows(value) or assigned.setdefault(number, value) != value:
                    return False
                following[number] = str(value)
        return True
