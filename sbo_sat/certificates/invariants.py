"""Proves opacity: the nodes that an exhausted search expanded are an inductive invariant."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.certificates import checker
from sbo_sat.errors import CheckError
from sbo_sat.notions import NOTIONS, Question
from sbo_sat.search.plant import Plant
from sbo_sat.search.race import settle
from sbo_sat.support.budget import Budget

_PHASES = {
    1: [checker.BEFORE],
    2: [checker.BEFORE, checker.AFTER],
    3: [checker.BEFORE, checker.DRIFTED, checker.AFTER],
}
_BYTES_A_PLACE = 60  # in the checker, for each member of an estimate or of a set of simulators


def prove_opaque(obligation: checker.Obligation, facts: checker.Facts, budget: Budget) -> dict[str, Any]:
    """The search runs on the checker's own graph, so that the two number their places alike."""
    model, notion = budget.run_within(lambda: _as_model(obligation, facts)), NOTIONS[obligation.notion]
    leak, search = settle(Plant(model), Question(notion, obligation.k), budget)
    if leak:
        raise CheckError("a plant was said to be opaque, but it leaks")
    invariant, size = search.invariant(), len(model.states)
    leak_place, cover_place = (
        np.concatenate([3 * np.arange(size) + phase for phase in _PHASES[len(side.layers)]])
        for side in (notion.leak, notion.cover)
    )
    members = sum(map(len, invariant.estimates)) + sum(map(len, invariant.simulators.values()))
    budget.check_memory(members * _BYTES_A_PLACE)
    return {
        "backward": search.is_backward,
        "estimates": [_written(cover_place[places]) for places in invariant.estimates],
        "invariant": [
            [int(leak_place[place]), estimate, delay] for place, estimate, delay in invariant.nodes
        ],
        "simulation": [
            [int(leak_place[place]), _written(cover_place[places])]
            for place, places in invariant.simulators.items()
        ],
    }


def _as_model(obligation: checker.Obligation, facts: checker.Facts) -> Automaton:
    graph, (runs, _) = obligation.ranked, obligation.sides(obligation.ranked, facts)
    names = [f"{number:012}" for number in range(len(graph.nodes))]  # so that they sort as they count
    transitions = [
        Transition(
            names[node],
            "silent" if (label := runs.label(t[1])) is None else f"seen {min(label)}",
            names[target],
        )
        for node in range(len(names))
        for t, target in graph.edges(node).items()
        if runs.variant.present(runs.switch(3 * node, t))
    ]
    secret, public = (
        frozenset(name for name, kind in zip(names, graph.kinds, strict=True) if kind == wanted)
        for wanted in ("secret", "public")
    )
    return Automaton(
        initial=frozenset(names[node] for node in graph.initial),
        states=tuple(names),
        events=("silent",),
        unobservable=frozenset(["silent"]),
        transitions=tuple(transitions),
        secret=secret,
        non_secret=public,
    )


def _written(places: NDArray[np.intp]) -> list[int] | str:
    """As a list, or as bits where that is shorter."""
    if len(places) * 20 <= (highest := int(places.max(initial=0))) or len(places) < 8:
        return sorted(places.tolist())
    bits = np.zeros(highest + 1, np.bool_)
    bits[places] = True
    return np.packbits(bits, bitorder="little")[::-1].tobytes().hex()
