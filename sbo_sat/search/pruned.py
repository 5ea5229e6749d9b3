"""The search for leaks that never builds the whole composition."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sbo_sat.budget import Budget
from sbo_sat.notions import ALL, Question
from sbo_sat.search import kernel
from sbo_sat.search.blockers import COVERED, find_blockers
from sbo_sat.search.compiler import COMPILER, LARGE_PLANT, Kernel
from sbo_sat.search.kernel import FAR, FULL_TOLL, Guide
from sbo_sat.search.plant import Plant, Run
from sbo_sat.search.sides import VIA, reverse, unfold, word_of
from sbo_sat.search.tables import MOST_ROWS, forget_estimates, forget_nodes, grown, new_tables, size_of

# Work between two looks at the clock: some tens of milliseconds either way.
_COMPILED_QUOTA, _PLAIN_QUOTA = 4_000_000, 50_000
TUNE = [4, 0, 16]


class Search:
    """Finds leaks of one plant under changing sets of disabled transitions.

    Estimates and their successors are remembered for as long as the cover side stays the same.
    """

    def __init__(self, plant: Plant, question: Question, budget: Budget, compiled: bool = True) -> None:
        notion = question.notion
        self.leak, self.cover = unfold(plant, notion.leak), unfold(plant, notion.cover)
        self.exhausted = False
        self.work = 0
        self._plant, self._budget, self._may_compile = plant, budget, compiled
        self._backward = reverse(self.leak)
        self._tables = new_tables(self.leak, self.cover)
        size, places, slots = len(plant.secret), len(self.leak.accepts), len(plant.source) + 1
        self._covering = np.zeros(slots, np.bool_)
        self._covering[self.cover.edges[:, VIA]] = True
        self._scratch = np.empty(max(places, slots), np.int32)

        twin = np.arange(places, dtype=np.int32)
        twin[size:] += len(self.cover.accepts) - places
        self._danger = np.append(np.tile(plant.secret, len(notion.leak.layers)), True)
        if notion.cover.layers[-1][:2] == (ALL, ALL):  # this cover may go through secrets
            self._danger[-1 - size : -1] = False
        # No run that the tables can hold is longer than MOST_ROWS, so a larger K needs no counting.
        counting = question.k is not None and question.k < MOST_ROWS
        tuning = [size, question.k] if counting else [places, 0]
        self._guide = Guide(
            disabled=np.zeros(slots, np.bool_),
            toll=np.zeros(slots, np.int32),
            to_accept=np.empty(places, np.int32),
            to_danger=np.empty(places, np.int32),
            twin=twin,
            tuning=np.array([*tuning, *TUNE], np.int64),
        )

    def leaks(
        self,
        disabled: Collection[int] = (),
        *,
        shares: NDArray[np.float64] | None = None,
        effort: float = math.inf,
    ) -> Iterator[Run]:
        """Leaks of the plant without `disabled`. If there is none, `exhausted` is the proof.

        `shares` says how far each transition counts as cut on the leak side; only runs whose shares
        sum to less than 1 are followed. The search gives up after `effort` units of work, which the
        caller may change through `self.effort` between leaks.
        """
        self.exhausted, self.effort = False, effort
        self._prepare(disabled, shares)
        while self.work < self.effort:
            self._budget.check("searching for leaks")
            compiled = self._compiled()
            until = int(min(self.effort, self.work + (_COMPILED_QUOTA if compiled else _PLAIN_QUOTA)))
            arguments = self.leak, self.cover, self._guide, self._tables, until
            outcome = COMPILER.run(kernel.advance, compiled, *arguments)
            self.work = int(self._tables.used[kernel.WORK])
            if outcome == kernel.FOUND:
                yield self._run_to(int(self._tables.used[kernel.LEAK]))
            elif outcome == kernel.CRAMPED:
                self._tables = grown(self._tables, self._budget)
            elif outcome == kernel.EXHAUSTED:
                self.exhausted = True
                return

    def block(self, transitions: Iterable[int]) -> None:
        """From now on this search leaves out runs through these transitions; they still cover."""
        self._guide.toll[list(transitions)] = FULL_TOLL
        self._tables.used[kernel.EPOCH] += 1

    def flags(self, transitions: Collection[int]) -> NDArray[np.bool_]:
        flags = np.zeros(len(self._covering), np.bool_)
        flags[list(transitions)] = True
        return flags

    def blockers(self, run: Run, disabled: NDArray[np.bool_]) -> tuple[int, ...] | None:
        """An irreducible part of `disabled` that leaves the run with no cover; None if it has one."""
        count = self._call(find_blockers, self.cover, word_of(self._plant, run), disabled, self._scratch)
        return None if count == COVERED else tuple(sorted(self._scratch[:count].tolist()))

    def _prepare(self, disabled: Collection[int], shares: NDArray[np.float64] | None) -> None:
        guide, gone = self._guide, self.flags(disabled)
        crowded = size_of(self._tables) > self._budget.memory_limit * 1_000_000 // 8
        if crowded:
            self._tables = new_tables(self.leak, self.cover)
        elif not np.array_equal(gone & self._covering, guide.disabled):
            forget_estimates(self._tables, self.cover)
        guide.disabled[:] = gone & self._covering
        guide.toll[:-1] = 0 if shares is None else np.ceil(np.minimum(shares, 1) * FULL_TOLL - 1e-3)
        guide.toll[gone] = FULL_TOLL
        for distance, goals in ((guide.to_accept, self.leak.accepts), (guide.to_danger, self._danger)):
            distance[:] = np.where(goals, 0, FAR)
            self._call(kernel.measure, self._backward, guide.toll, distance, self._scratch)
        forget_nodes(self._tables)
        self.work = 0

    def _compiled(self) -> bool:
        return self._may_compile and COMPILER.ready(self._budget, urgent=len(self._covering) > LARGE_PLANT)

    def _call(self, function: Kernel, *arguments: object) -> Any:
        return COMPILER.run(function, self._compiled(), *arguments)

    def _run_to(self, node: int) -> Run:
        nodes, steps = self._tables.nodes.data, []
        while nodes[node, kernel.PARENT]:
            steps.append(nodes[node, kernel.ENTERED_VIA])
            node = nodes[node, kernel.PARENT]
        steps.reverse()
        no_transition = len(self._plant.source)
        marker = steps.index(no_transition) if no_transition in steps else None
        return Run(nodes[node, kernel.PLACE], tuple(t for t in steps if t != no_transition), marker)
