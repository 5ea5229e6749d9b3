"""One run of a study, wherever it executes."""

import json
import time
from typing import NamedTuple

from sbo_sat.automaton import Automaton
from sbo_sat.exact.task import Task
from sbo_sat.experiments.generators import generate
from sbo_sat.experiments.shrinking import shrunk_witness
from sbo_sat.experiments.study import Generated, Run
from sbo_sat.notions import ask
from sbo_sat.questions.enforce import run_task, warm_up
from sbo_sat.results import Size, delivered
from sbo_sat.support.budget import TIME_UP, Budget
from sbo_sat.version import __version__

Row = dict[str, object]


class WorkerDied(Exception):
    """The process that had a run ended before it answered."""


class Finished(NamedTuple):
    row: Row
    witness: Automaton | None = None  # a small plant on which greedy wrongly gives up


def execute(run: Run) -> Finished:
    row = _asked(run)
    try:
        source = run.source
        model = (
            generate(source.family, source.seed, **source.knobs)
            if isinstance(source, Generated)
            else source.model
        )
        row |= _measures(model, source.knobs if isinstance(source, Generated) else {})
        task = Task(model, ask(run.notion, run.k), run.method, run.objective)
        warm_up(task, Budget(), compiled=True)
        began = time.perf_counter()
        result = run_task(task, Budget(**run.limits), explained=False)
        delivered(result)  # Ctrl-C ends the study, and must not leave a row
        row["seconds"] = round(time.perf_counter() - began, 5)
        unfinished = "timeout" if result.stopped == TIME_UP else "too-large"
        row |= {"status": unfinished if result.status == "unknown" else result.status, "note": result.stopped}
        row |= {"cost": result.cost, "lower_bound": result.lower_bound}
        if result.disabled is not None and result.kept:
            row |= {"cuts": len(result.disabled), "disabled": json.dumps(result.disabled)}
            row |= {"kept_states": result.kept.states, "kept_transitions": result.kept.transitions}
        return Finished(
            row, shrunk_witness(task, Budget(**run.limits)) if result.status == "gave-up" else None
        )
    except Exception as error:
        return Finished(row | crashed(run, f"{type(error).__name__}: {error}").row)


def crashed(run: Run, cause: str) -> Finished:
    return Finished(_asked(run) | {"status": "crashed", "note": cause[:300]})


def _asked(run: Run) -> Row:
    source = run.source
    row: Row = {"version": __version__, "run": run.number, "notion": run.notion, "k": run.k}
    row |= {"method": run.method, "objective": run.objective, **run.limits}
    if isinstance(source, Generated):
        return (
            row
            | {"model": source.family, "seed": source.seed}
            | {f"knob_{k}": v for k, v in source.knobs.items()}
        )
    return row | {"model": source.file}


def _measures(model: Automaton, knobs: dict[str, float]) -> Row:
    """The size, and the shares as set by the knobs or else as found among the events."""
    events = max(1, len(model.events))
    return Size.of(model)._asdict() | {
        "controllable_share": round(knobs.get("controllable", 1 - len(model.uncontrollable) / events), 4),
        "observable_share": round(1 - knobs.get("hidden", len(model.unobservable) / events), 4),
    }
