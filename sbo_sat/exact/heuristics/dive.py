"""Makes a valid set out of an invalid one by local moves, with no proof that it is the best."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator

from sbo_sat.exact.checker import PATIENCE, Checker
from sbo_sat.search.plant import Run
from sbo_sat.support.budget import Budget
from sbo_sat.support.graphs import reach

Picker = Callable[[Run, list[int]], int]  # which of a leak's transitions, given in order, to cut
# A transition may be cut, given back, and cut again, and then stays: so a dive always ends.
_UNTOUCHED, _GIVEN_BACK, _CUT_FOR_GOOD = range(3)


class Dive:
    def __init__(self, checker: Checker, budget: Budget, start: Collection[int], effort: float) -> None:
        self._checker, self._budget, self._effort = checker, budget, effort
        self._problem, self._plant = checker.problem, checker.problem.plant
        self._disabled = set(self._problem.trimmed(start))
        self._stage = Counter[int]()

    def run(self, pick: Picker, ceiling: float) -> frozenset[int] | None:
        """A valid set, or None on a dead end or once the work done passes `ceiling`."""
        while self._checker.meter.work < ceiling:
            self._budget.check("looking for a valid set")
            if self._problem.requirements:  # each check of them walks the whole plant
                self._checker.meter.work += 100_000 + 50 * len(self._problem.transitions)
            before = set(self._disabled)
            if lost := self._problem.lost(before):
                self._reconnect(lost)
            elif stuck := self._problem.stuck(before):
                self._avoid(stuck)
            elif self._stop_leaks(pick):
                return self._problem.trimmed(before)
            if self._disabled == before:
                break
        return None

    def _stop_leaks(self, pick: Picker) -> bool:
        """Cut or cover the leaks in sight; True if there are none."""
        cuts: dict[Run, list[int]] = {}

        def choose(run: Run) -> list[int]:
            options = [t for t in self._plant.cuts(run) if self._stage[t] == _UNTOUCHED]
            cuts[run] = [pick(run, options)] if options else []
            return cuts[run]

        harvester, before = self._checker.harvester, frozenset(self._disabled)
        runs = harvester.any_leaks(before, PATIENCE, self._effort, choose)
        for run in runs or ():
            if not cuts[run]:
                self._checker.learn([run], before)
                blockers = [t for t in harvester.blockers([run], before)[0] if self._stage[t] == _UNTOUCHED]
                self._give_back(blockers[:1])
                cuts[run] = [] if blockers else self._plant.cuts(run)[-1:]
            self._cut(cuts[run])
        return runs == []

    def _reconnect(self, lost: list[int]) -> None:
        """Give back the fewest cuts on a way to each lost state, and protect those ways."""
        plant = self._plant
        entered_by: dict[int, int | None] = {}
        queue = deque[tuple[int, int | None]]((x, None) for x in plant.numbered(plant.model.initial))
        while queue:
            state, via = queue.popleft()
            if state not in entered_by:
                entered_by[state] = via
                for t in plant.leaving[state]:
                    if self._stage[t] != _CUT_FOR_GOOD:
                        (queue.append if t in self._disabled else queue.appendleft)((plant.targets[t], t))
        for state in lost:
            while (via := entered_by.pop(state, None)) is not None:
                self._give_back([via] if via in self._disabled else [])
                state = plant.sources[via]

    def _avoid(self, stuck: list[int]) -> None:
        """Cut the ways into stuck states, or where that cannot be done give them a way out."""
        plant = self._plant

        ways_out = Counter[int]()

        def doomed_by(state: int) -> Iterator[int]:
            """The states that cannot be kept from this one, or would be stuck themselves without it."""
            for t in plant.entering[state]:
                if t not in self._disabled:
                    source = plant.sources[t]
                    if source not in ways_out:
                        ways_out[source] = sum(way not in self._disabled for way in plant.leaving[source])
                    ways_out[source] -= 1
                    may_stop = (
                        not self._problem.no_deadlock and plant.model.states[source] in plant.model.marked
                    )
                    if (
                        not plant.can_cut[t]
                        or self._stage[t] == _GIVEN_BACK
                        or not (ways_out[source] or may_stop)
                    ):
                        yield source

        def targets(state: int) -> list[int]:
            ways = (t for t in plant.leaving[state] if not plant.can_cut[t] or self._stage[t] == _GIVEN_BACK)
            return [plant.targets[t] for t in ways]

        forced = set(reach(plant.numbered(plant.model.initial), targets)).intersection(stuck)
        exits = [
            t for x in stuck for t in plant.leaving[x] if t in self._disabled and self._stage[t] == _UNTOUCHED
        ]
        doomed = set(reach(stuck, doomed_by))
        if any(plant.initial[state] for state in doomed):
            self._give_back(([t for t in exits if plant.sources[t] in forced] or exits)[:1])
            return
        ways_in = (t for x in doomed for t in plant.entering[x] if plant.sources[t] not in doomed)
        self._cut([t for t in ways_in if t in self._checker.formula.on])

    def _cut(self, transitions: list[int]) -> None:
        self._disabled.update(transitions)
        for t in transitions:
            if self._stage[t] == _GIVEN_BACK:
                self._stage[t] = _CUT_FOR_GOOD

    def _give_back(self, transitions: list[int]) -> None:
        self._disabled.difference_update(transitions)
        for t in transitions:
            self._stage[t] = _GIVEN_BACK


def walls_around_secrets(checker: Checker) -> frozenset[int]:
    """The last controllable transitions before the secret states."""
    plant = checker.problem.plant
    secrets = plant.numbered(plant.model.secret)
    inside = reach(secrets, lambda x: [plant.sources[t] for t in plant.entering[x] if not plant.can_cut[t]])
    return frozenset(t for state in inside for t in plant.entering[state] if t in checker.formula.on)


def thinned(checker: Checker, disabled: frozenset[int], effort: float, ceiling: float) -> frozenset[int]:
    """A valid set without the cuts that can be given back one at a time, dearest first."""
    problem = checker.problem
    for t in sorted(disabled, key=lambda t: (-problem.plant.costs[t], t)):
        if checker.meter.work > ceiling:
            break
        fewer = disabled - {t}
        if checker.harvester.any_leaks(fewer, 0, effort) == [] and problem.meets_requirements(fewer):
            disabled = fewer
    return disabled
