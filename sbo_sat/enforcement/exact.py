"""Runs the exact loop for one problem and reports what it proved."""

from dataclasses import replace

from sbo_sat.budget import INTERRUPTED, Budget, why_stopped
from sbo_sat.enforcement.greedy import greedy
from sbo_sat.enforcement.loop import ExactLoop
from sbo_sat.enforcement.options import Task
from sbo_sat.errors import LimitError
from sbo_sat.results import Enforcement, Size, Status


class ExactRun:
    def __init__(self, task: Task, budget: Budget) -> None:
        self.loop = ExactLoop(task, budget)
        self._problem, self._budget = self.loop.problem, budget
        self._greedy: Enforcement | None = None

    def result(self, *, any_solution: bool = False, explained: bool = True) -> Enforcement:
        problem, incumbent, stopped = self._problem, self.loop.incumbent, None
        try:
            solvable = self.loop.solve(any_solution=any_solution, between=self._consult_greedy)
        except (LimitError, KeyboardInterrupt) as stop:
            solvable, stopped = True, why_stopped(stop)
        asked = problem.model, problem.question.notion.name, problem.question.k, self.loop.method, problem.objective
        if not solvable:
            result = Enforcement(*asked, "infeasible")
            return self._with_conflict(result) if explained else result
        best = incumbent.best
        if self._greedy and self._greedy.disabled is not None and self._greedy.cost is not None:
            disabled = frozenset(problem.plant.transition_number[t] for t in self._greedy.disabled)
            if self._greedy.cost < incumbent.cost and problem.meets_requirements(disabled):
                best = self._greedy.cost, disabled
        if best is None:
            return Enforcement(*asked, "unknown", lower_bound=incumbent.bound, stopped=stopped)
        cost, disabled = best
        status: Status = "optimal" if cost == incumbent.bound else "feasible"
        states = problem.plant.reachable(disabled)
        kept = Size(len(states), sum(t not in disabled for x in states for t in problem.plant.leaving[x]))
        return Enforcement(*asked, status, problem.plant.named(disabled), cost, incumbent.bound, kept, stopped=stopped)

    def _consult_greedy(self) -> None:
        """If time may run out, keep greedy's set in reserve. It steers nothing, so results still repeat."""
        limit = self._budget.time_limit
        if self._problem.objective == "kept" and not self._greedy and self._budget.remaining < 0.9 * limit:
            share = self._budget.narrowed(seconds=limit / 4)
            self._greedy = greedy(self._problem.model, self._problem.question, "kept", share)
            if self._greedy.stopped == INTERRUPTED:
                raise KeyboardInterrupt

    def _with_conflict(self, result: Enforcement) -> Enforcement:
        from sbo_sat.enforcement.conflict import explain

        conflict, stopped = explain(self._problem, self.loop.checker.leaks, self._budget)
        return replace(result, conflict=conflict, stopped=stopped)
