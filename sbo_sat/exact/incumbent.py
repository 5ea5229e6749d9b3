"""The best valid set so far, and the proven bound below it."""

import math
from typing import NamedTuple

from sbo_sat.errors import CheckError
from sbo_sat.exact.checker import Checker
from sbo_sat.results import Size
from sbo_sat.search.deciding import find_leak
from sbo_sat.support.budget import Budget


class Valid(NamedTuple):
    cost: int
    disabled: frozenset[int]
    kept: Size


class Incumbent:
    def __init__(self, checker: Checker, budget: Budget) -> None:
        self.best: Valid | None = None
        self.bound = 0
        self.rounds = 0
        self.excluded: list[frozenset[int]] = []  # no answer may contain one of these
        self._checker, self._budget = checker, budget

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def proven(self) -> bool:
        if self.bound > self.cost:
            raise CheckError(f"the lower bound {self.bound} exceeds a valid set's cost of {self.cost}")
        return self.bound == self.cost

    def offer(self, disabled: frozenset[int]) -> None:
        """Take a set that was found valid, if it is better and passes a check made from scratch."""
        problem, budget = self._checker.problem, self._budget
        disabled = problem.trimmed(disabled)
        budget.check()
        cost = problem.cost(disabled)
        if cost >= self.cost or any(old <= disabled for old in self.excluded):
            return
        budget.check()
        enforced = problem.model.without(problem.plant.named(disabled))
        leak = find_leak(enforced, problem.question, budget, problem.search)
        if leak or not problem.meets_requirements(disabled):
            raise CheckError("a disabling set failed its second verification")
        self.best = Valid(cost, disabled, problem.kept(disabled))
        self._checker.ceiling = cost
        self.raise_bound(0)

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)
        self._budget.note(self.rounds, self.bound, self.best and self.best.cost)
