"""Runs a study, or the rest of it, and summarises it."""

import logging
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from sbo_sat.errors import InputError
from sbo_sat.experiments.executors import execute_all
from sbo_sat.experiments.figures import write_figures
from sbo_sat.experiments.store import Store
from sbo_sat.experiments.study import read_study
from sbo_sat.experiments.summary import Summary
from sbo_sat.support.extras import require
from sbo_sat.support.files import PathLike, write_atomically

_LOG = logging.getLogger("sbo_sat")


def run_study(
    study: PathLike,
    folder: PathLike,
    *,
    quick: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Summary:
    """Run a study file into a folder, going on from where an earlier call stopped.

    It uses every local core unless `workers` or a Dask `scheduler` is given. `progress` gets the
    number of runs done and their total.
    """
    if workers is not None and (scheduler or workers < 1):
        raise InputError("give a positive number of workers or a scheduler, not both")
    plan = read_study(study, quick)
    store = Store(Path(folder), plan)
    with store.opened():
        if store.count:
            _LOG.info("%s of %s runs are done already", f"{store.count:,}", f"{len(plan):,}")
        if store.count < len(plan):
            progress(store.count, len(plan))
            with closing(execute_all(plan.runs(store.count), workers, scheduler)) as outcomes:
                for finished in outcomes:
                    store.append(finished)
                    progress(store.count, len(plan))
        summary = Summary(plan, store.rows())
        write_atomically(store.folder / "summary.md", summary.to_markdown())
        try:
            require("matplotlib", "drawing the figures")
        except InputError as missing:
            _LOG.warning("%s; then run this again", missing)
        else:
            write_figures(summary, store.folder)
    return summary
