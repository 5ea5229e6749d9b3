"""The search for leaks that never builds the whole composition."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sbo_sat.errors import LimitError
from sbo_sat.notions import ALL, Question
from sbo_sat.search import kernel, relations
from sbo_sat.search.blockers import COVERED, TOO_LARGE, find_blockers
from sbo_sat.search.compiler import LARGE_PLANT, Compiler, Kernel
from sbo_sat.search.kernel import FAR, FULL_TOLL, Guide, Tables
from sbo_sat.search.plant import Plant, Run
from sbo_sat.search.sides import FIRST_EVENT, START, VIA, Graph, restarted, reverse, unfold, word_of
from sbo_sat.search.tables import (
    MOST_ROWS,
    NO_SIMULATORS,
    forget_estimates,
    forget_nodes,
    grown,
    new_tables,
    sample_arguments,
    size_of,
)
from sbo_sat.support.budget import Budget

Shares = NDArray[np.float64]
COMPILER = Compiler("search", sample_arguments, allocating=[find_blockers])
WORK_A_SECOND = 50_000_000  # roughly, when compiled
# Work between two looks at the clock: some tens of milliseconds either way.
_COMPILED_QUOTA, _PLAIN_QUOTA = 2_000_000, 50_000
_MOST_COMPANIONS = 4_000_000
_MOST_POINTS, _POINT_BYTES = 1_000_000, 150  # of one call for blockers, which nothing can interrupt


class Search:
    """Finds leaks of one plant under changing sets of disabled transitions.

    Estimates and their successors are remembered for as long as the cover side stays the same.
    """

    def __init__(self, plant: Plant, question: Question, budget: Budget, compiled: bool = True) -> None:
        notion = question.notion
        self.exhausted, self.work, self.effort = False, 0, math.inf
        self._plant, self._budget, self._may_compile = plant, budget, compiled
        self._tables: Tables
        self._start_labels: int | None = None
        self._set_sides(unfold(plant, notion.leak), unfold(plant, notion.cover))

        size, places = len(plant.secret), len(self._leak.accepts)
        slots = len(plant.source) + 1 + size
        self._covering = np.zeros(slots, np.bool_)
        self._covering[self._cover.edges[:, VIA]] = True
        self._scratch = np.empty(max(places, slots), np.int32)
        self._danger = np.append(np.tile(plant.secret, len(notion.leak.layers)), True)
        if notion.cover.layers[-1][:2] == (ALL, ALL):  # this cover may go through secrets
            self._danger[-1 - size : -1] = False
        twin = np.arange(places, dtype=np.int32)
        twin[size:] += len(self._cover.accepts) - places
        # No run that the tables can hold is longer than MOST_ROWS, so a larger K needs no counting.
        counting = question.k is not None and question.k < MOST_ROWS
        self._guide = Guide(
            disabled=np.zeros(slots, np.bool_),
            toll=np.zeros(slots, np.int32),
            to_accept=np.empty(places, np.int32),
            to_danger=np.empty(places, np.int32),
            twin=twin,
            simulators=NO_SIMULATORS,
            tuning=np.array([size, question.k, 0] if counting else [places, 0, 0], np.int64),
        )

    def leaks(
        self,
        disabled: Collection[int] = (),
        *,
        shares: Shares | None = None,
        effort: float = math.inf,
        thrift: int = 0,
    ) -> Iterator[Run]:
        """Leaks of the plant without `disabled`. If there is none, `exhausted` is the proof.

        `shares` says how far each transition counts as cut on the leak side; only runs whose shares
        sum to less than 1 are followed, and a whole share weighs as much as `thrift` states of an
        estimate. The search gives up at `self.effort` units of work, which may change between leaks.
        """
        self.exhausted, self.effort = False, effort
        self._prepare(disabled, shares)
        self._guide.tuning[kernel.THRIFT] = thrift
        # Simulation is quadratic, so it waits until the search has itself cost about as much.
        fits = relations.fits(self._leak, self._cover, self._budget)
        simulate_at = _PLAIN_QUOTA + len(self._leak.edges) * len(self._cover.accepts) if fits else math.inf
        while self.work < self.effort:
            self._budget.check("searching for leaks")
            if self.work >= simulate_at:
                simulate_at = math.inf
                self._simulate()
            compiled = self._compiled()
            until = min(self.effort, simulate_at, self.work + (_COMPILED_QUOTA if compiled else _PLAIN_QUOTA))
            arguments = self._leak, self._cover, self._guide, self._tables, math.ceil(until)
            outcome = COMPILER.run(kernel.advance, compiled, *arguments)
            self.work = int(self._tables.used[kernel.WORK])
            if outcome == kernel.FOUND:
                yield self._run_to(int(self._tables.used[kernel.LEAK]))
            elif outcome == kernel.CRAMPED:
                self._tables = grown(self._tables, self._budget)
            elif outcome == kernel.EXHAUSTED:
                self.exhausted = True
                return

    def block(self, slots: Iterable[int]) -> None:
        """From now on this search leaves out runs through these transitions; they still cover."""
        self._guide.toll[list(slots)] = FULL_TOLL
        self._tables.used[kernel.EPOCH] += 1

    def blockers(
        self, runs: Iterable[Run], disabled: Collection[int], *, known_leaks: bool = False
    ) -> Iterator[tuple[int, ...] | None]:
        """For each run, an irreducible part of `disabled` that leaves it no cover; None if it has one.

        Where that is too much work, `known_leaks` get all of `disabled`, which is weaker but as sound.
        """
        flags = self._flags(disabled)
        most_points = min(_MOST_POINTS, self._budget.memory_limit * 1_000_000 // _POINT_BYTES)
        for run in runs:
            start = START if self._start_labels is None else self._start_labels + run.start
            word = word_of(self._plant, run, start)
            count = self._call(find_blockers, self._cover, word, flags, self._scratch, most_points)
            if count != TOO_LARGE:
                yield None if count == COVERED else tuple(sorted(self._scratch[:count].tolist()))
            elif known_leaks:
                yield tuple(sorted(disabled))
            else:
                raise LimitError("the covers of a leak are too many to follow")

    def start_anywhere(self) -> bool:
        """Search from now on for *endings*: runs that leak however the plant got to their start.

        Each state starts with its companions, the union of every estimate that it can have. The slot
        of `shares` for starting at state x is `Plant.start_slot(x)`. False if that would be too large.
        """
        if not relations.fits(self._leak, self._cover, self._budget):
            return False
        self._prepare((), None)
        root = np.arange(len(self._cover.accepts)) == len(self._cover.accepts) - 1
        sets = np.zeros((len(self._leak.accepts), len(self._tables.fresh) + 1), np.int64)
        sets[-1] = relations.as_row(root)
        states = np.array(self._plant.reachable(), np.intp)
        self._settle(self._leak, self._cover, sets, np.append(len(sets) - 1, states), meet=False)
        states.sort()
        companions, total = [], 0
        for state in states:
            companions.append(relations.members_of(sets[state]))
            if (total := total + len(companions[-1])) > _MOST_COMPANIONS:
                return False
        self._start_labels = FIRST_EVENT + len(self._plant.model.events)
        labels, no_transition = states + self._start_labels, len(self._plant.source)
        self._set_sides(
            restarted(self._leak, labels, states, states + self._plant.start_slot(0)),
            restarted(
                self._cover,
                labels.repeat([len(c) for c in companions]),
                np.concatenate(companions),
                no_transition,
            ),
        )
        return True

    def _set_sides(self, leak: Graph, cover: Graph) -> None:
        self._budget.check("preparing the search")
        self._leak, self._cover, self._backward = leak, cover, reverse(leak)
        self._tables = new_tables(leak, cover)

    def _flags(self, transitions: Collection[int]) -> NDArray[np.bool_]:
        flags = np.zeros(len(self._covering), np.bool_)
        flags[list(transitions)] = True
        return flags

    def _prepare(self, disabled: Collection[int], shares: Shares | None) -> None:
        self._guide = guide = self._guide._replace(simulators=NO_SIMULATORS)
        gone = self._flags(disabled)
        if size_of(self._tables) > self._budget.memory_limit * 1_000_000 // 8:
            self._tables = new_tables(self._leak, self._cover)
        elif not np.array_equal(gone & self._covering, guide.disabled):
            forget_estimates(self._tables, self._cover)
        guide.disabled[:] = gone & self._covering
        guide.toll[:] = 0 if shares is None else np.ceil(np.minimum(shares, 1) * FULL_TOLL - 1e-3)
        guide.toll[gone] = FULL_TOLL
        for distance, goals in ((guide.to_accept, self._leak.accepts), (guide.to_danger, self._danger)):
            distance[:] = np.where(goals, 0, FAR)
            self._call(kernel.measure, self._backward, guide.toll, distance, self._scratch)
        forget_nodes(self._tables)
        self.work = 0

    def _simulate(self) -> None:
        """Find the cover places that can answer every move of a leak place, for ever.

        A node whose estimate holds one of its place's simulators can never lead to a leak.
        """
        sets = np.empty((len(self._leak.accepts), len(self._tables.fresh) + 1), np.int64)
        sets[:] = relations.as_row(np.ones_like(self._cover.accepts))
        sets[self._leak.accepts] = relations.as_row(self._cover.accepts)
        live = np.flatnonzero(self._guide.to_accept < FAR)
        order = live[np.argsort(self._guide.to_accept[live], kind="stable")]
        self._settle(self._backward, reverse(self._cover), sets, order, meet=True)
        self._guide = self._guide._replace(simulators=sets)

    def _settle(
        self, leak: Graph, cover: Graph, sets: relations.Sets, places: NDArray[np.intp], meet: bool
    ) -> None:
        """Sweep over the places, in their order, until no set changes."""
        while sets[places, -1].any():
            quota = _COMPILED_QUOTA if self._compiled() else _PLAIN_QUOTA
            batch = 1 + quota // (4 * len(cover.edges) + 1)
            for first in range(0, len(places), batch):
                some = places[first : first + batch]
                self._call(kernel.propagate, leak, cover, self._guide, self._tables, sets, some, meet)

    def _compiled(self) -> bool:
        return self._may_compile and COMPILER.ready(
            self._budget, urgent=len(self._plant.source) > LARGE_PLANT
        )

    def _call(self, function: Kernel, *arguments: object) -> Any:
        self._budget.check()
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
