"""One measurement each. Imports and compilation come before the clock starts."""

import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import sbo_sat
from sbo_sat.exact.task import Task
from sbo_sat.notions import ask
from sbo_sat.questions.enforce import warm_up
from sbo_sat.support.budget import Budget

_VERDICTS = {True: "opaque", False: "leaks", None: "undecided"}


class Cell(NamedTuple):
    answer: str
    finished: bool
    seconds: float
    megabytes: int
    rounds: int = 0
    first: float | None = None  # seconds to the first valid set


def verify(path: Path, notion: str, k: int | None, search: str, limit: float) -> Cell:
    """The best of three where that is quick, since a millisecond is easily disturbed."""
    from sbo_sat.search.plant import Plant
    from sbo_sat.search.pruned import Search

    def decide() -> bool | None:
        if search != "uncompiled":
            return sbo_sat.verify(model, notion, k, search=search, time_limit=limit).opaque
        try:
            return (
                next(Search(Plant(model), ask(notion, k), Budget(limit), compiled=False).leaks(), None)
                is None
            )
        except sbo_sat.LimitError:
            return None

    model = sbo_sat.load(path)
    if search == "auto":
        warm_up(Task(model, ask(notion, k), "greedy"), Budget())
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2:
        began = time.perf_counter()
        opaque = decide()
        times.append(time.perf_counter() - began)
    return Cell(_VERDICTS[opaque], opaque is not None, min(times), _peak())


def enforce(
    path: Path, notion: str, k: int | None, objective: str, limit: float, options: dict[str, Any]
) -> Cell:
    model, rounds, first = sbo_sat.load(path), 0, None

    def watch(progress: sbo_sat.Progress) -> None:
        nonlocal rounds, first
        rounds = progress.round
        if first is None and progress.cost is not None:
            first = time.perf_counter() - began

    warm_up(Task(model, ask(notion, k), options.get("method", "auto")), Budget())
    began = time.perf_counter()
    result = sbo_sat.enforce(
        model, notion, k, objective=objective, time_limit=limit, progress=watch, **options
    )
    seconds = time.perf_counter() - began
    answer = result.status if result.cost is None else str(result.cost)
    if result.status == "feasible" and result.method != "greedy":
        answer += f" (bound {result.lower_bound})"
    return Cell(answer, not result.stopped, seconds, _peak(), rounds, first)


def read(path: Path) -> Cell:
    began = time.perf_counter()
    sbo_sat.load(path, initial=["start"])
    return Cell("", True, time.perf_counter() - began, _peak())


def load_and_verify(path: Path, notion: str, k: int | None) -> Cell:
    from sbo_sat.search.pruned import COMPILER

    COMPILER.wait(Budget())
    began = time.perf_counter()
    opaque = sbo_sat.verify(sbo_sat.load(path, format="json"), notion, k, memory_limit=8_000).opaque
    return Cell(_VERDICTS[opaque], opaque is not None, time.perf_counter() - began, _peak())


def _peak() -> int:
    """The peak memory in MB; 0 on Windows, where the standard library cannot tell."""
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        1_000_000 if sys.platform == "darwin" else 1_000
    )
