"""The keyword arguments that the enforcement functions share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from sbo_sat.automaton import Automaton
from sbo_sat.errors import InputError
from sbo_sat.notions import Question, ask
from sbo_sat.results import Requirement
from sbo_sat.search.deciding import SEARCHES
from sbo_sat.support.budget import Budget, Limits
from sbo_sat.support.names import as_names, one_of

EXACT_METHODS = ("auto", "maxsat", "cpsat")
METHODS = (*EXACT_METHODS, "greedy")
OBJECTIVES = ("cost", "kept")
CLAUSES = ("auto", "composition", "run")


class Options(Limits, total=False):
    """Requirements on the enforced plant, choices of algorithm, and limits."""

    keep: Iterable[str]
    keep_secrets: bool
    no_deadlock: bool
    nonblocking: bool
    search: str
    clauses: str


@dataclass(frozen=True)
class Task:
    """One job for one method, with every argument checked."""

    model: Automaton
    question: Question
    method: str = "auto"
    objective: str = "cost"
    requirements: tuple[Requirement, ...] = ()
    search: str = "auto"
    clauses: str = "auto"

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        one_of("objective", self.objective, OBJECTIVES)
        one_of("search", self.search, SEARCHES)
        if one_of("kind of clause", self.clauses, CLAUSES) == "composition" and self.search == "pruned":
            raise InputError("composition clauses need the explicit composition, not the pruned search")
        if self.method == "greedy" and self.requirements:
            raise InputError(
                f"greedy cannot honour the requirement {self.requirements[0].kind}; use an exact method"
            )


def read_options(
    model: Automaton, notion: str, k: int | None, method: str | None, objective: str, options: Options
) -> tuple[Task, Budget]:
    for name in options:
        one_of("argument", name, sorted(Options.__optional_keys__))
    budget = Budget(**limits_in(options))
    choices = options.get("search", "auto"), options.get("clauses", "auto")
    return Task(
        model, ask(notion, k), method or "auto", objective, _requirements(model, options), *choices
    ), budget


def limits_in(options: Options) -> Limits:
    return cast(Limits, {key: value for key, value in options.items() if key in Limits.__optional_keys__})


def _requirements(model: Automaton, options: Options) -> tuple[Requirement, ...]:
    states = dict.fromkeys(model.states)
    wanted = sorted(
        {one_of("state to keep", name, states) for name in as_names(options.get("keep") or (), "keep")}
    )
    found = [Requirement("keep", state) for state in wanted]
    if options.get("keep_secrets"):
        secrets = (model.secret & model.reachable).difference(wanted)
        found += [Requirement("keep-secrets", state) for state in sorted(secrets)]
    if options.get("no_deadlock"):
        found.append(Requirement("no-deadlock"))
    if options.get("nonblocking"):
        if not model.marked:
            raise InputError("nonblocking needs a marked state, and the model has none")
        found.append(Requirement("nonblocking"))
    return tuple(found)


def exact_method(method: str | None) -> str:
    return one_of("exact method", method or "auto", EXACT_METHODS)
