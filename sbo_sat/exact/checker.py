"""Turns a bad answer into clauses that hold for every good one."""

import math
from collections.abc import Collection
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sbo_sat.encodings.behaviour import Behaviour
from sbo_sat.encodings.composition import CompositionEncoder
from sbo_sat.encodings.formula import Formula
from sbo_sat.errors import LimitError
from sbo_sat.exact.leaks import Harvester, Meter
from sbo_sat.exact.problem import Problem
from sbo_sat.notions import ALL
from sbo_sat.search.deciding import SMALL_COMPOSITION
from sbo_sat.search.plant import Run
from sbo_sat.search.pruned import Shares
from sbo_sat.support.budget import Budget

PATIENCE = 200_000  # the work spent looking for one more leak
TINY_PLANT = 40  # transitions; up to here composition clauses are the quicker kind


class Checker:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        search, clauses = problem.search, problem.clauses
        self.problem, self.meter, self.patience = problem, Meter(), PATIENCE
        self.formula = formula = Formula(problem.plant, problem.transitions)
        self.leaks: dict[Run, list[tuple[int, ...]]] = {}  # those behind the run clauses, with their blockers
        self.ceiling = math.inf  # the cost of the best valid set; dearer ones may be ruled out
        self._budget, self._explicit = budget, search == "explicit"
        self._must_compose = clauses == "composition" or (clauses == "auto" and self._explicit)
        may_compose = clauses == search == "auto" and len(problem.transitions) <= TINY_PLANT
        self._encoder = (
            CompositionEncoder(formula, problem.question) if self._must_compose or may_compose else None
        )

        kept = problem.objective == "kept"
        budget.check("encoding")
        self.behaviour = (
            Behaviour(formula, problem.states, tight=kept) if kept or problem.requirements else None
        )
        if self.behaviour:
            formula.add(self.behaviour.definitions(), budget)
            for requirement in problem.requirements:
                formula.add(self.behaviour.demand(requirement), budget)
        for t, variable in (self.behaviour.kept if self.behaviour and kept else formula.on).items():
            formula.weights[variable] = formula.weights.get(variable, 0) + problem.plant.costs[t]

    @property
    def composes(self) -> bool:
        return self._encoder is not None

    @cached_property
    def harvester(self) -> Harvester:
        return Harvester(self.problem, self._budget, self.meter, explicit=self._explicit)

    def is_solution(self, disabled: frozenset[int], effort: float = math.inf, *, quick: bool = False) -> bool:
        """Whether the set is proven to do all that is asked. If it does not, clauses now say why."""
        opaque = self._is_opaque(disabled, effort, PATIENCE if quick else self.patience)
        if self.behaviour and self.problem.nonblocking:
            self.formula.add(self.behaviour.unblocking(disabled))
        return opaque and self.problem.meets_requirements(disabled)

    def refute_ghosts(self, true: Collection[int]) -> int:
        """Rule out an answer's claim that states are alive which it does not reach."""
        if not self.behaviour or not (self.problem.objective == "kept" or self.problem.wanted):
            return 0
        disabled = self.formula.disabled(true)
        clauses = [
            c for part in self.behaviour.unsupported(true, disabled) for c in self.behaviour.support(part)
        ]
        if clauses and self.problem.objective == "kept" and self.problem.cost(disabled) > self.ceiling:
            reachable = set(self.problem.plant.reachable(disabled))
            cut_off = [state for state in self.problem.states if state not in reachable]
            plant = self.problem.plant
            if sum(plant.costs[t] for state in cut_off for t in plant.leaving[state]) > self.ceiling:
                clauses = [tuple(self.behaviour.entries(cut_off))]  # losing all that is too dear already
        return self.formula.add(clauses, self._budget)

    def refute_endings(self, true: Collection[int]) -> int:
        """Rule out an answer's leaks from the states that it calls alive, however they are reached."""
        if not self.behaviour or self.composes:
            return 0
        values = np.zeros(self.formula.size + 1)
        values[list(true)] = 1
        shares = self._shares(values)
        return self._learn_endings((), shares, 0) or self._learn_endings(
            self.formula.disabled(true), shares, 0
        )

    def separate(self, values: NDArray[np.float64], length_share: float) -> int:
        """Add clauses that a fractional answer breaks, and return how many."""
        shares = self._shares(values)
        added = self._learn_endings((), shares, length_share)
        added = added or self.learn(self._original.short_leaks((), self.patience, shares, length_share), ())
        added += self.refute_ghosts(frozenset(np.flatnonzero(values > 1e-6).tolist()))
        disabled = np.flatnonzero(shares[: len(self.problem.plant.source)] > 0.99).tolist()
        if not added and disabled:  # only now clauses with blockers, which are the weaker kind
            runs = self.harvester.short_leaks(disabled, self.patience, shares, length_share)
            added = self._learn_endings(disabled, shares, length_share) + self.learn(runs, disabled)
        return added

    def assignment(self, disabled: Collection[int]) -> dict[int, bool]:
        values = {variable: t not in disabled for t, variable in self.formula.on.items()}
        return values | (self.behaviour.assignment(disabled) if self.behaviour else {})

    def learn(self, runs: list[Run], disabled: Collection[int]) -> int:
        clauses = []
        for run, blockers in zip(runs, self.harvester.blockers(runs, disabled), strict=True):
            self.leaks.setdefault(run, []).append(blockers)
            clauses.append(self.formula.run_clause(self.problem.plant.cuts(run), blockers))
        return self.formula.add(clauses)

    def _is_opaque(self, disabled: frozenset[int], effort: float, patience: float) -> bool:
        if self._encoder:
            budget = (
                self._budget if self._must_compose else self._budget.narrowed(max_nodes=SMALL_COMPOSITION)
            )
            try:
                clauses = self._encoder.refute(disabled, budget)
            except LimitError:
                if self._must_compose:
                    raise
                self._encoder = None
            else:
                self.formula.add(clauses, self._budget)
                return not clauses
        quick = self.harvester.any_leaks(disabled, 0, effort)
        if quick:
            short = self.harvester.short_leaks(disabled, patience)
            self.learn(short or self.harvester.any_leaks(disabled, patience) or quick, disabled)
        return quick == []

    @cached_property
    def _original(self) -> Harvester:
        """Searches with every cover on: its clauses have no blockers, and its estimates last."""
        return Harvester(self.problem, self._budget, self.meter, explicit=self._explicit)

    @cached_property
    def _endings(self) -> Harvester | None:
        if not self.behaviour or self._explicit or self.problem.question.notion.leak.starts is not ALL:
            return None
        harvester = Harvester(self.problem, self._budget, self.meter)
        return harvester if harvester.search.start_anywhere() else None

    def _shares(self, values: NDArray[np.float64]) -> Shares:
        """How far an answer cuts each transition, and how far it calls each state dead."""
        plant, on = self.problem.plant, self.formula.on
        alive = self.behaviour.alive if self.behaviour else {}
        shares = plant.shares()
        shares[[*on, *map(plant.start_slot, alive)]] = 1 - values[[*on.values(), *alive.values()]]
        return shares

    def _learn_endings(self, disabled: Collection[int], shares: Shares, length_share: float) -> int:
        plant, behaviour, harvester = self.problem.plant, self.behaviour, self._endings
        if not behaviour or not harvester:
            return 0

        def bar(run: Run) -> list[int]:
            return plant.cuts(run) or [plant.start_slot(run.start)]

        runs = harvester.short_leaks(disabled, self.patience, shares, length_share, bar)
        return self.formula.add(
            (*behaviour.unless_dead(run), *self.formula.run_clause(plant.cuts(run), blockers))
            for run, blockers in zip(runs, harvester.blockers(runs, disabled), strict=True)
        )
