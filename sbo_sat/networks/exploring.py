"""Walks a synchronous product state by state, with any guards and actions of its components."""

import itertools
from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from sbo_sat.formats.draft import Draft
from sbo_sat.formats.expressions import Next, Value, evaluate
from sbo_sat.formats.solving import solutions
from sbo_sat.formats.variables import Effect, GuardedDraft, Variable

Parts = tuple[str, ...]
_NO_EFFECT = [Effect()]

_WIDE_STATES, _WIDE_LEVEL = 3_000, 50  # a product with so many states, and so many waiting, is worth NumPy


class Explored(NamedTuple):
    """States are numbered as found, the initial ones first. The last three are columns of transitions."""

    parts: list[Sequence[str]]  # for each component, its part of each state
    source: Any
    event: Any
    target: Any


def explore(
    components: Sequence[Draft],
    events: list[str],
    starts: list[Parts],
    check_size: Callable[[int, int], None],
) -> Explored:
    moves, event_number = _Moves(components), {event: number for number, event in enumerate(events)}
    states, numbers = list(starts), {parts: number for number, parts in enumerate(starts)}
    sources, fired, targets = array("i"), array("i"), array("i")
    may_switch = True
    for source, parts in enumerate(states):
        for event, following in moves.leaving(parts):
            if numbers.setdefault(following, len(states)) == len(states):
                states.append(following)
            sources.append(source)
            fired.append(event_number[event])
            targets.append(numbers[following])
            check_size(len(states), len(sources))
        if may_switch and len(states) > _WIDE_STATES and len(states) - source > _WIDE_LEVEL:
            from sbo_sat.networks import levels

            if may_switch := levels.fits(components):
                return Explored(*levels.explore_by_levels(components, events, starts, check_size))
    columns: list[Sequence[str]] = list(zip(*states, strict=True))
    for component, column in zip(components, columns, strict=True):
        if isinstance(component, Variable):
            component.admit(list(map(component.value, dict.fromkeys(column))))
    return Explored(columns, sources, fired, targets)


class _Edge(NamedTuple):
    target: str
    effect: Effect
    primed: list[str]


class _Moves:
    """An event fires in every component that has it, along edges whose guards all hold."""

    def __init__(self, components: Sequence[Draft]) -> None:
        self._components, self._guarded = components, not all(one.stands_alone() for one in components)
        self._owners: dict[str, list[int]] = {}
        self._edges: list[dict[str, dict[str, list[_Edge]]]] = [{} for _ in components]
        # For each file, where the names that its expressions use stand in a state.
        self._scopes: dict[str, dict[str, int]] = {}
        for number, component in enumerate(components):
            for event in component.events:
                self._owners.setdefault(event, []).append(number)
            effects = component.effects if isinstance(component, GuardedDraft) else {}
            for t in dict.fromkeys(component.transitions):
                edges = self._edges[number].setdefault(t.source, {}).setdefault(t.event, [])
                edges += [_Edge(t.target, one, sorted(one.primed())) for one in effects.get(t, _NO_EFFECT)]
            if isinstance(component, GuardedDraft | Variable):
                self._scopes.setdefault(component.origin, {})[component.title] = number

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
                            if not edge.effect.guards
                            or edge.primed
                            or edge.effect.holds(values[self._components[n].origin])
                        ]
                        for n, edges in zip(movers, choices, strict=True)
                    ]
                for edges in itertools.product(*choices):
                    following = list(parts)
                    for n, edge in zip(movers, edges, strict=True):
                        following[n] = edge.target
                    if not self._guarded:
                        yield event, tuple(following)
                    elif (assigned := self._assigned(movers, edges, values)) is not None:
                        primed = [(n, edge) for n, edge in zip(movers, edges, strict=True) if edge.primed]
                        for updates in self._chosen(primed, assigned, values) if primed else (assigned,):
                            for n, value in updates.items():
                                following[n] = str(value)
                            yield event, tuple(following)

    def _values(self, parts: Parts) -> dict[str, dict[str, Value]]:
        def value(number: int) -> Value:
            component = self._components[number]
            return component.value(parts[number]) if isinstance(component, Variable) else parts[number]

        return {
            origin: {name: value(n) for name, n in scope.items()} for origin, scope in self._scopes.items()
        }

    def _variable(self, number: int) -> Variable:
        variable = self._components[number]
        assert isinstance(variable, Variable)
        return variable

    def _assigned(
        self, movers: list[int], edges: Sequence[_Edge], values: dict[str, dict[str, Value]]
    ) -> dict[int, Value] | None:
        """What the actions give, which all read the old values. None if out of range, or if two disagree."""
        assigned: dict[int, Value] = {}
        for mover, edge in zip(movers, edges, strict=True):
            origin = self._components[mover].origin
            for name, expression in edge.effect.actions:
                number, value = self._scopes[origin][name], evaluate(expression, values[origin])
                if not self._variable(number).allows(value) or assigned.setdefault(number, value) != value:
                    return None
        return assigned

    def _chosen(
        self, edges: list[tuple[int, _Edge]], assigned: dict[int, Value], values: dict[str, dict[str, Value]]
    ) -> Iterator[dict[int, Value]]:
        """Each way to add values of the primed variables under which the guards of these edges all hold."""
        if not edges:
            yield assigned
            return
        origin = self._components[edges[0][0]].origin  # each file has variables of its own
        own = [edge for n, edge in edges if self._components[n].origin == origin]
        others = [(n, edge) for n, edge in edges if self._components[n].origin != origin]
        places = {Next(name).key: self._scopes[origin][name] for edge in own for name in edge.primed}
        domains: dict[str, Sequence[Value]] = {
            key: (assigned[n],) if n in assigned else self._variable(n).domain for key, n in places.items()
        }
        guards = [guard for edge in own for guard in edge.effect.guards]
        for solution in solutions(guards, values[origin], domains, own[0].effect.line):
            yield from self._chosen(others, assigned | {places[key]: solution[key] for key in places}, values)
