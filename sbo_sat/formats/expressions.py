"""The expressions of a Waters module, as trees with an interpreter. Nothing is ever passed to `eval`."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from sbo_sat.formats.draft import at_line

Value = int | str  # a number, or the name of a node or of a member of an enumeration
LARGEST = 10**30  # no number may outgrow this; a chain of products could otherwise fill the memory
_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPERATORS = (*_ARITHMETIC, "==", "!=", "&", "|")


class Constant(NamedTuple):
    value: Value


class Part(NamedTuple):
    """The present value of a variable, or the present node of a component."""

    name: str


class Operation(NamedTuple):
    operator: str
    left: "Expression"
    right: "Expression"
    line: int


Expression = Constant | Part | Operation


def evaluate(expression: Expression, parts: Mapping[str, Value]) -> Value:
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Part):
        return parts[expression.name]
    sign, left, right, line = expression
    first = evaluate(left, parts)
    if sign in ("&", "|"):  # the left side may be there to guard the right one
        if bool(number(first, line)) == (sign == "|"):
            return int(sign == "|")
        return int(bool(number(evaluate(right, parts), line)))
    second = evaluate(right, parts)
    if sign in ("==", "!="):
        return int((first == second) == (sign == "=="))
    first, second = number(first, line), number(second, line)
    if sign in ("/", "%") and (first < 0 or second <= 0):
        raise at_line(
            line, f"{first} {sign} {second}: {sign} on negative numbers or by zero is not supported"
        )
    if abs(result := int(_ARITHMETIC[sign](first, second))) > LARGEST:
        raise at_line(line, "a number outgrew 10^30")
    return result


def number(value: Value, line: int) -> int:
    if isinstance(value, str):
        raise at_line(line, f"{value!r} is a name, and is used as a number")
    return value


def parts_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, Part):
        yield expression.name
    elif isinstance(expression, Operation):
        yield from parts_in(expression.left)
        yield from parts_in(expression.right)


def may_hold(predicate: Expression, low: int, high: int) -> bool:
    """False only if the predicate, of one variable, is false for all its values from `low` to `high`."""
    return _bounds(predicate, low, high) != (0, 0)


def _bounds(expression: Expression, low: int, high: int) -> tuple[int, int]:
    """Interval arithmetic."""
    if isinstance(expression, Part):
        return low, high
    if isinstance(expression, Constant):
        return (expression.value,) * 2 if isinstance(expression.value, int) else (-LARGEST, LARGEST)
    sign = expression.operator
    (a, b), (c, d) = _bounds(expression.left, low, high), _bounds(expression.right, low, high)
    if sign in ("&", "|"):
        combine = all if sign == "&" else any
        return int(combine([a > 0 or b < 0, c > 0 or d < 0])), int(combine([bool(a or b), bool(c or d)]))
    if sign in ("==", "!="):
        surely, maybe = a == b == c == d, a <= d and c <= b
        return (int(surely), int(maybe)) if sign == "==" else (int(not maybe), int(not surely))
    if sign == "%" or (sign == "/" and c <= 0):
        return 0, LARGEST
    corners = [int(_ARITHMETIC[sign](x, y)) for x in (a, b) for y in (c, d)]
    return max(min(corners), -LARGEST), min(max(corners), LARGEST)
