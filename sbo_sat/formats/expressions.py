"""The expressions of a Waters module, as trees with an interpreter. Nothing is ever passed to `eval`."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from sbo_sat.formats.draft import at_line

Value = int | str  # a number, or the name of a node or of a member of an enumeration
LARGEST = 10**30  # no number may outgrow this; a chain of products could otherwise fill the memory
ARITHMETIC: dict[str, Callable[[int, int], int]] = {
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
OPERATORS = (*ARITHMETIC, "==", "!=", "&", "|")


class Constant(NamedTuple):
    value: Value


class Part(NamedTuple):
    """The present value of a variable, or the present node of a component."""

    name: str

    @property
    def key(self) -> str:
        """Under which `evaluate` looks it up."""
        return self.name


class Next(NamedTuple):
    """The value of a variable after the move, written `x'`."""

    name: str
    prime: str = "'"  # without it, this tuple would equal the `Part` of the same name

    @property
    def key(self) -> str:
        return self.name + self.prime


class Operation(NamedTuple):
    operator: str
    left: "Expression"
    right: "Expression"
    line: int


Expression = Constant | Part | Next | Operation


def evaluate(expression: Expression, parts: Mapping[str, Value]) -> Value:
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Part):
        return parts[expression.name]
    if isinstance(expression, Next):
        return parts[expression.key]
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
    if abs(result := int(ARITHMETIC[sign](first, second))) > LARGEST:
        raise at_line(line, "a number outgrew 10^30")
    return result


def number(value: Value, line: int) -> int:
    if isinstance(value, str):
        raise at_line(line, f"{value!r} is a name, and is used as a number")
    return value


def parts_in(expression: Expression, kinds: tuple[type[Part | Next], ...] = (Part, Next)) -> Iterator[str]:
    """The variables and components that it names, primed or not."""
    if isinstance(expression, Operation):
        yield from parts_in(expression.left, kinds)
        yield from parts_in(expression.right, kinds)
    elif isinstance(expression, kinds):
        yield expression.name
