"""Work that closes the gap from both ends without a solver. All of it is metered, so it repeats."""

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sbo_sat.exact.checker import Checker
from sbo_sat.exact.heuristics.dive import Dive, Picker, thinned, walls_around_secrets
from sbo_sat.exact.incumbent import Incumbent
from sbo_sat.exact.leaks import LENGTH_SHARE
from sbo_sat.search.compiler import LARGE_PLANT
from sbo_sat.search.plant import Run
from sbo_sat.solvers import EXACT_IN_FLOATS, supervised
from sbo_sat.solvers.walk import Walker
from sbo_sat.support.budget import Budget

if TYPE_CHECKING:
    from sbo_sat.solvers.relaxation import Relaxation

_WALK_STEPS = 3_000
_WORK_A_STEP = 50


class Heuristics:
    def __init__(self, checker: Checker, incumbent: Incumbent, budget: Budget) -> None:
        self._checker, self._incumbent, self._budget = checker, incumbent, budget
        self._formula, self._meter, self._problem = checker.formula, checker.meter, checker.problem
        self._transitions = list(self._formula.on)
        self._floats_suffice = sum(self._formula.weights.values()) < EXACT_IN_FLOATS
        self._dived_from: set[frozenset[int]] = set()
        self._retry_at = 0.0
        self.guess: frozenset[int] = frozenset()  # the latest cheap set, valid or not

    def tighten(self, work: float) -> None:
        """Raise the bound by cutting planes: solve the relaxation, add the leaks that it leaves open."""
        ceiling, length_share = self._meter.work + work, LENGTH_SHARE
        while self._floats_suffice and not self._incumbent.proven:
            relaxed = supervised(
                lambda: self._relaxation.solve(self._formula.clauses, self._formula.size),
                self._relaxation.stop,
                self._budget,
            )
            if relaxed is None:
                return
            self._meter.work += relaxed.work
            self._incumbent.rounds += 1
            self._incumbent.raise_bound(relaxed.bound)
            self.guess = self._formula.disabled(set(np.flatnonzero(relaxed.values >= 0.5).tolist()))
            if self._meter.work > ceiling or self._incumbent.proven:
                return
            if not self._checker.separate(relaxed.values, length_share):
                if not length_share:
                    return
                length_share = 0

    def first_set(self, work: float) -> None:
        """Dive from the whole plant, or failing that from the plant with its secrets walled off."""
        work += 200 * len(self._problem.transitions)
        for walled in (False, True):
            if not self._incumbent.best and () not in self._formula:
                self._dive(walls_around_secrets(self._checker) if walled else self.guess, work)
        self._retry_at = 2 * self._meter.work

    def improve(self, work: float) -> None:
        """Look for a cheaper valid set."""
        if not self._incumbent.best and self._meter.work > self._retry_at:
            self.first_set(self._meter.work / 16)
        ceiling = self._meter.work + work
        only_choices = self._formula.size == len(self._formula.on) and not self._checker.behaviour
        if only_choices and not self._checker.composes and self._floats_suffice:
            self._walk(work * 0.75)
        if not self._incumbent.proven and self._problem.cost(self.guess) < self._incumbent.cost:
            self._dive(self.guess, max(ceiling - self._meter.work, work / 4))

    def _dive(self, start: frozenset[int], work: float) -> None:
        if start in self._dived_from:
            return
        pickers = [self._busiest()] if self._problem.objective == "cost" else []
        for pick in pickers + ([_last, self._before_secret] if self._checker.behaviour else []):
            found = Dive(self._checker, self._budget, start, work).run(pick, self._meter.work + 4 * work)
            if found is not None:
                self._dived_from.add(start)
                if not self._incumbent.best:
                    self._incumbent.offer(found)
                if not self._incumbent.proven:
                    self._incumbent.offer(thinned(self._checker, found, work, self._meter.work + work))

    def _walk(self, work: float) -> None:
        """Propose a cheap set that meets the clauses, learn from its leaks, and again."""
        ceiling, incumbent, formula = self._meter.work + work, self._incumbent, self._formula
        length = 1
        while self._meter.work < ceiling and not incumbent.proven and () not in formula:
            below = int(min(incumbent.cost, sum(formula.weights.values()) + 1))
            steps = length * min(_WALK_STEPS, 20 * len(formula.clauses))
            start = [formula.on[t] for t in self.guess]
            false = self._walker.propose(formula.clauses, start, below, incumbent.bound, steps, self._budget)
            self._meter.work += steps * _WORK_A_STEP + 10 * len(formula.clauses)
            if false is None:
                if length > 16:
                    return
                length *= 4
                continue
            incumbent.rounds += 1
            self.guess, known = frozenset(self._transitions[v - 1] for v in false), len(formula.clauses)
            if self._checker.is_solution(self.guess, work, quick=True):
                incumbent.offer(self.guess)
            elif len(formula.clauses) == known:
                return
            length = 1

    def _busiest(self) -> Picker:
        """Cut what the most known leaks go through, for its cost."""
        load = Counter(t for run in self._checker.leaks for t in run.transitions)
        costs = self._problem.plant.costs

        def pick(run: Run, options: list[int]) -> int:
            load.update(options)
            return max(reversed(options), key=lambda t: (load[t] << 64) // costs[t])

        return pick

    def _before_secret(self, run: Run, options: list[int]) -> int:
        """Cut the last way into the secret: that loses little, and stops all that would follow it."""
        plant = self._problem.plant
        early = set(run.transitions[: plant.as_leak(run, self._problem.question.notion).secret_step])
        return next((t for t in reversed(options) if t in early), options[-1])

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self._formula.weights, urgent=len(self._problem.transitions) > LARGE_PLANT)

    @cached_property
    def _relaxation(self) -> "Relaxation":
        from sbo_sat.solvers.relaxation import Relaxation

        return Relaxation(self._formula.weights)


def _last(run: Run, options: list[int]) -> int:
    return options[-1]
