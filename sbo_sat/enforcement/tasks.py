"""Hands a task to its method."""

from collections.abc import Iterator
from importlib import import_module

from sbo_sat.budget import Budget, why_stopped
from sbo_sat.enforcement.greedy import greedy
from sbo_sat.enforcement.options import Task
from sbo_sat.errors import LimitError
from sbo_sat.results import Encoding, Enforcement, Transitions


def run_task(
    task: Task, budget: Budget, *, any_solution: bool = False, explained: bool = True
) -> Enforcement:
    if task.method == "greedy":
        return greedy(task.model, task.question, task.objective, budget)
    try:
        from sbo_sat.enforcement.exact import ExactRun

        run = ExactRun(task, budget)
    except (LimitError, KeyboardInterrupt) as stop:
        return unfinished(task, why_stopped(stop))
    return run.result(any_solution=any_solution, explained=explained)


def warm_up(task: Task, budget: Budget) -> None:
    """Do the imports and the compilation that a method needs, so that timing it is fair."""
    from sbo_sat.compiler import LARGE_PLANT
    from sbo_sat.search import pruned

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
        for module in ["enforcement.exact", *(f"solvers.{name}" for name in back_ends)]:
            import_module(f"sbo_sat.{module}")


def unfinished(task: Task, stopped: str | None) -> Enforcement:
    asked = task.model, task.question.notion.name, task.question.k, task.method, task.objective
    return Enforcement(*asked, "unknown", lower_bound=0, stopped=stopped)


def enumerate_sets(task: Task, budget: Budget) -> Iterator[Transitions]:
    """Costs are positive, so the cheapest solution that contains no earlier one is itself minimal."""
    from sbo_sat.enforcement.loop import ExactLoop

    loop = ExactLoop(task, budget)
    while loop.solve() and (best := loop.incumbent.best):
        yield loop.problem.plant.named(best.disabled)
        loop.exclude(best.disabled)


def encode_task(task: Task, budget: Budget) -> Encoding:
    try:
        from sbo_sat.enforcement.exact import ExactRun

        run = ExactRun(task, budget)
    except (LimitError, KeyboardInterrupt) as stop:
        return Encoding(unfinished(task, why_stopped(stop)), None)
    result = run.result(explained=False)
    claims = {"optimal": f"its optimum is {result.cost}", "infeasible": "it is unsatisfiable"}
    comments = [
        f"sbo-sat: {task.question}, objective {task.objective}",
        claims.get(result.status, "unfinished: its optimum is only a lower bound"),
        "'on' is true where the transition stays enabled; other variables are auxiliary",
    ]
    return Encoding(result, run.loop.formula.to_wcnf(comments))
