"""The final constraints, for other MaxSAT solvers."""

from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.errors import LimitError
from sbo_sat.exact.task import Options, Task, exact_method, read_options
from sbo_sat.questions.enforce import unfinished
from sbo_sat.results import Encoding, delivered
from sbo_sat.support.budget import Budget, why_stopped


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
    return delivered(encode_task(*read_options(model, notion, k, exact_method(method), objective, options)))


def encode_task(task: Task, budget: Budget) -> Encoding:
    try:
        from sbo_sat.questions.exact_run import ExactRun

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
