"""Finds the values that meet some conditions. Ranges are halved, so a huge one costs little."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from sbo_sat.formats.draft import at_line
from sbo_sat.formats.expressions import (
    ARITHMETIC,
    LARGEST,
    Constant,
    Expression,
    Operation,
    Value,
    evaluate,
    number,
)
from sbo_sat.support.names import listed

Box = Mapping[str, Sequence[Value]]  # for each name, a range or a list of the values that it may still have
_MOST_TRIED = 200_000  # boxes
_MOST_FOUND = 1_000_000  # solutions
_ANY = -LARGEST, LARGEST


def solutions(
    conditions: Sequence[Expression], known: Mapping[str, Value], unknown: Box, line: int
) -> Iterator[dict[str, Value]]:
    """Each choice of the unknown values under which all conditions hold, once."""
    fixed = {name: (value,) for name, value in known.items()}
    boxes, fitting, found = [_narrowed(conditions, fixed, unknown)], [], 0
    for box in boxes:  # large ones first, so that endless choice shows at once
        count = math.prod(map(_size, box.values()))
        if count == 1:
            point = {**known, **{name: values[0] for name, values in box.items()}}
            verdicts: set[bool | None] = {all(number(evaluate(one, point), line) for one in conditions)}
        else:
            verdicts = {_truth(one, {**fixed, **box}) for one in conditions} if count else {False}
        if verdicts == {True}:
            fitting.append(box)
            found += count
        elif False not in verdicts:
            boxes += _halves(box)
        if found > _MOST_FOUND or len(boxes) > _MOST_TRIED:
            raise at_line(line, f"this leaves too many values of {listed(unknown)} to try; narrow the range")
    for box in fitting:
        yield from (dict(zip(box, values, strict=True)) for values in itertools.product(*box.values()))


def _size(values: Sequence[Value]) -> int:
    """`len` fails on a range of more than 2^63 numbers."""
    return max(values.stop - values.start, 0) if isinstance(values, range) else len(values)


def _halves(box: Box) -> list[Box]:
    widest = max(box, key=lambda name: _size(box[name]))
    values, middle = box[widest], _size(box[widest]) // 2
    return [{**box, widest: values[:middle]}, {**box, widest: values[middle:]}]


def _narrowed(conditions: Sequence[Expression], fixed: Box, unknown: Box) -> Box:
    """A condition such as `x' == x + 1` gives its value at once, which saves a hundred halvings a move."""
    box, pending = dict(unknown), list(conditions)
    while pending:
        match pending.pop():
            case Operation("&", left, right):
                pending += [left, right]
            case Operation("==", left, right):
                for one, other in ((left, right), (right, left)):
                    if not isinstance(one, Constant | Operation) and isinstance(
                        values := box.get(one.key), range
                    ):
                        low, high = _bounds(other, {**fixed, **box})
                        box[one.key] = range(max(low, values.start), min(high + 1, values.stop))
                        if not box[one.key]:
                            return box
    return box


def _truth(condition: Expression, box: Box) -> bool | None:
    """None if it may differ within the box."""
    low, high = _bounds(condition, box)
    return True if low > 0 or high < 0 else False if low == high == 0 else None


def _names(expression: Expression, box: Box) -> set[Value]:
    """The names that an expression may stand for. A number has none."""
    if isinstance(expression, Operation):
        return set()
    values = (expression.value,) if isinstance(expression, Constant) else box[expression.key]
    return set(values) if isinstance(values[0], str) else set()


def _bounds(expression: Expression, box: Box) -> tuple[int, int]:
    """Interval arithmetic."""
    if not isinstance(expression, Operation):
        values = (expression.value,) if isinstance(expression, Constant) else box[expression.key]
        low, high = values[0], values[-1]
        return (low, high) if isinstance(low, int) and isinstance(high, int) else _ANY
    sign, left, right, _ = expression
    (a, b), (c, d) = _bounds(left, box), _bounds(right, box)
    if sign in ("&", "|"):
        combine = all if sign == "&" else any
        return int(combine([a > 0 or b < 0, c > 0 or d < 0])), int(combine([bool(a or b), bool(c or d)]))
    if sign in ("==", "!="):
        surely, maybe = a == b == c == d, a <= d and c <= b
        if either := (first := _names(left, box)) | (second := _names(right, box)):
            maybe = bool(first & second)
            surely = maybe and len(either) == 1
        return (int(surely), int(maybe)) if sign == "==" else (int(not maybe), int(not surely))
    if sign in ("/", "%") and (a < 0 or c <= 0):
        return _ANY
    if sign == "%":
        return (a % c, b % c) if c == d and a // c == b // c else (0, d - 1)
    corners = [int(ARITHMETIC[sign](x, y)) for x in (a, b) for y in (c, d)]
    return max(min(corners), -LARGEST), min(max(corners), LARGEST)
