"""Hands a task to its method."""

from importlib import import_module
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.errors import LimitError
from sbo_sat.exact.task import Options, Task, read_options
from sbo_sat.questions.greedy import greedy
from sbo_sat.results import Enforcement, delivered
from sbo_sat.support.budget import Budget, why_stopped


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


def run_task(
    task: Task, budget: Budget, *, any_solution: bool = False, explained: bool = True
) -> Enforcement:
    if task.method == "greedy":
        return greedy(task.model, task.question, task.objective, budget)
    try:
        from sbo_sat.questions.exact_run import ExactRun

        run = ExactRun(task, budget)
    except (LimitError, KeyboardInterrupt) as stop:
        return unfinished(task, why_stopped(stop))
    return run.result(any_solution=any_solution, explained=explained)


def warm_up(task: Task, budget: Budget) -> None:
    """Do the imports and the compilation that a method needs, so that timing it is fair."""
    from sbo_sat.search import pruned
    from sbo_sat.search.compiler import LARGE_PLANT

    large = len(task.model.transitions) > LARGE_PLANT
    pruned.COMPILER.ready(budget, urgent=large)
    if task.method != "greedy":
        from sbo_sat.solvers import walk

        walk.COMPILER.ready(budget, urgent=large)
        back_ends = (
            ["cpsat", "relaxation"]
            if task.method == "cpsat" or (task.method == "auto" and large)
            else ["maxsat"]
        )
        for module in ["questions.exact_run", *(f"solvers.{name}" for name in back_ends)]:
            import_module(f"sbo_sat.{module}")


def unfinished(task: Task, stopped: str | None) -> Enforcement:
    asked = task.model, task.question.notion.name, task.question.k, task.method, task.objective
    return Enforcement(*asked, "unknown", lower_bound=0, stopped=stopped)
