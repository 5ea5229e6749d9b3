"""The exact loop: solve, check the answer, add what its faults teach, and repeat.

Every clause holds for every solution, so each optimum is a lower bound, "unsatisfiable" proves that
there is no solution, and a valid set that meets the bound is the best. No step looks at the clock
except to stop, so a run that finishes always gives the same answer.
"""

import math
from collections.abc import Callable

from sbo_sat.errors import CheckError
from sbo_sat.exact.checker import PATIENCE, Checker
from sbo_sat.exact.heuristics.schedule import Heuristics
from sbo_sat.exact.incumbent import Incumbent
from sbo_sat.exact.problem import Problem
from sbo_sat.exact.task import Task
from sbo_sat.search.compiler import LARGE_PLANT
from sbo_sat.search.pruned import WORK_A_SECOND
from sbo_sat.solvers import EXACT_IN_FLOATS, Outcome, Solver, open_solver, supervised
from sbo_sat.support.budget import Budget

_PLAIN_ROUNDS = 30  # a small plant gets this many rounds before any heuristic starts
_FIRST_EFFORT = 0.2  # seconds, as the solvers and the meter count them


class ExactLoop:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.problem = problem = Problem(task, budget)
        self.checker, method = Checker(problem, budget), task.method
        self.formula = self.checker.formula
        self.incumbent = Incumbent(self.checker, budget)
        self._budget = budget
        self._large = len(problem.transitions) > LARGE_PLANT
        self._may_switch = method == "auto"
        self._may_switch &= sum(self.formula.weights.values()) < EXACT_IN_FLOATS
        self.method = "cpsat" if method == "cpsat" or (self._may_switch and self._large) else "maxsat"
        self._heuristics = Heuristics(self.checker, self.incumbent, budget)
        self._solver: Solver | None = None
        self._effort = _FIRST_EFFORT
        self._spent = _FIRST_EFFORT

    def solve(self, *, any_solution: bool = False, between: Callable[[], object] = lambda: None) -> bool:
        """True once the incumbent is proven best, or merely exists; False if there is no solution."""
        incumbent = self.incumbent

        def done() -> bool:
            return incumbent.proven or (any_solution and incumbent.best is not None)

        if not incumbent.excluded:
            # On a large plant even this verdict can be hard, and must not hold up a first valid set.
            self._check(frozenset(), 10 * _FIRST_EFFORT * WORK_A_SECOND if self._large else math.inf)
            if self._large and not done():
                # A solver sees at once that requirements clash; dives would take long to tire.
                if self.problem.requirements and self._minimize(assisted=False).status == "infeasible":
                    return False
                self._heuristics.first_set(_FIRST_EFFORT * WORK_A_SECOND / 2)
            if self._large and not done():
                self._assist(3 * _FIRST_EFFORT)
        plain_rounds = 0 if self._large else _PLAIN_ROUNDS
        while not done():
            between()
            known = len(self.formula.clauses)
            outcome = self._minimize(assisted=plain_rounds <= 0)
            if outcome.status == "infeasible":
                if incumbent.best:
                    raise CheckError(f"{self.method} found no solution, but a valid set is known")
                return False
            if done():
                if plain_rounds <= 0:  # the heuristics may have stopped it at any point
                    self._solver = None
                break
            plain_rounds -= 1
            if outcome.true is not None:
                self._learn_from(outcome, known)
            if outcome.status == "unfinished":
                self._effort, plain_rounds = 3 * self._effort, 0
                if self._may_switch and self.method == "maxsat":
                    self.method, self._solver = "cpsat", None
            self._spent = self._effort if outcome.status == "unfinished" else outcome.effort
        return True

    def exclude(self, disabled: frozenset[int]) -> None:
        """Rule out a set and all that contain it, and forget the incumbent."""
        self.formula.add([[self.formula.on[t] for t in disabled]])
        self.incumbent.excluded.append(disabled)
        self.incumbent.best = None

    def _check(self, disabled: frozenset[int], effort: float = math.inf) -> None:
        if self.checker.is_solution(disabled, effort):
            self.incumbent.offer(disabled)

    def _learn_from(self, outcome: Outcome, known: int) -> None:
        """Check an answer to the first `known` clauses."""
        assert outcome.true is not None
        self._heuristics.guess = disabled = self.formula.disabled(outcome.true)
        self.checker.refute_ghosts(outcome.true)
        self.checker.refute_endings(outcome.true)
        self._check(disabled)
        if outcome.status == "optimal" and len(self.formula.clauses) == known and not self.incumbent.proven:
            raise CheckError("an optimum is neither valid nor ruled out by a new clause")

    def _minimize(self, *, assisted: bool) -> Outcome:
        """One call of the solver. If `assisted`, the heuristics use the other core meanwhile."""
        self.incumbent.rounds += 1
        self._budget.check("solving")
        if () in self.formula:
            return Outcome("infeasible")
        solver = self._solver = self._solver or open_solver(self.method, self.formula.weights)
        clauses, best = list(self.formula.clauses), self.incumbent.best
        hint = best and self.checker.assignment(best.disabled)
        outcomes = [Outcome("unfinished")]
        try:
            supervised(
                lambda: outcomes.append(solver.minimize(clauses, self._effort, hint)),
                solver.stop,
                self._budget,
                lambda: assisted and self._assist(self._spent),
            )
        finally:  # a stopped solver may still have raised the bound
            self.incumbent.raise_bound(outcomes[-1].bound)
        return outcomes[-1]

    def _assist(self, seconds: float) -> bool:
        """True if this alone proved the incumbent best."""
        if () in self.formula:
            return False
        work = max(seconds, 0.02) * WORK_A_SECOND
        self.checker.patience = int(min(max(work / 30, PATIENCE), 20 * PATIENCE))
        if self.method == "cpsat" and not self.checker.composes:
            self._heuristics.tighten(work / 2)
        self._heuristics.improve(work / 2)
        return self.incumbent.proven
