"""What is to be enforced, checked once and shared by every method."""

from collections.abc import Collection, Iterable

from sbo_sat.automaton import Automaton
from sbo_sat.errors import InputError
from sbo_sat.names import as_names, one_of
from sbo_sat.notions import Question
from sbo_sat.results import Requirement
from sbo_sat.search.plant import Plant

OBJECTIVES = ("cost", "kept")


def requirements_of(
    model: Automaton,
    keep: Iterable[str] = (),
    keep_secrets: bool = False,
    no_deadlock: bool = False,
    nonblocking: bool = False,
) -> tuple[Requirement, ...]:
    states = set(model.states)
    wanted = sorted({one_of("state to keep", state, states) for state in as_names(keep, "keep")})
    found = [Requirement("keep", state) for state in wanted]
    if keep_secrets:
        secrets = (model.secret & model.reachable).difference(wanted)
        found += [Requirement("keep-secrets", state) for state in sorted(secrets)]
    if no_deadlock:
        found.append(Requirement("no-deadlock"))
    if nonblocking:
        if not model.marked:
            raise InputError("nonblocking needs a marked state, and the model has none")
        found.append(Requirement("nonblocking"))
    return tuple(found)


class Problem:
    def __init__(
        self,
        model: Automaton,
        question: Question,
        objective: str = "cost",
        requirements: tuple[Requirement, ...] = (),
    ) -> None:
        self.model, self.question, self.requirements = model, question, requirements
        self.objective = one_of("objective", objective, OBJECTIVES)
        self.plant = plant = Plant(model)
        self.states = sorted(plant.reachable())
        self.transitions = [t for state in self.states for t in plant.leaving[state]]
        self.wanted = plant.numbered(state for _, state in requirements if state is not None)
        self.no_deadlock = Requirement("no-deadlock") in requirements
        self.nonblocking = Requirement("nonblocking") in requirements

    def trimmed(self, disabled: Collection[int]) -> frozenset[int]:
        """The same plant, without the cuts that no run gets to."""
        reachable = set(self.plant.reachable(disabled))
        return frozenset(t for t in disabled if self.plant.sources[t] in reachable)

    def cost(self, disabled: Collection[int]) -> int:
        plant = self.plant
        if self.objective == "cost":
            return sum(plant.costs[t] for t in disabled)
        reachable = set(plant.reachable(disabled))
        return sum(plant.costs[t] for t in self.transitions if t in disabled or plant.sources[t] not in reachable)

    def lost(self, disabled: Collection[int]) -> list[int]:
        """The states that should stay reachable and do not."""
        reachable = set(self.plant.reachable(disabled)) if self.wanted else set()
        return [state for state in self.wanted if state not in reachable]

    def stuck(self, disabled: Collection[int]) -> list[int]:
        """The reachable states that deadlock or block, where that is forbidden."""
        plant, stuck = self.plant, []
        if self.no_deadlock:
            emptied = {plant.sources[t] for t in self.trimmed(disabled)}
            stuck += sorted(x for x in emptied if all(t in disabled for t in plant.leaving[x]))
        return stuck + (plant.blocking(disabled) if self.nonblocking else [])

    def meets_requirements(self, disabled: Collection[int]) -> bool:
        return not self.lost(disabled) and not self.stuck(disabled)
