"""A plant times a deterministic memory of its history. It has the plant's runs, and a map back to them."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Generic, TypeVar

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.components import Component, spelt
from sbo_sat.errors import InputError
from sbo_sat.support.budget import Budget
from sbo_sat.support.graphs import reach

Memory = TypeVar("Memory", bound=Hashable)
MOST_STATES = 500_000


class Unfolding(Generic[Memory]):
    """`model` is the reachable product. Its state `x|q3` is the plant's x with the fourth memory found."""

    def __init__(
        self,
        plant: Automaton,
        name: str,
        start: Callable[[str], Memory],
        step: Callable[[Memory, str], Memory],
        budget: Budget,
    ) -> None:
        """The memory, called `name`, begins as `start` of the initial state, and then follows the events."""
        self.memories: dict[Memory, str] = {}
        self.pairs: dict[str, tuple[str, Memory]] = {}
        self.copies: dict[Transition, list[Transition]] = {}
        self._name = name

        def successors(state: str) -> list[str]:
            budget.check(f"following the {name}")
            own, memory = self.pairs[state]
            copies = []
            for t in plant.outgoing(own):
                copies.append(Transition(state, t.event, self._state(t.target, step(memory, t.event))))
                self.copies.setdefault(t, []).append(copies[-1])
            return [copy.target for copy in copies]

        initial = [self._state(state, start(state)) for state in sorted(plant.initial)]
        reach(initial, successors)
        whole = Component("plant", states=plant.states, events=plant.events, components=plant.components)
        self.model = replace(
            plant,
            states=(),
            initial=frozenset(initial),
            transitions=tuple(copy for copies in self.copies.values() for copy in copies),
            secret=self.over(plant.secret),
            marked=self.over(plant.marked),
            costs={copy: cost for t, cost in plant.costs.items() for copy in self.copies.get(t, ())},
            components=(
                plant.components[0] if len(plant.components) == 1 else whole,
                Component(name, states=tuple(self.memories.values()), events=plant.events),
            ),
        )

    def over(self, states: Iterable[str]) -> frozenset[str]:
        """The copies of some of the plant's states."""
        wanted = set(states)
        return frozenset(name for name, (state, _) in self.pairs.items() if state in wanted)

    def original(self, transition: Transition) -> Transition:
        source, event, target = transition
        return Transition(self.pairs[source][0], event, self.pairs[target][0])

    def _state(self, state: str, memory: Memory) -> str:
        if memory not in self.memories:
            self.memories[memory] = f"q{len(self.memories)}"
        name = f"{spelt(state)}|{self.memories[memory]}"
        self.pairs[name] = state, memory
        if len(self.pairs) > MOST_STATES:
            raise InputError(f"the plant times its {self._name} outgrew the limit of {MOST_STATES:,} states")
        return name
