"""Finds many short leaks of a candidate plant, by the pruned search or in the explicit composition."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator

import numpy as np

from sbo_sat.compositions.generic import first_leak
from sbo_sat.errors import CheckError
from sbo_sat.exact.problem import Problem
from sbo_sat.search.plant import Run
from sbo_sat.search.pruned import Search, Shares
from sbo_sat.support.budget import Budget

# Short leaks make short clauses, which lift the bounds most. So each controllable transition counts
# as slightly cut already, and the search weighs that against the size of the estimate.
LENGTH_SHARE = 0.01
THRIFTS = (1000, 250)
_WORK_A_LEAK = 5_000  # what handling one leak in Python costs, in the search's units
Chooser = Callable[[Run], list[int]]


class Meter:
    """Work done, counted the same way on every machine so that schedules repeat."""

    def __init__(self) -> None:
        self.work = 0.0


class ExplicitSearch(Search):
    """Takes its leaks from the explicit composition instead, which is rebuilt for each."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        super().__init__(problem.plant, problem.question, budget)
        self._question = problem.question
        self._blocked: set[int] = set()

    def leaks(
        self,
        disabled: Collection[int] = (),
        *,
        shares: Shares | None = None,
        effort: float = 0,
        thrift: int = 0,
    ) -> Iterator[Run]:
        plant = self._plant
        model = plant.model.without(plant.named(disabled))
        self._blocked = (
            set() if shares is None else set(np.flatnonzero(shares[: len(plant.source)] > 0.5).tolist())
        )
        self.exhausted = False
        while leak := first_leak(model, self._question, self._budget, set(plant.named(self._blocked))):
            yield plant.as_run(leak)
        self.exhausted = True

    def block(self, slots: Iterable[int]) -> None:
        self._blocked.update(slots)


class Harvester:
    def __init__(self, problem: Problem, budget: Budget, meter: Meter, *, explicit: bool = False) -> None:
        self.search = (
            ExplicitSearch(problem, budget) if explicit else Search(problem.plant, problem.question, budget)
        )
        self._plant, self._meter = problem.plant, meter

    def short_leaks(
        self,
        disabled: Collection[int],
        patience: float,
        shares: Shares | None = None,
        length_share: float = LENGTH_SHARE,
        choose: Chooser | None = None,
    ) -> list[Run]:
        """Short leaks that share no controllable transition. Finding none proves nothing."""
        shares = self._plant.shares() if shares is None else shares.copy()
        shares[: len(self._plant.source)] += self._plant.controllable * length_share
        for thrift in THRIFTS:
            if runs := self._harvest(disabled, shares, 2 * patience, patience, thrift, choose):
                return runs
            if self.search.exhausted:
                break
        return []

    def any_leaks(
        self,
        disabled: Collection[int],
        patience: float,
        effort: float = math.inf,
        choose: Chooser | None = None,
    ) -> list[Run] | None:
        """Leaks that are quick to find: [] proves opacity, and None says that the effort ran out.

        With `choose`, only the transitions that it picks from a leak are barred from later ones.
        """
        runs = self._harvest(disabled, self._plant.shares(), effort, patience, 0, choose)
        return runs if runs or self.search.exhausted else None

    def blockers(self, runs: list[Run], disabled: Collection[int]) -> list[tuple[int, ...]]:
        """For each of these leaks, the disabled transitions that it needs in order to leak."""
        if not disabled:
            return [()] * len(runs)
        answers = self.search.blockers(runs, disabled, known_leaks=True)
        found = [blockers for blockers in answers if blockers is not None]
        if len(found) != len(runs):
            raise CheckError("a run was taken for a leak, but it has a cover")
        return found

    def _harvest(
        self,
        disabled: Collection[int],
        shares: Shares,
        effort: float,
        patience: float,
        thrift: int,
        choose: Chooser | None,
    ) -> list[Run]:
        """Spend up to `effort` on the first leak and `patience` on each further one."""
        search = self.search
        runs: list[Run] = []
        while True:
            known, barred = len(runs), []
            for run in search.leaks(
                disabled, shares=shares, effort=patience if runs else effort, thrift=thrift
            ):
                runs.append(run)
                if not (barred := (choose or self._plant.cuts)(run)) or not patience:
                    break
                shares[barred] = 1
                search.block(barred)
                search.effort = search.work + patience
            self._meter.work += search.work + len(shares) + _WORK_A_LEAK * (2 + len(runs) - known)
            # Barred runs may have subsumed others, which only a fresh pass can find.
            if len(runs) == known or not search.exhausted:
                return runs
