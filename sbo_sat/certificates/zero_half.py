"""Zero-half cuts: half the sum of some rows, rounded up.

A sum of rows whose coefficients are all even, and whose right side is odd, gains a half by rounding. An odd
coefficient is made even by adding one of its variable's bounds. The cut is broken by a fractional point if
the slack of all these rows and bounds is under 1. Gaussian elimination modulo 2 looks for such sums.
"""

from collections.abc import Iterator, Mapping, Sequence

Row = tuple[dict[int, int], int]  # coefficients by variable, and a number that their sum is at least
_ZERO = 1e-6
_MOST_SLACK = 0.9  # of a sum that is worth making


def promising_sums(
    rows: Sequence[Row], slacks: Mapping[int, float], values: Mapping[int, float]
) -> list[list[int]]:
    """Sets of rows that give a broken cut, the most broken first. `slacks` has the rows to try."""
    distance = {variable: min(value, 1 - value) for variable, value in values.items()}
    columns = sorted((v for v in distance if distance[v] > _ZERO), key=lambda v: (-distance[v], v))
    bit = {variable: 1 << (place + 1) for place, variable in enumerate(columns)}  # bit 0 is the right side
    distances = [0.0, *map(distance.__getitem__, columns)]
    order, patterns = [], []
    for row in sorted(slacks, key=lambda row: (round(slacks[row], 5), len(rows[row][0]), row)):
        odd = [variable for variable, coefficient in rows[row][0].items() if coefficient % 2]
        pattern = (rows[row][1] + sum(values[variable] > 0.5 for variable in odd)) % 2
        if slacks[row] < _MOST_SLACK and (pattern := pattern + sum(bit.get(variable, 0) for variable in odd)):
            order.append(row)
            patterns.append(pattern)

    pivots: dict[int, tuple[int, int]] = {}  # by lowest column: a pattern, and the rows that sum to it
    found: dict[int, float] = {}
    for place, pattern in enumerate(patterns):
        members = 1 << place
        while True:
            if pattern & 1 and (slack := _total(pattern, distances)) < _MOST_SLACK:
                slack += sum(slacks[order[member]] for member in _places(members))
                if slack < _MOST_SLACK:
                    found[members] = round(slack, 3)
            lowest = pattern & ~1 & -(pattern & ~1)
            if lowest not in pivots:
                pivots |= {lowest: (pattern, members)} if lowest else {}
                break
            pattern, members = pattern ^ pivots[lowest][0], members ^ pivots[lowest][1]
    best = sorted(found, key=lambda members: (found[members], members.bit_count()))
    return [[order[member] for member in _places(members)] for members in best]


def _total(pattern: int, distances: list[float]) -> float:
    total = 0.0
    for place in _places(pattern):
        if (total := total + distances[place]) >= _MOST_SLACK:
            break
    return total


def _places(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
