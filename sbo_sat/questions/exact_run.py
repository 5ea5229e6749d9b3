"""Runs the exact loop for one problem and reports what it proved."""

from dataclasses import replace

from sbo_sat.errors import LimitError
from sbo_sat.exact.incumbent import Valid
from sbo_sat.exact.loop import ExactLoop
from sbo_sat.exact.task import Task
from sbo_sat.questions.greedy import greedy
from sbo_sat.results import Enforcement, Status
from sbo_sat.support.budget import INTERRUPTED, Budget, why_stopped


class ExactRun:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.loop = ExactLoop(task, budget)
        self._problem, self._budget = self.loop.problem, budget
        self._consulted = False
        self._reserve: Valid | None = None

    def result(self, *, any_solution: bool = False, explained: bool = True) -> Enforcement:
        problem, incumbent, stopped = self._problem, self.loop.incumbent, None
        try:
            solvable = self.loop.solve(any_solution=any_solution, between=self._consult_greedy)
        except (LimitError, KeyboardInterrupt) as stop:
            solvable, stopped = True, why_stopped(stop)
        asked = (
            problem.model,
            problem.question.notion.name,
            problem.question.k,
            self.loop.method,
            problem.objective,
        )
        if not solvable:
            result = Enforcement(*asked, "infeasible")
            return self._with_conflict(result) if explained else result
        known = [valid for valid in (incumbent.best, self._reserve) if valid]
        if not known:
            return Enforcement(*asked, "unknown", lower_bound=incumbent.bound, stopped=stopped)
        cost, disabled, kept = min(known, key=lambda valid: valid.cost)
        status: Status = "optimal" if cost == incumbent.bound else "feasible"
        return Enforcement(
            *asked, status, problem.plant.named(disabled), cost, incumbent.bound, kept, stopped=stopped
        )

    def _consult_greedy(self) -> None:
        """If time may run out, keep greedy's set in reserve. It steers nothing, so results still repeat."""
        problem, limit = self._problem, self._budget.time_limit
        if problem.objective != "kept" or self._consulted or self._budget.remaining >= 0.9 * limit:
            return
        self._consulted = True
        result = greedy(problem.model, problem.question, "kept", self._budget.narrowed(seconds=limit / 4))
        if result.stopped == INTERRUPTED:
            raise KeyboardInterrupt
        if result.disabled is not None and result.cost is not None and result.kept:
            disabled = frozenset(problem.plant.transition_number[t] for t in result.disabled)
            if problem.meets_requirements(disabled):
                self._reserve = Valid(result.cost, disabled, result.kept)

    def _with_conflict(self, result: Enforcement) -> Enforcement:
        from sbo_sat.exact.conflict import explain

        conflict, stopped = explain(self._problem, self.loop.checker.leaks, self._budget)
        return replace(result, conflict=conflict, stopped=stopped)
