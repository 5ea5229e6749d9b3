"""The synchronous product of several components, reachable part only."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence

from sbo_sat.automaton import EVENT_LISTS, Transition
from sbo_sat.components import spelt
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft
from sbo_sat.networks.exploring import explore
from sbo_sat.numbering import Columns, number
from sbo_sat.support.names import in_natural_order

MAX_STATES = 1_200_000
_TRANSITIONS_A_STATE = 25  # on average, before a product counts as too large


class Product:
    """A state is named by its parts, joined with `|`. An event fires in every component that has it."""

    def __init__(self, components: Sequence[Draft], max_states: int, replaced: Collection[str]) -> None:
        """Components must agree on the event flags that are not `replaced` afterwards."""
        self.components, self._max_states = components, max_states
        self._whole = whole = Draft(events=list(dict.fromkeys(e for one in components for e in one.events)))
        for key in [key for key in EVENT_LISTS if key not in replaced]:
            setattr(whole, key, self._flagged(key))
        whole.labels = {} if "labels" in replaced else self._labels_of_events()
        for component in components:
            if not component.initial:
                lack = (
                    f"initial state; give one with --initial {component.name}:STATE, or"
                    if component.states
                    else "state;"
                )
                raise InputError(
                    f"{component} has no {lack} leave it out by naming the others with --component"
                )
        starts = [in_natural_order(set(component.initial)) for component in components]
        self._check(count := math.prod(map(len, starts)), 0)
        self._parts, *columns = explore(
            components, whole.events, list(itertools.product(*starts)), self._check
        )
        spellings = [
            column if all(spelt(state) == state for state in component.states) else list(map(spelt, column))
            for component, column in zip(components, self._parts, strict=True)
        ]
        whole.states = names = list(map("|".join, zip(*spellings, strict=True)))
        whole.initial = names[:count]
        whole.numbering = number(Columns(names, whole.events, *columns), whole.initial, whole.events)
        for component, own in zip(components, self._parts, strict=True):
            for source, event, target in zip(*columns, strict=True) if component.costs else ():
                cost = component.costs.get(Transition(own[source], whole.events[event], own[target]), 1)
                transition = Transition(names[source], whole.events[event], names[target])
                if cost > whole.costs.get(transition, 1):
                    whole.costs[transition] = cost

    def finished(self) -> Draft:
        """The product, with the secrets and marks that its components have by now."""
        whole, components = self._whole, self.components
        whole.secret = self._having(any, [component.secret for component in components])
        whole.marked = self._having(all, [component.marked for component in components])
        if any(component.non_secret is not None for component in components):
            covering = [one.states if one.non_secret is None else one.non_secret for one in components]
            whole.non_secret = sorted(set(self._having(all, covering)).difference(whole.secret))
        languages = [one.secret_language for one in components if one.secret_language]
        if len(set(languages)) > 1:
            raise InputError("several components have a secret language, and a plant can have only one")
        whole.secret_language = languages[0] if languages else None
        for place, component in enumerate(components):
            for pair in component.secret_pairs:
                starts, ends = (
                    self._having(any, [[x] * (n == place) for n in range(len(components))]) for x in pair
                )
                whole.secret_pairs += itertools.product(sorted(set(starts).intersection(whole.initial)), ends)
        whole.components = tuple(component.as_component(alone=False) for component in components)
        return whole

    def _having(self, how_many: Callable[..., bool], chosen: Sequence[Collection[str]]) -> list[str]:
        """The product states of which `any` or `all` parts are among those chosen in their component."""
        neutral = [one.states if how_many is all else () for one in self.components]  # these have no say
        columns = [
            map(set(some).__contains__, column)
            for some, usual, column in zip(chosen, neutral, self._parts, strict=True)
            if set(some) != set(usual)
        ]
        if not columns:
            return list(self._whole.states) if how_many is all else []
        return list(itertools.compress(self._whole.states, map(how_many, zip(*columns, strict=True))))

    def _check(self, states: int, transitions: int) -> None:
        if states > self._max_states or transitions > _TRANSITIONS_A_STATE * max(self._max_states, 1000):
            size = (
                f"{self._max_states:,} states"
                if states > self._max_states
                else f"{transitions:,} transitions"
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
