"""All the inclusion-minimal solutions."""

from collections.abc import Iterator
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.exact.task import Options, Task, exact_method, read_options
from sbo_sat.results import Transitions
from sbo_sat.support.budget import Budget


def minimal_sets(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    method: str | None = "auto",
    **options: Unpack[Options],
) -> Iterator[Transitions]:
    """Every inclusion-minimal solution, lazily and cheapest first. A limit raises `LimitError`."""
    return enumerate_sets(*read_options(model, notion, k, exact_method(method), "cost", options))


def enumerate_sets(task: Task, budget: Budget) -> Iterator[Transitions]:
    """Costs are positive, so the cheapest solution that contains no earlier one is itself minimal."""
    from sbo_sat.exact.loop import ExactLoop

    loop = ExactLoop(task, budget)
    while loop.solve() and (best := loop.incumbent.best):
        yield loop.problem.plant.named(best.disabled)
        loop.exclude(best.disabled)
