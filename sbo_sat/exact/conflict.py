"""Why there is no solution, in the plant's terms."""

from collections.abc import Iterable, Mapping

from sbo_sat.encodings.behaviour import Behaviour
from sbo_sat.encodings.formula import Clause, Formula
from sbo_sat.errors import CheckError, LimitError
from sbo_sat.exact.checker import PATIENCE, TINY_PLANT
from sbo_sat.exact.leaks import Harvester, Meter
from sbo_sat.exact.problem import Problem
from sbo_sat.results import Conflict, ConflictingLeak, Requirement
from sbo_sat.search.deciding import find_leak
from sbo_sat.search.plant import Run
from sbo_sat.solvers.cores import CoreFinder, shrink
from sbo_sat.support.budget import Budget, why_stopped

Demand = Run | Requirement
Blockers = tuple[int, ...]


def explain(
    problem: Problem, known: Mapping[Run, Iterable[Blockers]], budget: Budget
) -> tuple[Conflict | None, str | None]:
    """The conflict in a problem that has no solution, and what stopped the work, if anything."""
    explainer = None
    try:
        model = problem.model
        controllable = {t for t in model.transitions if t.event not in model.uncontrollable}
        if leak := find_leak(model, problem.question, budget, problem.search, avoid=controllable):
            return Conflict((ConflictingLeak(leak, (), ((),)),), ()), None
        explainer = _Explainer(problem, budget, known)
        explainer.run()
    except (LimitError, KeyboardInterrupt) as stop:
        return explainer.conflict(irreducible=False) if explainer and explainer.core else None, why_stopped(
            stop
        )
    return explainer.conflict(irreducible=True), None


class _Explainer:
    """Each clause of a demand has a switch. Demands are checked against the plant itself whenever
    the clauses so far can be met, so "irreducible" speaks of leaks and not of their encoding.
    """

    def __init__(self, problem: Problem, budget: Budget, known: Mapping[Run, Iterable[Blockers]]) -> None:
        self.core: list[Demand] = []
        self._problem, self._plant = problem, problem.plant
        self._formula = Formula(problem.plant, problem.transitions)
        self._harvester = Harvester(problem, budget, Meter(), explicit=len(problem.transitions) <= TINY_PLANT)
        self._sat = CoreFinder(self._formula.on.values(), budget)
        self._switches: dict[Demand, dict[Blockers, int]] = {}
        self._behaviour = Behaviour(self._formula, problem.states, tight=False)
        if problem.requirements:
            self._formula.add(self._behaviour.definitions(), budget)
        for requirement in problem.requirements:
            self._add(requirement, self._behaviour.demand(requirement))
        for run, exposures in known.items():
            for blockers in exposures:
                self._add_leak(run, blockers)

    def run(self) -> None:
        while isinstance(answer := self._solve(list(self._switches)), frozenset):
            runs = self._harvester.any_leaks(answer, PATIENCE)
            if not runs:
                raise CheckError("no solution was said to exist, but there is one")
            for run, blockers in zip(runs, self._harvester.blockers(runs, answer), strict=True):
                self._add_leak(run, blockers)
        # Long leaks are the first to go.
        self.core = sorted(answer, key=lambda d: -len(d.transitions) if isinstance(d, Run) else 0)
        shrink(self.core, lambda some: set(core) if isinstance(core := self._solve(some), list) else None)

        needed = [switch for demand in self.core for switch in self._switches[demand].values()][::-1]
        shrink(needed, self._conflicting_switches)
        for demand in self.core:
            self._switches[demand] = {b: s for b, s in self._switches[demand].items() if s in needed}

    def conflict(self, *, irreducible: bool) -> Conflict:
        """The core as a story: each leak comes after those whose cuts can expose it."""
        plant, told, cut = self._plant, [], set[int]()
        waiting = [demand for demand in self.core if isinstance(demand, Run)]

        def unexplained(run: Run) -> tuple[int, bool, int]:
            missing = min(len(set(blockers) - cut) for blockers in self._switches[run])
            return missing, not plant.cuts(run), len(run.transitions)

        while waiting:
            run = min(waiting, key=unexplained)
            waiting.remove(run)
            cut.update(plant.cuts(run))
            leak = plant.as_leak(run, self._problem.question.notion)
            exposed_by = tuple(sorted(map(plant.named, self._switches[run]), key=len))
            told.append(ConflictingLeak(leak, plant.named(plant.cuts(run)), exposed_by))
        return Conflict(
            tuple(told), tuple(r for r in self._problem.requirements if r in self.core), irreducible
        )

    def _solve(self, demands: list[Demand]) -> frozenset[int] | list[Demand]:
        """A disabling set that meets these demands, or some of them that cannot all be met."""
        while True:
            switches = {switch: demand for demand in demands for switch in self._switches[demand].values()}
            satisfiable, found = self._sat.solve(self._formula.clauses, list(switches))
            if not satisfiable:
                return list(dict.fromkeys(demand for switch, demand in switches.items() if switch in found))
            disabled, known = self._formula.disabled(found), len(self._formula.clauses)
            uncut = [d for d in demands if isinstance(d, Run) and disabled.isdisjoint(d.transitions)]
            for run, blockers in zip(uncut, self._harvester.search.blockers(uncut, disabled), strict=True):
                if blockers is not None:
                    self._add_leak(run, blockers)
            if self._problem.wanted:
                for part in self._behaviour.unsupported(found, disabled):
                    self._formula.add(self._behaviour.support(part))
            if Requirement("nonblocking") in demands:
                self._add(Requirement("nonblocking"), self._behaviour.unblocking(disabled))
            if len(self._formula.clauses) == known:
                return disabled

    def _conflicting_switches(self, switches: list[int]) -> set[int] | None:
        satisfiable, core = self._sat.solve(self._formula.clauses, switches)
        return None if satisfiable else set(core)

    def _add_leak(self, run: Run, blockers: Blockers) -> None:
        self._add(run, [self._formula.run_clause(self._plant.cuts(run), blockers)], blockers)

    def _add(self, demand: Demand, clauses: list[Clause], blockers: Blockers = ()) -> None:
        switch = self._formula.variable(("switch", demand, blockers))
        self._switches.setdefault(demand, {})[blockers] = switch
        self._formula.add((-switch, *clause) for clause in clauses)
