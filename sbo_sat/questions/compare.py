"""Methods, objectives and kinds of change side by side, checked against each other."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.changes import cost_of
from sbo_sat.errors import CheckError, LimitError
from sbo_sat.exact.task import DEFAULT_KINDS, MENU, OBJECTIVES, Task
from sbo_sat.questions.enforce import run_task, unfinished, warm_up
from sbo_sat.questions.options import Options, limits_in, make_task, read_mechanism
from sbo_sat.results import Comparison, Enforcement, delivered
from sbo_sat.support.budget import INTERRUPTED, Budget, why_stopped
from sbo_sat.support.keywords import with_keywords


@with_keywords
def compare(
    model: Automaton,
    notion: str,
    k: int | None = None,
    *,
    objective: str | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Run several methods, or several kinds of change, on one question.

    One kind of change goes to both exact methods. Several kinds in `by` are each tried alone. Greedy joins
    in where it applies: for `transitions`, with no requirements. They all share the time limit.

    Args:
        model: The plant.
        notion: One of `NOTIONS`, such as `k-sso` or `inf-sso`.
        k: The number of observations to look back. The notions that start with `k-` need it; the others
            take none.
        objective: `cost` or `kept`; both by default.
        **options: `by`, the requirements and the limits; `help()` lists them all.

    Returns:
        Each answer, with its time. `save_table` writes them as CSV or LaTeX.

    Raises:
        InputError: An argument is wrong, or does not fit the model.
        Interrupted: Ctrl-C was pressed. Its `result` is the best answer known.
        CheckError: Two answers contradict each other. This is a bug.
    """
    return delivered(
        run_all(tasks_to_compare(model, notion, k, objective, options), Budget(**limits_in(options)))
    )


def tasks_to_compare(
    model: Automaton,
    notion: str,
    k: int | None,
    objective: str | None,
    options: Options,
    *,
    both_back_ends: bool = True,
) -> list[Task]:
    """Each kind of change alone, under each objective. A single kind is given to both back ends."""
    offered = read_mechanism(model, options)
    methods = ("maxsat", "cpsat") if both_back_ends and len(offered.by) == 1 else ("auto",)
    tasks = []
    for kind in offered.by:
        mechanism = replace(offered, by=(kind,), menu=offered.menu if kind == MENU else ())
        task = make_task(model, notion, k, "auto", "cost", options, mechanism)
        if mechanism.by == DEFAULT_KINDS and not task.requirements:
            tasks.append(replace(task, method="greedy", objective=objective or "cost"))
        objectives = [objective] if objective else OBJECTIVES
        tasks += [replace(task, method=method, objective=one) for one in objectives for method in methods]
    return tasks


def run_all(tasks: Sequence[Task], budget: Budget, proof_seconds: float = 0) -> Comparison:
    """The tasks share the time equally, and each passes on what it does not use."""
    results, seconds, stopped = [], [], None
    for number, task in enumerate(tasks):
        share = budget.narrowed(seconds=budget.remaining / (len(tasks) - number))
        result, taken = unfinished(task, stopped), 0.0
        try:
            if stopped != INTERRUPTED:
                share.check()
                warm_up(task, share)
                began = time.perf_counter()
                result = run_task(task, share, proof_seconds=0 if task.method == "greedy" else proof_seconds)
                taken = time.perf_counter() - began
        except (LimitError, KeyboardInterrupt) as stop:
            result = unfinished(task, why_stopped(stop))
        results.append(result)
        seconds.append(taken)
        stopped = result.stopped or stopped
    cross_check(results)
    return Comparison(tuple(results), tuple(seconds), stopped)


def cross_check(results: Sequence[Enforcement]) -> None:
    """No method's set may exist where another proved that none of its kind does, or beat another's bound."""
    for finder in results:
        if finder.changes is None:
            continue
        for prover in (result for result in results if result.by == finder.by):
            if prover.status == "infeasible":
                raise CheckError(f"{prover.method} found no solution, but {finder.method} found one")
            cost = cost_of(finder.model, finder.changes, prover.objective)
            if cost < (prover.lower_bound or 0):
                raise CheckError(
                    f"{prover.method} proved a bound of {prover.lower_bound} for the objective "
                    f"{prover.objective}, but the set of {finder.method} comes to {cost}"
                )
