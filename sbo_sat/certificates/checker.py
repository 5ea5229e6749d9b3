"""Checks a certificate of sbo-sat. Run it alone as: python checker.py CERTIFICATE.json

It needs only the standard library and computes only with integers. It takes the model and the question
from the certificate, and prints them; everything else it checks. The format is in docs/certificates.md.

Exit status: 0 if the proof holds, 1 if it does not, 2 if the file is no certificate.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any, NamedTuple

FORMAT, MOST_BYTES = 1, 300_000_000
Transition = tuple[str, str, str]
Variable = tuple[Any, ...]  # ("made", change), ("alive", states) or ("kept", source, disablers, adders)
Facts = dict[Variable, bool]  # what is assumed; as a clause, literals of which one holds
Row = tuple[dict[Variable, int], int]  # coefficients and a number that their sum is at least


class NoCertificate(Exception):
    """The file is not a certificate at all."""


class Refused(Exception):
    """A step of the proof does not hold."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


def natural(value: Any) -> int:
    require(type(value) is int and value >= 0, f"{value!r:.40} is not a natural number")
    return int(value)


def names(values: Any) -> frozenset[str]:
    require(type(values) is list and all(type(name) is str for name in values), "expected a list of names")
    return frozenset(values)


def triple(row: Any) -> Transition:
    require(names(row) and len(row) == 3, "expected [source, event, target]")
    return row[0], row[1], row[2]


def closure(starts: Iterable[Any], successors: Callable[[Any], Iterable[Any]]) -> set[Any]:
    found = set(starts)
    stack = list(found)
    while stack:
        for successor in successors(stack.pop()):
            if successor not in found:
                found.add(successor)
                stack.append(successor)
    return found


def grouped(pairs: Iterable[tuple[Any, Any]]) -> defaultdict[Any, list[Any]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


# ---------------------------------------------------------------- the plant and the changes on offer


class Change(NamedTuple):
    cost: int
    disable: frozenset[Transition] = frozenset()
    add: frozenset[Transition] = frozenset()
    hide: frozenset[str] = frozenset()


def read_change(data: Any) -> Change:
    disable, add = (frozenset(map(triple, data[key])) for key in ("disable", "add"))
    return Change(natural(data["cost"]), disable, add, names(data["hide"]))


class Plant:
    """The model, and the *universe* of its transitions and all that a change can add."""

    def __init__(self, model: Any, question: Any) -> None:
        lists = ("states", "events", "initial", "secret", "marked", "unobservable", "uncontrollable")
        others = ("transitions", "costs", "labels", "non_secret", "secret_language", "secret_pairs")
        require(
            set(model) <= {"format", "name", "components", *lists, *others}, "the model has an unknown key"
        )
        asked = ("objective", "by", "changes", "hideable", "addable", "controller_unobservable", "keep")
        flags = ("keep_secrets", "no_deadlock", "nonblocking", "no_new_observations", "keep_behaviour")
        require(set(question) <= {*asked, *flags}, "the question has an unknown key")
        states, events, self.initial, self.secret, self.marked, self.hidden, self.uncontrollable = (
            names(model.get(key, [])) for key in lists
        )
        self.transitions = frozenset(map(triple, model["transitions"]))
        self.states = states.union(self.initial, *(t[::2] for t in self.transitions))
        self.events = events.union(t[1] for t in self.transitions)
        self.public = names(model.get("non_secret", list(self.states))) - self.secret
        self.labels = {event: names([label]) for event, label in model.get("labels", {}).items()}
        self.costs = defaultdict(
            lambda: 1, {triple(row[:3]): natural(row[3]) for row in model.get("costs", [])}
        )
        self.model, self.question, self.kept = model, question, cache(self._kept)
        self.changes = {change for kind in question.get("by", []) for change in self.listed(kind)}
        self.disablers = grouped((t, change) for change in self.changes for t in change.disable)
        self.adders = grouped((t, c) for c in self.changes for t in c.add if t not in self.transitions)
        self.hiders = grouped((e, change) for change in self.changes for e in change.hide - self.hidden)
        self.universe = sorted(self.transitions.union(self.adders))
        require(
            all(t[1] not in self.uncontrollable for t in self.disablers), "an uncontrollable cut is offered"
        )
        require(
            all(self.states.issuperset(t[::2]) for t in self.adders), "an added transition has a new state"
        )
        self.leaving = grouped((t[0], t) for t in self.universe)
        self.entering = grouped((t[2], t) for t in self.universe)
        self.reachable = self.reach(self.transitions)

    def listed(self, kind: str) -> list[Change]:
        if kind == "hiding":
            return [
                Change(1, hide=frozenset([e]))
                for e in self.question.get("hideable", self.events)
                if e not in self.hidden
            ]
        if kind == "adding":
            events = self.question.get("addable", self.events - self.uncontrollable)
            require(len(self.states) ** 2 * len(events) <= 10**6, "too many transitions could be added")
            every = {(x, event, y) for x in self.states for event in events for y in self.states}
            return [Change(1, add=frozenset([t])) for t in every - self.transitions]
        if kind in ("menu", "local", "supervisor"):  # these are part of the question
            return [read_change(change) for change in self.question["changes"]]
        same = {"transitions": slice(0, 3), "choices": slice(0, 2), "events": slice(1, 2)}[kind]
        groups = grouped((t[same], t) for t in self.transitions if t[1] not in self.uncontrollable)
        return [Change(max(self.costs[t] for t in group), frozenset(group)) for group in groups.values()]

    def reach(self, present: frozenset[Transition]) -> set[str]:
        return closure(self.initial, lambda state: [t[2] for t in self.leaving[state] if t in present])

    def wanted(self) -> list[frozenset[str]]:
        """Sets of states of which one must stay reachable."""
        secrets = self.secret & self.reachable if self.question.get("keep_secrets") else frozenset()
        return [*map(names, self.question.get("keep", [])), *(frozenset([state]) for state in secrets)]

    def must_go_on(self) -> set[str]:
        return {t[0] for t in self.transitions} if self.question.get("no_deadlock") else set()

    def _kept(self, t: Transition) -> Variable:
        """True where t is present and its source reachable. Transitions that always agree share it."""
        disablers, adders = frozenset(self.disablers.get(t, ())), frozenset(self.adders.get(t, ()))
        return ("kept", t[0], disablers, adders) if disablers or adders else ("alive", frozenset([t[0]]))

    def objective(self) -> dict[Variable, int]:
        """What is paid for each change that is made, and for each other variable that is false."""
        by_loss = {"cost": False, "kept": True}[self.question["objective"]]
        prices: dict[Variable, int] = defaultdict(int)
        for change in self.changes:
            prices["made", change] = change.cost if change.add or change.hide or not by_loss else 0
        for t in self.transitions:
            if by_loss and t[0] in self.reachable:
                prices[self.kept(t)] += self.costs[t]
        return prices


class Variant:
    """What some facts say about the changed plant. What they leave open is None."""

    def __init__(self, plant: Plant, facts: Facts) -> None:
        self.plant, self.facts = plant, facts
        self.present, self.hidden = cache(self._present), cache(self._hidden)

    def _any_made(self, changes: Iterable[Change]) -> bool | None:
        answers = {self.facts.get(("made", change)) for change in changes}
        return True if True in answers else None if None in answers else False

    def _present(self, t: Transition | None) -> bool | None:
        """A transition that is not kept counts as absent, since no run takes it."""
        if t is None or self.plant.kept(t) in self.facts:
            return t is None or self.facts[self.plant.kept(t)]
        exists = t in self.plant.transitions or self._any_made(self.plant.adders.get(t, ()))
        disabled = self._any_made(self.plant.disablers.get(t, ()))
        return False if disabled or exists is False else True if exists and disabled is False else None

    def _hidden(self, event: str) -> bool | None:
        return event in self.plant.hidden or self._any_made(self.plant.hiders.get(event, ()))


# ---------------------------------------------------------------- the notions

ANY, SECRET, PUBLIC, NOWHERE = {"secret", "public", "neutral"}, {"secret"}, {"public"}, {""}
MARK, SILENT = frozenset[str](), None  # every other label is a set of one name
# A plant is opaque if each run that needs a cover has one with the same observation. Either kind of run is
# given by where it may: start, be before its marker, take the marker, be after it, and end. The two take the
# marker at the same point of the observation. Only runs with at most K observations after it need a cover.
VISITS_SECRET = (ANY, ANY, SECRET, ANY, ANY)
NEVER_SECRET = (PUBLIC, PUBLIC, NOWHERE, NOWHERE, PUBLIC)
NOTIONS = {
    "cso": ((ANY, ANY, NOWHERE, NOWHERE, SECRET), (ANY, ANY, NOWHERE, NOWHERE, PUBLIC)),
    "iso": ((SECRET, ANY, NOWHERE, NOWHERE, ANY), (PUBLIC, ANY, NOWHERE, NOWHERE, ANY)),
    "k-so": (VISITS_SECRET, (ANY, ANY, PUBLIC, ANY, ANY)),
    "inf-so": (VISITS_SECRET, (ANY, ANY, PUBLIC, ANY, ANY)),
    "scso": ((ANY, ANY, NOWHERE, NOWHERE, SECRET), NEVER_SECRET),
    "siso": ((SECRET, ANY, NOWHERE, NOWHERE, ANY), NEVER_SECRET),
    "inf-sso": ((ANY, ANY, NOWHERE, NOWHERE, ANY), NEVER_SECRET),
    "k-sso": (VISITS_SECRET, (ANY, ANY, PUBLIC, PUBLIC, ANY)),
    "k-sso-zhang": (VISITS_SECRET, (PUBLIC, PUBLIC, PUBLIC, PUBLIC, ANY)),
    # Here the cover must also take the marker at its start, or straight after an observation.
    "k-sso-falcone": ((ANY, ANY, ANY, ANY, ANY), (ANY, ANY, PUBLIC, PUBLIC, ANY)),
}
BEFORE, AFTER, DRIFTED = range(3)  # the phases of a run; one that has drifted made a silent move last


class Graph:
    """The universe, unfolded so that being secret depends on the node alone. Nodes are numbered as sorted.

    A requirement that compares two plants is `iso` on their union, with the first one secret.
    """

    def __init__(self, plant: Plant, subject: str) -> None:
        self.plant, self.subject = plant, subject
        self.language = plant.model.get("secret_language") or {"initial": [], "marked": [], "transitions": []}
        self.alphabet = {*self.language.get("events", []), *(row[1] for row in self.language["transitions"])}
        self.pairs = {(start, end) for start, end in plant.model.get("secret_pairs", [])}
        # A node is a state and a history: the start, if that matters, and where the language can be.
        read = tuple(sorted(names(self.language["initial"])))
        starts = [(state, state if self.pairs else "", read) for state in plant.initial]
        if subject != "opacity":
            starts = [(state, side, ()) for state in plant.initial for side in ("changed", "original")]
        self.nodes = sorted(closure(starts, lambda node: [target for _, target in self.moves(node)]))
        number = {node: place for place, node in enumerate(self.nodes)}
        self.initial = sorted(number[node] for node in starts)
        self.kinds = [self.kind(*node) for node in self.nodes]
        self.edges = [[(t, number[target]) for t, target in self.moves(node)] for node in self.nodes]

    def moves(self, node: Any) -> Iterable[tuple[Transition, Any]]:
        state, start, read = node
        for t in self.plant.leaving[state]:
            if t[1] in self.alphabet and self.subject == "opacity":
                rows = self.language["transitions"]
                yield (
                    t,
                    (t[2], start, tuple(sorted({y for x, event, y in rows if x in read and event == t[1]}))),
                )
            elif t in self.plant.transitions or not self.is_original(node):
                yield t, (t[2], start, read)

    def is_original(self, node: Any) -> bool:
        return bool(self.subject != "opacity" and node[1] == "original")

    def kind(self, state: str, start: str, read: tuple[str, ...]) -> str:
        if self.subject != "opacity":
            return "secret" if (start == "changed") == (self.subject == "no_new_observations") else "public"
        if (
            state in self.plant.secret
            or (start, state) in self.pairs
            or set(read) & set(self.language["marked"])
        ):
            return "secret"
        return "public" if state in self.plant.public else "neutral"


class Side:
    """One kind of run, in all the plants that a variant allows. A *place* is 3 * node + phase."""

    def __init__(self, graph: Graph, rule: Any, variant: Variant, drifts: bool) -> None:
        self.graph, self.variant, self.drifts = graph, variant, drifts
        starts, self.before, self.marks, self.after, self.ends = rule
        self.starts = {3 * node for node in graph.initial if graph.kinds[node] in starts}
        self.moves, plant = cache(self._moves), graph.plant
        # If it is open whether an event is hidden, its label is ignored altogether: that only adds covers.
        self.ignored = {self.name(event) for event in plant.hiders if variant.hidden(event) is None}

    def name(self, event: str) -> frozenset[str]:
        labels = {} if self.graph.subject == "keep_behaviour" else self.graph.plant.labels
        return labels.get(event, frozenset([event]))

    def label(self, event: str) -> frozenset[str] | None:
        unseen = self.variant.hidden(event) or self.name(event) in self.ignored
        return SILENT if unseen and self.graph.subject != "keep_behaviour" else self.name(event)

    def accepts(self, place: int) -> bool:
        return self.graph.kinds[place // 3] in self.ends and (self.marks is NOWHERE or place % 3 == AFTER)

    def switch(self, place: int, t: Transition) -> Transition | None:
        """The transition whose presence decides on a move; none in the original plant."""
        return None if self.graph.is_original(self.graph.nodes[place // 3]) else t

    def _moves(self, place: int) -> dict[Any, list[int]]:
        (node, phase), kinds = divmod(place, 3), self.graph.kinds
        found: list[tuple[Any, int]] = (
            [(MARK, place + 1)] if phase == BEFORE and kinds[node] in self.marks else []
        )
        for t, target in self.graph.edges[node]:
            allowed = kinds[target] in (self.after if phase == AFTER else self.before)
            if allowed and self.variant.present(self.switch(place, t)) is not False:
                drifted = self.drifts and self.variant.hidden(t[1])
                found.append(
                    (
                        self.label(t[1]),
                        3 * target + (AFTER if phase == AFTER else DRIFTED if drifted else BEFORE),
                    )
                )
        return dict(grouped(found))

    def settle(self, places: Iterable[int]) -> frozenset[int]:
        return frozenset(closure(places, lambda place: self.moves(place).get(SILENT, ())))

    def step(self, places: frozenset[int], label: Any) -> frozenset[int]:
        if label is SILENT:
            return places
        return self.settle(target for place in places for target in self.moves(place).get(label, ()))

    def backward(self) -> defaultdict[Any, list[int]]:
        """For a label and a place, the reachable places that lead there."""
        places = closure(self.starts, lambda place: [p for some in self.moves(place).values() for p in some])
        moves = ((place, label, targets) for place in places for label, targets in self.moves(place).items())
        return grouped(((label, target), place) for place, label, targets in moves for target in targets)


class Reversed(Side):
    """The same runs, read from their end to their start. Two sets of words compare as their reverses do."""

    def __init__(self, side: Side) -> None:
        back = side.backward()
        rows = grouped((target, (label, places)) for (label, target), places in back.items())
        self.graph, self.moves, self.ends_at = side.graph, cache(lambda place: dict(rows[place])), side.starts
        self.starts = set(filter(side.accepts, {*rows, *side.starts}))

    def accepts(self, place: int) -> bool:
        return place in self.ends_at


class Obligation:
    """Opacity, or a requirement that is asked as opacity."""

    def __init__(self, plant: Plant, subject: str, notion: str, k: int | None) -> None:
        self.plant, self.graph = plant, Graph(plant, subject)
        self.notion, self.k = (notion, k) if subject == "opacity" else ("iso", None)

    def sides(self, facts: Facts) -> tuple[Side, Side]:
        (runs, covers), variant = NOTIONS[self.notion], Variant(self.plant, facts)
        drifts = self.notion == "k-sso-falcone"
        return Side(self.graph, runs, variant, False), Side(self.graph, covers, variant, drifts)

    @cached_property
    def fullest(self) -> tuple[Side, Side]:
        """The sides where nothing is known, and so everything may be present."""
        return self.sides({})

    def check_leak(self, proof: Any, facts: Facts, is_ending: bool = False) -> None:
        """Every plant that fits the facts has this run, and no cover of it. An ending may start anywhere."""
        (runs, covers), graph, steps = self.sides(facts), self.graph, list(map(triple, proof["run"]))
        if not self.plant.hiders:  # to save time: the moves of most states are the same under any facts
            known = {t[0] for kind, one, *_ in facts if kind == "made" for t in one.disable | one.add}
            known |= {one for kind, one, *_ in facts if kind == "kept"}
            own, shared = covers.moves, self.fullest[1].moves
            covers.moves = cache(lambda p: (own if graph.nodes[p // 3][0] in known else shared)(p))
        if is_ending:
            require(runs.starts == {3 * node for node in graph.initial}, "not every start needs a cover")
            require(not self.plant.hiders and not graph.pairs and not graph.alphabet, "no endings here")
            alive = [("alive", frozenset([proof["start"]])), *map(self.plant.kept, steps[:1])]
            require(any(facts.get(one) for one in alive), "the start of the ending may be unreachable")
        places = self.widest if is_ending else runs.starts
        place = next((p for p in places if graph.nodes[p // 3][0] == proof["start"]), -1)
        require(place >= 0, "the run cannot start there")
        estimate, delay = frozenset(self.widest[place]) if is_ending else covers.settle(covers.starts), 0
        for number, t in enumerate([*steps, None]):
            if number == proof["marker"]:
                require(MARK in runs.moves(place), "the marker is out of place")
                place, estimate = place + 1, covers.step(estimate, MARK)
            if t:
                target = dict(graph.edges[place // 3]).get(t, -1)
                require(target >= 0 and runs.variant.present(runs.switch(place, t)), f"the run may lack {t}")
                delay += place % 3 == AFTER and not runs.variant.hidden(t[1])
                place, estimate = 3 * target + place % 3, covers.step(estimate, covers.label(t[1]))
        require(runs.accepts(place), "the run needs no cover")
        require(self.k is None or delay <= self.k, "the run is longer than K after its marker")
        require(not any(map(covers.accepts, estimate)), "the run may have a cover")

    @cached_property
    def widest(self) -> dict[int, set[int]]:
        """For each place before the marker, all the places of all the estimates that it can have."""
        runs, covers = self.fullest
        widest = {place: set(covers.settle(covers.starts)) for place in runs.starts}
        news = {place: set(estimate) for place, estimate in widest.items()}
        while news:
            fresh = frozenset(news.pop(place := next(iter(news))))
            for label, targets in runs.moves(place).items():
                following = covers.step(fresh, label)
                for target in targets if label != MARK else ():
                    if target not in widest or following - widest[target]:
                        news.setdefault(target, set()).update(following - widest.setdefault(target, set()))
                        widest[target] |= following
        return widest

    def check_opaque(self, proof: Any, facts: Facts) -> None:
        """By induction, each run has an estimate that holds a simulator, or all of a triple's estimate."""
        runs, covers = (Reversed(side) if proof.get("backward") else side for side in self.sides(facts))
        into = grouped((target, place) for (_, target), places in runs.backward().items() for place in places)
        ends = filter(runs.accepts, {*into, *runs.starts})
        live = closure(ends, lambda place: into[place])  # from other places no run needs a cover
        simulators = {natural(place): read_places(places) for place, places in proof["simulation"]}
        self.check_simulation(runs, covers, live, simulators)
        estimates = [read_places(places) for places in proof["estimates"]]
        triples = [
            (natural(place), estimates[natural(n)], natural(delay)) for place, n, delay in proof["invariant"]
        ]
        known, step = grouped((place, rest) for place, *rest in triples), cache(covers.step)

        def holds(place: int, estimate: frozenset[int], delay: int) -> bool:
            if place not in live or (self.k is not None and delay > self.k):
                return True
            simulated = not estimate.isdisjoint(simulators.get(place, ()))
            return simulated or any(least <= delay and inner <= estimate for inner, least in known[place])

        first = covers.settle(covers.starts)
        require(all(holds(place, first, 0) for place in runs.starts), "the invariant misses the start")
        for place, estimate, delay in triples:
            require(
                not runs.accepts(place) or any(map(covers.accepts, estimate)), "the invariant holds a leak"
            )
            for label, targets in runs.moves(place).items():
                later = delay + (place % 3 == AFTER and label not in (SILENT, MARK))
                closed = all(holds(target, step(estimate, label), later) for target in targets)
                require(closed, f"the invariant is not closed at the state {self.graph.nodes[place // 3][0]}")

    @staticmethod
    def check_simulation(
        runs: Side, covers: Side, live: set[int], simulators: dict[int, frozenset[int]]
    ) -> None:
        """A simulator can answer every move of its place, with silent moves first, and so on for ever."""
        back = covers.backward() if simulators else grouped([])

        @cache
        def answering(label: Any, target: int) -> set[int]:
            goals: Iterable[int] = simulators.get(target, ())
            goals = goals if label is SILENT else [p for goal in goals for p in back.get((label, goal), ())]
            return closure(goals, lambda place: back.get((SILENT, place), ()))

        for place, others in simulators.items():
            require(not runs.accepts(place) or all(map(covers.accepts, others)), "a simulator is no cover")
            for label, targets in runs.moves(place).items():
                answered = all(others <= answering(label, target) for target in targets if target in live)
                require(answered, "a simulator cannot answer a move")


def read_places(value: Any) -> frozenset[int]:
    """A list of places, or a hexadecimal number with a bit for each."""
    if type(value) is str:
        return frozenset(place for place, bit in enumerate(f"{int(value, 16):b}"[::-1]) if bit == "1")
    return frozenset(map(natural, value))


# ---------------------------------------------------------------- valid sets and lower bounds


def check_set(plant: Plant, obligations: dict[str, Obligation], claim: Any, proofs: Any) -> None:
    made = set(map(read_change, claim["changes"]))
    require(made <= plant.changes, "a change is not on offer")
    facts: Facts = {("made", change): change in made for change in plant.changes}
    present = frozenset(filter(Variant(plant, facts).present, plant.universe))
    alive = plant.reach(present)
    require(
        set(map(triple, claim["disabled"])) == plant.transitions - present, "other transitions are disabled"
    )
    values = facts | {plant.kept(t): t in present and t[0] in alive for t in plant.universe}
    cost = sum(price for one, price in plant.objective().items() if values[one] == (one[0] == "made"))
    require(natural(claim["cost"]) == cost, f"the cost is {cost}")
    require(all(states & alive for states in plant.wanted()), "a state to keep is unreachable")
    require(alive & plant.must_go_on() <= {t[0] for t in present}, "a state loses its last transition")
    if plant.question.get("nonblocking"):
        fine = closure(plant.marked, lambda state: [t[0] for t in plant.entering[state] if t in present])
        require(alive <= fine, "a reachable state leads to no marked one")
    for subject, obligation in obligations.items():
        obligation.check_opaque(proofs[subject], facts)


def axioms(plant: Plant) -> Iterable[list[tuple[Variable, bool]]]:
    """What "alive" and "kept" mean, and the requirements that can be said at once."""

    def alive(state: str) -> Variable:
        return "alive", frozenset([state])

    for t in plant.universe:
        kept, disabling = plant.kept(t), [(("made", change), True) for change in plant.disablers.get(t, ())]
        adders = [("made", change) for change in plant.adders.get(t, ())]
        yield from ([(kept, False), (alive(state), True)] for state in t[::2])
        yield from ([(kept, False), (made, False)] for made, _ in disabling)
        yield from [[(kept, False), *((made, True) for made in adders)]] if adders else []
        for added in [[(made, False)] for made in adders] or [[]]:
            yield [(alive(t[0]), False), *disabling, *added, (kept, True)]
    yield from ([(alive(state), True)] for state in plant.initial)
    yield from ([(alive(state), True) for state in states] for states in plant.wanted())
    for state in plant.must_go_on():
        yield [(alive(state), False), *((plant.kept(t), True) for t in plant.leaving[state])]


def clause_about(
    plant: Plant, rule: str, states: frozenset[str], bound: int | None
) -> list[tuple[Variable, bool]]:
    """The clause that a rule gives for a set of states.

    The variable ("alive", states) says that one of them is.
    """
    if rule == "leave":
        require(plant.question.get("nonblocking") and not states & plant.marked, "the set need not be left")
        exits = [t for state in states for t in plant.leaving[state] if t[2] not in states]
        return [(("alive", states), False), *((plant.kept(t), True) for t in exits)]
    require(not states & plant.initial, "the set holds an initial state")
    entries = [(plant.kept(t), True) for state in states for t in plant.entering[state] if t[0] not in states]
    if rule == "enter":
        return [(("alive", states), False), *entries]
    loss = sum(
        plant.costs[t] for x in states & plant.reachable for t in plant.leaving[x] if t in plant.transitions
    )
    require(rule == "dear" and plant.question["objective"] == "kept", f"the rule {rule!r:.20} does not apply")
    require(bound is not None and loss >= bound, "losing the set is not dear enough")
    return entries


def check_bound(plant: Plant, obligations: dict[str, Obligation], bound: int | None, proof: Any) -> None:
    """No solution costs less than the bound; with None, there is none at all. Suppose that there were one."""
    readers: Any = {"made": read_change, "alive": names}
    variables: list[Variable] = [
        plant.kept(triple(what)) if kind == "kept" else (kind, readers[kind](what))
        for kind, what in proof["variables"]
    ]
    require(
        all(kind != "made" or what in plant.changes for kind, what, *_ in variables),
        "a variable is no change on offer",
    )

    def literal(number: Any) -> tuple[Variable, bool]:
        return variables[natural(abs(number) - 1)], number > 0

    # Row 0 says that the cost is below the bound. The others are clauses that every such solution meets.
    prices = {} if bound is None else plant.objective()
    most = 0 if bound is None else bound - 1 - sum(price for one, price in prices.items() if one[0] != "made")
    rows: list[Row] = [({one: -price if one[0] == "made" else price for one, price in prices.items()}, -most)]
    known = cache(lambda: set(map(frozenset, axioms(plant))))
    for number, step in enumerate(proof["clauses"], 1):
        clause, rule = frozenset(map(literal, step["clause"])), step["rule"]
        try:
            if rule in ("leak", "ending"):
                facts = {variable: not value for variable, value in clause}
                obligations["opacity" if rule == "ending" else step["of"]].check_leak(
                    step, facts, rule == "ending"
                )
            elif rule == "member":
                member, whole = (variable for variable, _ in sorted(clause, key=lambda one: one[1]))
                is_part = member[0] == whole[0] == "alive" and member[1] <= whole[1]
                require(is_part and clause == {(member, False), (whole, True)}, "that is no part of the set")
            elif rule == "axiom":
                require(clause in known(), "that is no axiom")
            else:
                require(
                    clause >= set(clause_about(plant, rule, names(step["states"]), bound)),
                    "a literal is missing",
                )
        except Refused as refusal:
            raise Refused(f"clause {number}: {refusal}") from None
        rows.append(
            combined([({variable: 1 if value else -1}, 0 if value else -1) for variable, value in clause])
        )
        rows[-1] = rows[-1][0], rows[-1][1] + 1
    check_arithmetic(rows, proof["steps"], literal)


def combined(rows: Iterable[Row]) -> Row:
    coefficients, least = defaultdict[Variable, int](int), 0
    for some, number in rows:
        least += number
        for variable, coefficient in some.items():
            coefficients[variable] += coefficient
    return coefficients, least


def check_arithmetic(rows: list[Row], steps: Any, literal: Callable[[Any], tuple[Variable, bool]]) -> None:
    """No assignment of 0 and 1 meets the rows. The steps are a tree of cases, depth first."""

    def times(row: Row, factor: int) -> Row:
        return {variable: factor * coefficient for variable, coefficient in row[0].items()}, factor * row[1]

    cases: list[Facts] = [{}]  # those that are still open; the last is at hand
    for number, step in enumerate(steps, 1):
        require(cases, f"step {number}: every case is closed already")
        if step["rule"] == "branch":
            (variable, value), case = literal(step["on"]), cases.pop()
            cases += [case | {variable: not value}, case | {variable: value}]
            continue
        parts = [times(rows[natural(row)], natural(factor)) for row, factor in step["sum"]]
        if step["rule"] == "cut":  # add bounds 0 <= x <= 1, divide, and round up
            parts += [({x: 1}, 0) if value else ({x: -1}, -1) for x, value in map(literal, step["bounds"])]
            (coefficients, least), divisor = combined(parts), natural(step["divisor"])
            rows.append(({x: -(-c // divisor) for x, c in coefficients.items()}, -(-least // divisor)))
        else:
            (coefficients, least), case = combined(parts), cases.pop()
            most = sum(c * case[x] if x in case else max(c, 0) for x, c in coefficients.items())
            require(step["rule"] == "leaf" and most < least, f"step {number}: the sum is no contradiction")
    require(not cases, "a case is left open")


# ---------------------------------------------------------------- the whole certificate


def obligations_of(plant: Plant, notion: str, k: int | None) -> dict[str, Obligation]:
    require(k is None if not notion.startswith("k-") else natural(k) >= 0, "the notion takes no K")
    weak = notion in ("cso", "iso", "k-so", "inf-so")
    require(weak or "non_secret" not in plant.model, "neutral states have no meaning for this notion")
    asked = [subject for subject in ("no_new_observations", "keep_behaviour") if plant.question.get(subject)]
    require("no_new_observations" not in asked or not plant.hiders, "hiding changes what is observed")
    return {subject: Obligation(plant, subject, notion, k) for subject in ["opacity", *asked]}


def check(certificate: Any) -> list[str]:
    """The model, the question and the claim in words, if the proof holds. Else raise `Refused`."""
    try:
        claim, proof, question = certificate["claim"], certificate["proof"], certificate.get("question", {})
        require(("opaque" in claim) == (not question), "the claim does not answer the question")
        plant = Plant(certificate["model"], question)
        obligations = obligations_of(plant, certificate["notion"], certificate["k"])
        if "opaque" in claim:
            require(list(claim) == ["opaque"] and type(claim["opaque"]) is bool, "the claim is no verdict")
            opacity = obligations["opacity"]
            opacity.check_opaque(proof["opacity"], {}) if claim["opaque"] else opacity.check_leak(
                proof["leak"], {}
            )
            return in_words(certificate, plant)
        status, bound = claim["status"], claim["lower_bound"]
        require(status in ("optimal", "feasible", "infeasible", "unknown"), "the status is unknown")
        if status in ("optimal", "feasible"):
            check_set(plant, obligations, claim, proof)
        else:
            require(
                claim["cost"] is claim["disabled"] is claim["changes"] is None, "there is a set after all"
            )
        require(status != "optimal" or bound == claim["cost"], "the bound does not meet the cost")
        require(status != "infeasible" or bound is None, "no solution has no bound")
        if status == "infeasible" or natural(bound):
            check_bound(plant, obligations, bound, proof["bound"])
        return in_words(certificate, plant)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise Refused(f"the certificate is malformed ({type(error).__name__}: {error!s:.80})") from None


def in_words(certificate: Any, plant: Plant) -> list[str]:
    def brief(value: Any) -> str:
        text = json.dumps(sorted(value) if isinstance(value, frozenset) else value)
        return text if len(text) <= 200 else f"{text[:200]}... ({len(value)} in all)"

    model, claim, k = plant.model, certificate["claim"], certificate["k"]
    lines = [f"Model: {len(plant.states)} states and {len(plant.transitions)} transitions"]
    shown = (
        "name",
        "initial",
        "secret",
        "non_secret",
        "secret_language",
        "secret_pairs",
        "unobservable",
        "labels",
    )
    lines += [
        f"  {key}: {brief(model[key])}" for key in (*shown, "uncontrollable", "costs") if model.get(key)
    ]
    lines.append(f"Question: {certificate['notion']}" + ("" if k is None else f" with K={k}"))
    lines += [f"  {key:.40}: {brief(value)}" for key, value in plant.question.items()]
    if "opaque" in claim:
        return [*lines, f"Proven: the plant is {'opaque' if claim['opaque'] else 'not opaque'}."]
    if claim["status"] == "infeasible":
        return [*lines, "Proven: there is no solution."]
    if claim["status"] == "unknown":
        return [*lines, f"Proven: no solution costs less than {claim['lower_bound']}."]
    effects = [
        (key, [one for change in claim["changes"] for one in change[key]])
        for key in ("disable", "add", "hide")
    ]
    lines += ["Solution:", *(f"  {key}: {brief(some)}" for key, some in effects if some)]
    best = "none costs less" + f" than {claim['lower_bound']}" * (claim["status"] != "optimal")
    return [*lines, f"Proven: this solution is valid and costs {claim['cost']}, and {best}."]


def read(path: Any) -> Any:
    def no_fraction(text: str) -> int:
        raise ValueError(f"{text:.20} is not an integer")

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key appears twice")
        return dict(pairs)

    try:
        with open(path, "rb") as file:
            if len(data := file.read(MOST_BYTES + 1)) > MOST_BYTES:
                raise ValueError(f"it is larger than {MOST_BYTES} bytes")
        found = json.loads(
            data, parse_float=no_fraction, parse_constant=no_fraction, object_pairs_hook=no_repeats
        )
    except (OSError, ValueError, RecursionError, MemoryError) as error:
        raise NoCertificate(f"{path}: not a certificate: {error}") from None
    if type(found) is not dict or not {"format", "model", "notion", "k", "claim", "proof"} <= set(found):
        raise NoCertificate(f"{path}: not a certificate: it needs format, model, notion, k, claim and proof")
    if found["format"] != FORMAT:
        raise NoCertificate(f"{path}: this checker reads format {FORMAT}, not {found['format']!r:.20}")
    return found


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) != 1:
            raise NoCertificate("usage: python checker.py CERTIFICATE.json")
        lines, status = check(read(arguments[0])), 0
    except (Refused, NoCertificate) as error:
        lines, status = [f"Refused: {error}"], 1 if isinstance(error, Refused) else 2
    print("\n".join(lines).encode("ascii", "backslashreplace").decode())
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
