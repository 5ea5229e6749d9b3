"""Two-level logic minimisation: few conjunctions of features that hold for just the wanted rows.

Sets are integers with a bit for each row. Each wanted row is grown into conjunctions that take in no
unwanted one, and then a small cover by those is chosen. The work is counted, and not timed, so that answers
repeat. Once it is spent, a wanted row stands for itself: the cover is longer, and still exact.
"""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import compress
from operator import ne
from typing import Generic, TypeVar

Feature = TypeVar("Feature", bound=Hashable)
_WORK = 500_000  # in operations on sets of few rows, which take under a microsecond each
_WORK_A_ROW = 10  # more, since a large table took long to make too
_ROWS_AN_OPERATION = 4_000  # an operation on a set of this many rows counts once more
_STEPS_A_ROW = 200  # in listing the conjunctions for one row, after the first is found
_MOST_ROWS = 300  # that get their own conjunctions although those of earlier rows cover them
_COVER_STEPS = 5_000  # in looking for a smaller cover than the greedy one


def cover(rows: Sequence[Sequence[Feature]], wanted: Sequence[bool], share: float = 1) -> list[list[Feature]]:
    """No wanted row may have the features of an unwanted one. One of several covers takes a `share` of the
    work.
    """
    table, numbers = _Table(rows, wanted, share), list(compress(range(len(rows)), wanted))
    options: dict[int, list[Feature]] = {}
    covered = 0

    def note(items: int, conjunction: list[Feature]) -> int:
        if len(conjunction) < len(options.setdefault(items, conjunction)):
            options[items] = conjunction
        return items

    while table.work > 0 and (left := table.goal & ~covered):
        covered |= note(*next(table.conjunctions(rows[(left & -left).bit_length() - 1])))
    for number in numbers[:_MOST_ROWS]:
        for found in table.conjunctions(rows[number]) if table.work > 0 else ():
            covered |= note(*found)
    ranked = sorted(options, key=lambda items: (-items.bit_count(), len(options[items])))
    chosen = table.smallest_cover(ranked, covered)
    chosen.sort(key=lambda items: (-items.bit_count(), items & -items))
    is_covered = f"{covered:0{len(rows)}b}"[::-1]
    whole = dict.fromkeys(tuple(rows[number]) for number in numbers if is_covered[number] == "0")
    return [*(options[items] for items in chosen), *map(list, whole)]


def conjunction_for(row: Sequence[object], unwanted: Iterable[Sequence[object]]) -> list[int]:
    """Few columns whose values tell this row from all the unwanted ones; none is to spare."""
    differences = {bytes(map(ne, row, other)) for other in unwanted}
    columns, left = [], list(differences)
    while left:
        counts = list(map(sum, zip(*left, strict=True)))
        columns.append(counts.index(max(counts)))
        left = [differs for differs in left if not differs[columns[-1]]]
    for column in columns[:-1]:
        fewer = [other for other in columns if other != column]
        if all(any(map(differs.__getitem__, fewer)) for differs in differences):
            columns = fewer
    return sorted(columns)


class _Table(Generic[Feature]):
    def __init__(self, rows: Sequence[Sequence[Feature]], wanted: Sequence[bool], share: float) -> None:
        places: dict[Feature, list[int]] = {feature: [] for row in compress(rows, wanted) for feature in row}
        for number, row in enumerate(rows):
            for feature in row:
                if feature in places:
                    places[feature].append(number)
        self._having = {feature: _bits(numbers, len(rows)) for feature, numbers in places.items()}
        self._everything = (1 << len(rows)) - 1
        self.goal = _bits(compress(range(len(rows)), wanted), len(rows))
        self.work = (_WORK * share + _WORK_A_ROW * len(rows)) / (1 + len(rows) / _ROWS_AN_OPERATION)

    def conjunctions(self, row: Sequence[Feature]) -> Iterator[tuple[int, list[Feature]]]:
        """Subsets of a row's features that hold for wanted rows only, with those rows; none has one to
        spare.
        """
        having = self._having
        stack: list[list[Feature]] = [[]]
        steps, found = 0, False
        while stack and (not found or ((steps := steps + 1) < _STEPS_A_ROW and self.work > 0)):
            features = stack.pop()
            if unwanted := self._rows_with(features) & ~self.goal:
                self.work -= 2 * len(row)
                first = unwanted & -unwanted
                excluding = [feature for feature in row if not having[feature] & first]
                excluding.sort(key=lambda feature: (having[feature] & unwanted).bit_count())
                stack += [[*features, feature] for feature in reversed(excluding)]
                continue
            for feature in features[::-1]:
                fewer = [other for other in features if other != feature]
                if not self._rows_with(fewer) & ~self.goal:
                    features = fewer
            found = True
            yield self._rows_with(features), [feature for feature in row if feature in features]

    def smallest_cover(self, options: list[int], goal: int) -> list[int]:
        best = _greedy_cover(options, goal)
        stack: list[tuple[list[int], int]] = [([], goal)]
        for _ in range(_COVER_STEPS if len(options) < _MOST_ROWS else 0):
            if not stack or self.work <= 0:
                break
            chosen, left = stack.pop()
            if not left:
                best = min(best, chosen, key=len)
            elif len(chosen) + 1 < len(best):
                self.work -= len(options) / 4
                first = left & -left
                stack += [([*chosen, items], left & ~items) for items in reversed(options) if items & first]
        return best

    def _rows_with(self, features: Sequence[Feature]) -> int:
        self.work -= 1 + len(features) / 4
        items = self._everything
        for feature in features:
            items &= self._having[feature]
        return items


def _bits(numbers: Iterable[int], size: int) -> int:
    data = bytearray(size // 8 + 1)
    for number in numbers:
        data[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(data, "little")


def _greedy_cover(options: list[int], left: int) -> list[int]:
    """An option's gain only falls, so it is counted again only when it seems to be the best."""
    chosen, heap = [], sorted((-items.bit_count(), place) for place, items in enumerate(options))
    while left:
        loss, place = heapq.heappop(heap)
        if (gain := (options[place] & left).bit_count()) == -loss:
            chosen.append(options[place])
            left &= ~options[place]
        elif gain:
            heapq.heappush(heap, (-gain, place))
    return chosen
