"""The final constraints, for other MaxSAT solvers."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.exact.task import DEFAULT_KINDS
from sbo_sat.questions.enforce import solve_exactly
from sbo_sat.questions.options import Options, exact_method, read_options
from sbo_sat.results import Encoding, delivered

if TYPE_CHECKING:
    from sbo_sat.exact.loop import ExactLoop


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
    task, budget = read_options(model, notion, k, exact_method(method), objective, options)
    result, loop = solve_exactly(task, budget)
    if loop is None:
        return delivered(Encoding(result, None))
    claims = {"optimal": f"its optimum is {result.cost}", "infeasible": "it is unsatisfiable"}
    comments = [
        f"sbo-sat: {task.question}, objective {task.objective}",
        claims.get(result.status, "unfinished: its optimum is only a lower bound"),
        *_meanings(loop),
    ]
    return delivered(Encoding(result, loop.formula.to_wcnf(comments)))


def _meanings(loop: "ExactLoop") -> Iterator[str]:
    model, changes = loop.problem.plant.model, loop.problem.changes
    if loop.problem.task.mechanism.by == DEFAULT_KINDS:
        yield "'on' is true where the transition stays enabled; other variables are auxiliary"
        yield from (f"var {n} on {json.dumps(change.disable[0])}" for n, change in enumerate(changes, 1))
    else:
        yield "'skip' is true where the change is not made; other variables are auxiliary"
        yield from (f"var {n} skip {json.dumps(change.name)}" for n, change in enumerate(changes, 1))
    for meaning, variable in loop.formula.variables.items():
        match meaning:
            case ("kept", int(transition)):
                yield f"var {variable} kept {json.dumps(model.transitions[transition])}"
            case ("alive", int(state)):
                yield f"var {variable} alive {json.dumps(model.states[state])}"
