"""Clauses about what stays reachable: the `kept` objective and the requirements.

See encodings/README.md. alive(x) is at least what is reachable by the `definitions`, and no more
than that by the `support` clauses, some of which are only added once an answer breaks them.
"""

from collections.abc import Collection, Iterable, Iterator

from sbo_sat.encodings.formula import Clause, Formula
from sbo_sat.results import Requirement
from sbo_sat.search.plant import Run
from sbo_sat.support.graphs import closed_components


class Behaviour:
    def __init__(self, formula: Formula, states: list[int], *, tight: bool) -> None:
        """With `tight`, transitions from unreachable states count as off, so on(t) means kept(t)."""
        self._formula, self._plant, self._tight = formula, formula.plant, tight
        self._somes: dict[int, list[int]] = {}
        self.alive = {state: formula.variable(("alive", state)) for state in states}
        self.kept = {t: self._kept(t) for state in states for t in self._plant.leaving[state]}

    def definitions(self) -> Iterator[Clause]:
        plant, on = self._plant, self._formula.on
        for t, kept in self.kept.items():
            source = self.alive[plant.sources[t]]
            yield -kept, source
            yield -kept, self.alive[plant.targets[t]]
            if t in on and not self._tight:
                yield -kept, on[t]
                yield -source, -on[t], kept
        for state, alive in self.alive.items():
            yield (alive,) if plant.initial[state] else (-alive, *self.entries([state]))

    def demand(self, requirement: Requirement) -> list[Clause]:
        """The clauses of a requirement that are known from the start."""
        if requirement.state is not None:
            state = self._plant.state_number[requirement.state]
            return [(self.alive[state],) if state in self.alive else ()]
        if requirement.kind == "no-deadlock":
            leaving = self._plant.leaving
            return [
                (-alive, *(self.kept[t] for t in leaving[x])) for x, alive in self.alive.items() if leaving[x]
            ]
        return []

    def unless_dead(self, ending: Run) -> Clause:
        """What the run clause of an ending needs in addition: its start may be unreachable."""
        implied = self._tight and ending.transitions and ending.transitions[0] in self._formula.on
        return () if implied else (-self.alive[ending.start],)

    def unsupported(self, true: Collection[int], disabled: Collection[int]) -> list[list[int]]:
        """Sets of states that an answer calls alive although nothing enters them."""
        plant = self._plant
        reachable = set(plant.reachable(disabled))
        ghosts = {
            state: None for state, alive in self.alive.items() if alive in true and state not in reachable
        }

        # A rounded fractional answer need not meet the definitions, so both ends are checked.
        def links(t: int) -> bool:
            return self.kept.get(t) in true and plant.sources[t] in ghosts and plant.targets[t] in ghosts

        return closed_components(
            ghosts,
            lambda x: [plant.sources[t] for t in plant.entering[x] if links(t)],
            lambda x: [plant.targets[t] for t in plant.leaving[x] if links(t)],
        )

    def support(self, states: list[int]) -> list[Clause]:
        """None of these states, which are not initial, is alive unless a kept transition enters them."""
        return self._each_needs(states, self.entries(states))

    def entries(self, states: Iterable[int]) -> list[int]:
        plant, inside = self._plant, dict.fromkeys(states)
        entering = (t for state in inside for t in plant.entering[state] if plant.sources[t] not in inside)
        return [self.kept[t] for t in entering if t in self.kept]

    def unblocking(self, disabled: Collection[int]) -> list[Clause]:
        """For each trap with no marked state: none of it is alive unless a kept transition leaves it."""
        plant = self._plant
        traps = closed_components(
            plant.blocking(disabled),
            lambda x: [plant.targets[t] for t in plant.leaving[x] if t not in disabled],
            lambda x: [plant.sources[t] for t in plant.entering[x] if t not in disabled],
        )
        clauses = []
        for trap in traps:
            inside = set(trap)
            exits = [self.kept[t] for x in trap for t in plant.leaving[x] if plant.targets[t] not in inside]
            clauses += self._each_needs(trap, exits)
        return clauses

    def assignment(self, disabled: Collection[int]) -> dict[int, bool]:
        """The values that these variables have under a disabling set."""
        reachable = set(self._plant.reachable(disabled))
        values = {alive: state in reachable for state, alive in self.alive.items()}
        values |= {v: t not in disabled and self._plant.sources[t] in reachable for t, v in self.kept.items()}
        return values | {some: any(values[v] for v in one_of) for some, one_of in self._somes.items()}

    def _each_needs(self, states: list[int], one_of: list[int]) -> list[Clause]:
        if min(len(states), len(one_of)) < 3:
            return [(-self.alive[state], *one_of) for state in states]
        some = self._formula.variable(("some", frozenset(one_of)))
        self._somes[some] = one_of
        return [(-some, *one_of), *((-self.alive[state], some) for state in states)]

    def _kept(self, transition: int) -> int:
        on = self._formula.on
        if transition not in on:
            return self.alive[self._plant.sources[transition]]
        return on[transition] if self._tight else self._formula.variable(("kept", transition))
