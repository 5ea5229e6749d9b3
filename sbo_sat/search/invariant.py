"""Reads an exhausted search's tables as a proof that there is no leak."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sbo_sat.search import kernel, relations
from sbo_sat.search.kernel import FAR, Guide, Tables
from sbo_sat.search.sides import TARGET, Graph
from sbo_sat.support.graphs import reach

Places = NDArray[np.intp]


class Invariant(NamedTuple):
    nodes: list[tuple[int, int, int]]  # a place of the leak side, the number of its estimate, and its delay
    estimates: list[Places]
    simulators: dict[
        int, Places
    ]  # for places of the leak side, those of the cover side that match all they do


def read_invariant(tables: Tables, guide: Guide, cover: Graph) -> Invariant:
    """The roots are left out, and so are the cover places that no run gets to."""
    shelves = tables.shelves[:-1].tolist()
    expanded = [tables.shelved[begin:end, kernel.SHELVED_NODE] for begin, end, _ in shelves if end > begin]
    nodes = tables.nodes[np.concatenate([np.zeros(0, np.int64), *expanded])]
    used, numbers = np.unique(nodes[:, kernel.ESTIMATE], return_inverse=True)
    rows = zip(
        nodes[:, kernel.PLACE].tolist(), numbers.tolist(), nodes[:, kernel.DELAY].tolist(), strict=True
    )

    first, targets = cover.first.tolist(), cover.edges[:, TARGET].tolist()
    reached = np.zeros(len(cover.accepts), np.bool_)
    reached[reach([len(first) - 2], lambda place: targets[first[place] : first[place + 1]])[1:]] = True
    simulators = {}
    for place in np.flatnonzero(guide.to_accept[:-1] < FAR).tolist():
        places = (
            relations.members_of(guide.simulators[place])
            if len(guide.simulators) > 1
            else np.zeros(0, np.intp)
        )
        if guide.to_secret[place] == FAR:  # a run with no secret ahead covers itself
            places = np.union1d(places, guide.mirror[place])
        if len(places := places[reached[places]]):
            simulators[place] = places
    return Invariant(list(rows), [_members(tables, estimate) for estimate in used.tolist()], simulators)


def _members(tables: Tables, estimate: int) -> Places:
    words = tables.words[tables.estimates[estimate, kernel.BEGIN] : tables.estimates[estimate, kernel.END]]
    rows, bits = np.nonzero(words[:, None] >> np.arange(32) & 1)
    return np.asarray((words[rows] >> 32) * 32 + bits, np.intp)
