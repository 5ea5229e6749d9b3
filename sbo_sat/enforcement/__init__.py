"""Choosing transitions to disable. NumPy and the solvers are imported only once they are needed."""

from collections.abc import Iterator
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.enforcement.comparison import compare_methods
from sbo_sat.enforcement.options import EXACT_METHODS, Options, read_options
from sbo_sat.enforcement.repairing import fewest_events
from sbo_sat.enforcement.tasks import encode_task, enumerate_sets, run_task
from sbo_sat.names import one_of
from sbo_sat.results import Comparison, Encoding, Enforcement, Repair, Transitions, delivered


def enforce(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    method: str | None = "auto",
    objective: str = "cost",
    **options: Unpack[Options],
) -> Enforcement:
    """Find controllable transitions to disable so that the plant becomes opaque.

    The objective `cost` minimises the cost of the disabled transitions, and `kept` that of all the
    transitions which are no longer reachable.
    """
    return delivered(run_task(*read_options(model, notion, k, method, objective, options)))


def compare(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    objective: str | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Run greedy and both exact methods, for both objectives unless one is given.

    Raises `CheckError` if the answers contradict each other. Greedy is left out under requirements.
    """
    task, budget = read_options(model, notion, k, "auto", objective or "cost", options)
    return delivered(compare_methods(task, [objective] if objective else ["cost", "kept"], budget))


def minimal_sets(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    method: str | None = "auto",
    **options: Unpack[Options],
) -> Iterator[Transitions]:
    """Every inclusion-minimal solution, lazily and cheapest first. A limit raises `LimitError`."""
    return enumerate_sets(*read_options(model, notion, k, _exact(method), "cost", options))


def repair(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    method: str | None = "auto",
    objective: str = "cost",
    **options: Unpack[Options],
) -> Repair:
    """Find the fewest uncontrollable events that, made controllable, let a solution exist."""
    return delivered(fewest_events(*read_options(model, notion, k, _exact(method), objective, options)))


def encode(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    method: str | None = "auto",
    objective: str = "cost",
    **options: Unpack[Options],
) -> Encoding:
    """Run an exact method and return its final constraints as WCNF text."""
    return delivered(encode_task(*read_options(model, notion, k, _exact(method), objective, options)))


def _exact(method: str | None) -> str:
    return one_of("exact method", method or "auto", EXACT_METHODS)
