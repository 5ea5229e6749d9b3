"""The synchronous product of several components, reachable part only."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence

from sbo_sat.automaton import EVENT_LISTS, Transition
from sbo_sat.components import spelt
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft
from sbo_sat.support.names import in_natural_order

MAX_STATES = 200_000
_TRANSITIONS_A_STATE = 25  # on average, before a product counts as too large
Parts = tuple[str, ...]


class Product:
    """A state is named by its parts, joined with `|`. An event fires in every component that has it."""

    def __init__(self, components: Sequence[Draft], max_states: int) -> None:
        self.components = components
        self.names: dict[Parts, str] = {}
        self._max_states = max_states
        self._order: list[Parts] = []
        self._spellings = [{state: spelt(state) for state in component.states} for component in components]

    def build(self, replaced: Collection[str]) -> Draft:
        """The product. Components must agree on the event flags that are not `replaced` afterwards."""
        components = self.components
        whole = Draft()
        owners: dict[str, list[int]] = {}
        moves: list[dict[str, dict[str, list[str]]]] = [{} for _ in components]
        for number, component in enumerate(components):
            if not component.states:
                raise InputError(
                    f"{component} has no state; leave it out by naming the others with --component"
                )
            if not component.initial:
                raise InputError(
                    f"{component} has no initial state; give one with --initial {component.name}:STATE, "
                    "or leave it out by naming the others with --component"
                )
            for event in component.events:
                owners.setdefault(event, []).append(number)
            for source, event, target in dict.fromkeys(component.transitions):
                moves[number].setdefault(source, {}).setdefault(event, []).append(target)
        whole.events = list(owners)
        for key in [key for key in EVENT_LISTS if key not in replaced]:
            setattr(whole, key, self._flagged(key))
        whole.labels = self._labels_of_events()
        starts = [in_natural_order(set(component.initial)) for component in components]
        self._check(math.prod(map(len, starts)), 0)
        whole.initial = [self._name(parts) for parts in itertools.product(*starts)]

        priced = any(component.costs for component in components)
        for parts in self._order:
            source, here = self.names[parts], [moves[n].get(state, {}) for n, state in enumerate(parts)]
            for number, offers in enumerate(here):
                for event in offers:
                    movers = owners[event]
                    if movers[0] != number or not all(event in here[n] for n in movers):
                        continue
                    for targets in itertools.product(*(here[n][event] for n in movers)):
                        following = list(parts)
                        for n, target in zip(movers, targets, strict=True):
                            following[n] = target
                        whole.transitions.append(Transition(source, event, self._name(tuple(following))))
                        self._check(len(self._order), len(whole.transitions))
                        if priced:
                            steps = (
                                components[n].costs.get(Transition(parts[n], event, following[n]), 1)
                                for n in movers
                            )
                            whole.costs[whole.transitions[-1]] = max(steps)
        whole.states = list(self.names.values())
        whole.secret = self.having(any, [set(component.secret) for component in components])
        whole.marked = self.having(all, [set(component.marked) for component in components])
        return whole

    def having(self, how_many: Callable[..., bool], chosen: Sequence[set[str]]) -> list[str]:
        """The product states of which `any` or `all` parts are among those chosen in their component."""
        return [name for parts, name in self.names.items() if how_many(map(set.__contains__, chosen, parts))]

    def _name(self, parts: Parts) -> str:
        if parts not in self.names:
            self.names[parts] = "|".join(map(dict.__getitem__, self._spellings, parts))
            self._order.append(parts)
        return self.names[parts]

    def _check(self, states: int, transitions: int) -> None:
        if states > self._max_states or transitions > _TRANSITIONS_A_STATE * max(self._max_states, 1000):
            size = (
                f"{self._max_states:,} states"
                if states > self._max_states
                else f"{transitions - 1:,} transitions"
            )
            raise InputError(f"the product outgrew {size}; raise --max-states, or choose with --component")

    def _labels_of_events(self) -> dict[str, str]:
        labels: dict[str, str] = {}
        for component in self.components:
            for event, label in component.labels.items():
                if labels.setdefault(event, label) != label:
                    raise InputError(
                        f"the event {event!r} is seen as {label!r} in {component}, but also as "
                        f"{labels[event]!r}"
                    )
        return labels

    def _flagged(self, key: str) -> list[str]:
        said: dict[str, tuple[bool, Draft]] = {}
        for component in self.components:
            flagged = set(getattr(component, key))
            for event in component.empty_moves if key in component.silent_on else component.events:
                flag, other = said.setdefault(event, (event in flagged, component))
                if flag != (event in flagged):
                    first, second = (other, component) if flag else (component, other)
                    raise InputError(
                        f"the event {event!r} is {key} for {first}, but {key[2:]} for {second}; "
                        f"settle it with --{key}"
                    )
        # Where no file states an event's flag, the formats' defaults hold.
        by_default = [event for part in self.components for event in getattr(part, key) if event not in said]
        return [event for event, (flag, _) in said.items() if flag] + by_default
