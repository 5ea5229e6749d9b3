"""Greedy and the exact methods on one question, checked against each other."""

import time
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from sbo_sat.budget import INTERRUPTED, Budget
from sbo_sat.enforcement.options import Task
from sbo_sat.enforcement.tasks import run_task, unfinished
from sbo_sat.errors import CheckError
from sbo_sat.results import Comparison, Enforcement


def compare_methods(task: Task, objectives: Sequence[str], budget: Budget) -> Comparison:
    tasks = [] if task.requirements else [replace(task, method="greedy")]
    tasks += [replace(task, method=m, objective=objective) for objective in objectives for m in ("maxsat", "cpsat")]
    results, seconds, stopped = [], [], None
    try:
        for module in ("enforcement.exact", "solvers.maxsat", "solvers.cpsat"):  # so that no method pays for it
            if budget.remaining > 2:
                import_module(f"sbo_sat.{module}")
    except KeyboardInterrupt:
        stopped = INTERRUPTED
    for number, one in enumerate(tasks):
        began, share = time.perf_counter(), budget.narrowed(seconds=budget.remaining / (len(tasks) - number))
        skip = stopped == INTERRUPTED
        results.append(unfinished(one, stopped) if skip else run_task(one, share))
        seconds.append(time.perf_counter() - began)
        stopped = results[-1].stopped or stopped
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
