"""Greedy and the exact methods on one question, checked against each other."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.errors import CheckError, LimitError
from sbo_sat.exact.task import Options, Task, read_options
from sbo_sat.questions.enforce import run_task, unfinished, warm_up
from sbo_sat.results import Comparison, Enforcement, delivered
from sbo_sat.support.budget import INTERRUPTED, Budget, why_stopped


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


def compare_methods(task: Task, objectives: Sequence[str], budget: Budget) -> Comparison:
    tasks = [] if task.requirements else [replace(task, method="greedy")]
    tasks += [
        replace(task, method=m, objective=objective) for objective in objectives for m in ("maxsat", "cpsat")
    ]
    results, seconds, stopped = [], [], None
    for number, one in enumerate(tasks):
        share = budget.narrowed(seconds=budget.remaining / (len(tasks) - number))
        result, taken = unfinished(one, stopped), 0.0
        try:
            if stopped != INTERRUPTED:
                share.check()
                warm_up(one, share)
                began = time.perf_counter()
                result = run_task(one, share)
                taken = time.perf_counter() - began
        except (LimitError, KeyboardInterrupt) as stop:
            result = unfinished(one, why_stopped(stop))
        results.append(result)
        seconds.append(taken)
        stopped = result.stopped or stopped
    cross_check(results)
    return Comparison(tuple(results), tuple(seconds), stopped)


def cross_check(results: Sequence[Enforcement]) -> None:
    """No method's set may exist where another proved that none does, or beat another's bound."""
    for finder in results:
        if finder.disabled is None:
            continue
        for prover in results:
            if prover.status == "infeasible":
                raise CheckError(f"{prover.method} found no solution, but {finder.method} found one")
            cost = finder.model.cost_of(finder.disabled, prover.objective)
            if cost < (prover.lower_bound or 0):
                raise CheckError(
                    f"{prover.method} proved a bound of {prover.lower_bound} for the objective "
                    f"{prover.objective}, but the set of {finder.method} comes to {cost}"
                )
