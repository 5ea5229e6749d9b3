"""A plant's transitions as numbers, made once and kept with the model.

States and events are numbered in sorted order. A transition is one integer, its *code*:
(source * events + event) * states + target. So sorted codes are sorted transitions, and those of
one source are found by bisection. Names are looked up only when somebody asks for them.
"""

import struct
import sys
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any, NamedTuple

from sbo_sat.errors import InputError
from sbo_sat.support.names import as_list, as_name

# From these numbers of transitions NumPy is quicker: if it is there already, and if it must be imported.
_WORTH_NUMPY, _WORTH_IMPORTING = 150, 100_000
Row = Sequence[str]


class Columns(NamedTuple):
    """Transitions as three arrays of places in two lists of names, in any order."""

    states: list[str]
    events: list[str]
    source: Any
    event: Any
    target: Any


@dataclass(frozen=True)
class Numbering:
    states: tuple[str, ...]
    events: tuple[str, ...]
    state_number: dict[str, int]
    event_number: dict[str, int]
    codes: "array[int]"

    def span(self, state: int) -> tuple[int, int]:
        """Where the codes of a state's transitions begin and end."""
        width = len(self.events) * len(self.states)
        begin = bisect_left(self.codes, state * width)
        return begin, bisect_left(self.codes, (state + 1) * width, begin)

    def place(self, row: Row) -> int | None:
        """The number of a transition, or None if there is no such."""
        try:
            source, event, target = (
                self.state_number[row[0]],
                self.event_number[row[1]],
                self.state_number[row[2]],
            )
        except KeyError:
            return None
        code = (source * len(self.events) + event) * len(self.states) + target
        place = bisect_left(self.codes, code)
        return place if place < len(self.codes) and self.codes[place] == code else None

    def rows(self, codes: Iterable[int]) -> Iterator[tuple[str, str, str]]:
        states, events, size, kinds = self.states, self.events, len(self.states), len(self.events)
        return ((states[c // size // kinds], events[c // size % kinds], states[c % size]) for c in codes)

    def without(self, places: Collection[int]) -> "Numbering":
        codes, begin = array("q"), 0
        for place in [*sorted(places), len(self.codes)]:
            codes += self.codes[begin:place]
            begin = place + 1
        return replace(self, codes=codes)

    def reach(self, starts: Iterable[str]) -> Iterator[str]:
        """The states that these lead to, nearest first."""
        order, size = [self.state_number[state] for state in starts], len(self.states)
        seen = set(order)
        for state in order:
            yield self.states[state]
            for code in self.codes[slice(*self.span(state))]:
                if (target := code % size) not in seen:
                    seen.add(target)
                    order.append(target)


def as_rows(rows: Any, place: str) -> list[Row]:
    """Each row as three names, or an error that says which is wrong."""
    checked: list[Row] = []
    for number, row in enumerate(as_list(rows, place), 1):
        row = row.tolist() if hasattr(row, "tolist") else row  # a row of a NumPy array
        if not isinstance(row, list | tuple) or len(row) != 3:
            raise InputError(f"{place}, row {number}: expected [source, event, target], not {row!r:.60}")
        source, event, target = row
        if not (type(source) is type(event) is type(target) is str and source and event and target):
            row = [as_name(value, f"{place}, row {number}") for value in row]
        checked.append(row)
    return checked


def as_columns(rows: Any) -> Columns:
    """Number some transitions in one pass. Rows are gone through one by one only if something is amiss."""
    names = defaultdict[str, int](count().__next__)
    return columns_of(names, places_in(names, rows))


def columns_of(names: Iterable[str], places: "array[int]") -> Columns:
    return Columns(list(names), list(names), places[0::3], places[1::3], places[2::3])


def places_in(names: defaultdict[str, int], rows: Any) -> "array[int]":
    """The places of the three names of each row. `names` gives each new name the next place."""
    rows, known = rows if type(rows) in (list, tuple) else list(as_list(rows, "transitions")), len(names)
    if all(issubclass(kind, list | tuple) for kind in set(map(type, rows))) and set(map(len, rows)) <= {3}:
        with suppress(TypeError):  # a list where a name should be
            # These two calls do in C, and in half the time, what a loop over the names would.
            places = itemgetter(*chain.from_iterable(rows))(names) if rows else ()
            if set(map(type, islice(reversed(names), len(names) - known))) <= {str} and "" not in names:
                return array("i", struct.pack(f"{len(places)}i", *places))
    while len(names) > known:
        names.popitem()
    names.default_factory = count(known).__next__
    return places_in(names, as_rows(rows, "transitions"))


def number(transitions: Any, more_states: Iterable[str], more_events: Iterable[str]) -> Numbering:
    """Of the names in `Columns`, only those that its transitions use count."""
    columns = transitions if isinstance(transitions, Columns) else as_columns(transitions)
    with_numpy = len(columns.source) >= (_WORTH_NUMPY if "numpy" in sys.modules else _WORTH_IMPORTING)
    used_states, used_events = (
        _distinct([columns.source, columns.target], with_numpy),
        _distinct([columns.event], with_numpy),
    )
    state_names = list(map(columns.states.__getitem__, used_states))
    event_names = list(map(columns.events.__getitem__, used_events))
    # Files mostly list their states in order, and a dict keeps that order, which makes sorting quick.
    states = tuple(sorted(dict.fromkeys(chain(more_states, state_names))))
    events = tuple(sorted({*event_names, *more_events}))
    size, kinds = len(states), len(events)
    if size * size * kinds >= 2**63:
        raise InputError(f"{size:,} states with {kinds:,} events are more than can be numbered")
    state, event = dict(zip(states, range(size), strict=True)), dict(zip(events, range(kinds), strict=True))
    new_states, new_events = map(state.__getitem__, state_names), map(event.__getitem__, event_names)
    if not with_numpy:
        x, e = (
            dict(zip(used_states, new_states, strict=True)),
            dict(zip(used_events, new_events, strict=True)),
        )
        codes = {
            (x[source] * kinds + e[fired]) * size + x[target]
            for source, fired, target in zip(*columns[2:], strict=True)
        }
        return Numbering(states, events, state, event, array("q", sorted(codes)))
    import numpy as np

    of_state, of_event = np.empty(len(columns.states), np.int64), np.empty(len(columns.events), np.int64)
    of_state[np.asarray(used_states)] = np.fromiter(new_states, np.int64, len(state_names))
    of_event[np.asarray(used_events)] = np.fromiter(new_events, np.int64, len(event_names))
    packed = (of_state.take(columns.source) * kinds + of_event.take(columns.event)) * size
    packed += of_state.take(columns.target)
    packed.sort()
    if (repeats := packed[1:] == packed[:-1]).any():
        packed = packed[np.append(True, ~repeats)]
    return Numbering(states, events, state, event, array("q", packed.tobytes()))


def _distinct(columns: list[Any], with_numpy: bool) -> Sequence[int]:
    if not with_numpy:
        return list(set[int]().union(*columns))
    import numpy as np

    return array("q", np.flatnonzero(np.bincount(np.concatenate(columns))).astype(np.int64).tobytes())
