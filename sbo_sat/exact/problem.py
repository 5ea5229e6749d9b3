"""A task over the numbered plant, with the checks that need no search."""

from collections.abc import Collection

from sbo_sat.exact.task import Task
from sbo_sat.results import Requirement, Size
from sbo_sat.search.plant import Plant
from sbo_sat.support.budget import Budget


class Problem:
    def __init__(self, task: Task, budget: Budget) -> None:
        model, requirements = task.model, task.requirements
        self.model, self.question, self.requirements = model, task.question, requirements
        self.objective, self.search, self.clauses = task.objective, task.search, task.clauses
        self.plant = plant = Plant(model)
        budget.check("numbering the plant")
        self.states = sorted(plant.reachable())
        self.transitions = [t for state in self.states for t in plant.leaving[state]]
        budget.check()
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
        return sum(
            plant.costs[t] for t in self.transitions if t in disabled or plant.sources[t] not in reachable
        )

    def kept(self, disabled: Collection[int]) -> Size:
        states = self.plant.reachable(disabled)
        return Size(
            len(states), sum(t not in disabled for state in states for t in self.plant.leaving[state])
        )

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
