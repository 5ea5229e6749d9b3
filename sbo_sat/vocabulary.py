"""The ways to name a plant's states and events: as they are, by glob, or through its components."""

from collections.abc import Collection, Sequence
from functools import cached_property

from sbo_sat.components import Component, parts_of, split, walk
from sbo_sat.support.names import as_list
from sbo_sat.support.patterns import select


class Vocabulary:
    def __init__(
        self, states: Collection[str], events: Collection[str], components: Sequence[Component]
    ) -> None:
        self._states, self._events = dict.fromkeys(states), events
        self._top, self._components = components, list(walk(components))
        self._by_part: dict[int, dict[str, list[str]]] = {}

    def state_groups(self, what: str, patterns: object, *, bare: bool = True) -> dict[str, frozenset[str]]:
        """Each name that the patterns mean, with its states.

        `component:state` is all the states with that part, and `a:x&b:y` those with both. A product has
        only its reachable states, so a group can be empty. If `bare`, the component's name may be left
        out where only one has such a state.
        """
        patterns = list(as_list(patterns, what))
        unreached = [name for name in patterns if isinstance(name, str) and self._is_unreached(name)]
        if bare and len(self._components) > 1:
            patterns = [self._qualified(pattern) for pattern in patterns]
        qualified = self._parts if any(":" in str(pattern) for pattern in patterns) else {}
        chosen = select(what, patterns, [*self._states, *unreached] if unreached else self._states, qualified)
        return {
            name: frozenset() if name in unreached else self._group(what, name) for name in sorted(chosen)
        }

    def states(self, what: str, patterns: object) -> frozenset[str]:
        return frozenset[str]().union(*self.state_groups(what, patterns).values())

    def events(self, what: str, patterns: object) -> frozenset[str]:
        """`component:event` is that event, so `component:*` is all the events of a component."""
        qualified = {
            f"{name}:{event}": event
            for component in self._components
            for name in (component.name, *component.aliases)
            for event in component.events
        }
        known = set(self._events)
        chosen = select(what, patterns, self._events, qualified)
        return frozenset(name if name in known else qualified.get(name, name) for name in chosen) & known

    def _qualified(self, pattern: object) -> object:
        """The pattern with each bare name of a part as `component:state`."""
        if not isinstance(pattern, str | int) or (text := str(pattern)) in self._states:
            return pattern
        pieces = [text] if text in self._owners else text.split(",")
        if any(len(self._owners.get(piece, ())) != 1 or piece in self._states for piece in pieces):
            return pattern
        return ",".join(f"{self._owners[piece][0]}:{piece}" for piece in pieces)

    @cached_property
    def _owners(self) -> dict[str, list[str]]:
        owners: dict[str, list[str]] = {}
        for component in self._components:
            for state in component.states:
                owners.setdefault(state, []).append(component.name)
        return owners

    def _is_unreached(self, name: str) -> bool:
        """Whether it names a combination of parts that the product never gets to."""
        if name in self._states or len(self._top) < 2:
            return False
        parts = split(name, len(self._top))
        return len(parts) == len(self._top) and all(
            part in component.states for part, component in zip(parts, self._top, strict=True)
        )

    def _group(self, what: str, name: str) -> frozenset[str]:
        if name in self._states:
            return frozenset([name])
        if name in self._parts:
            return frozenset(self._having(*self._parts[name]))
        return frozenset.intersection(*(self.states(what, [one.strip()]) for one in name.split("&")))

    @cached_property
    def _parts(self) -> dict[str, tuple[int, str]]:
        return {
            f"{name}:{state}": (number, state)
            for number, component in enumerate(self._components)
            for name in (component.name, *component.aliases)
            for state in component.states
        }

    def _having(self, component: int, part: str) -> list[str]:
        if component not in self._by_part:
            having = self._by_part.setdefault(component, {})
            is_flat = len(self._top) == len(self._components)
            for state in self._states:
                parts = split(state, len(self._top)) if is_flat else parts_of(self._top, state)
                having.setdefault(parts[component], []).append(state)
        return self._by_part[component].get(part, [])
