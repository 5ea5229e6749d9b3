"""Where runs execute: in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from typing import Any, Protocol

from sbo_sat.errors import InputError, LimitError
from sbo_sat.experiments.study import Run
from sbo_sat.experiments.worker import Finished, crashed, execute
from sbo_sat.extras import require

_AHEAD = 64  # runs in flight for each worker: enough to get past a slow one, and a bound on memory


class WorkerDied(Exception):
    pass


class Pool(Protocol):
    size: int

    def submit(self, run: Run) -> Callable[[], Finished]:
        """Start a run. The function returned waits for it; either may raise `WorkerDied`."""

    def restart(self) -> None:
        """Drop whatever is in flight."""

    def close(self) -> None: ...


def execute_all(
    runs: Iterator[Run], workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """The outcomes in the order of the runs, however they were spread."""
    if not scheduler and workers == 1:
        yield from map(execute, runs)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool: Pool = _Cluster(scheduler) if scheduler else _Processes(workers or cores)
    with closing(pool):
        yield from _in_order(pool, runs)


def _in_order(pool: Pool, runs: Iterator[Run]) -> Iterator[Finished]:
    pending, waits = deque[Run](), deque[Callable[[], Finished]]()
    while True:
        while len(pending) < _AHEAD * pool.size and (run := next(runs, None)):
            pending.append(run)
        if not pending:
            return
        try:
            while len(waits) < len(pending):
                waits.append(pool.submit(pending[len(waits)]))
            finished = waits.popleft()()
        except WorkerDied:
            # Any run in flight may be to blame, so the first is tried alone.
            waits.clear()
            pool.restart()
            try:
                finished = pool.submit(pending[0])()
            except WorkerDied:
                pool.restart()
                finished = crashed(pending[0], "its worker process died")
        pending.popleft()
        yield finished


class _Processes:
    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = self._open()

    def submit(self, run: Run) -> Callable[[], Finished]:
        def wait() -> Finished:
            try:
                return future.result()
            except BrokenProcessPool:
                raise WorkerDied from None

        try:
            future = self._pool.submit(execute, run)
        except BrokenProcessPool:
            raise WorkerDied from None
        return wait

    def restart(self) -> None:
        self.close()
        self._pool = self._open()

    def close(self) -> None:
        self._lifeline.close()
        self._pool.shutdown(cancel_futures=True)

    def _open(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        self._watched, self._lifeline = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(self.size, context, _die_with_lifeline, (self._watched,))
        try:
            pool.submit(int).result()
        except BrokenProcessPool:  # or every run would be recorded as a crash
            raise InputError(
                'worker processes do not start; a script needs `if __name__ == "__main__":`'
            ) from None
        return pool


def _die_with_lifeline(lifeline: Any) -> None:
    """A worker ends when the runner closes this pipe or is killed, and not on the terminal's Ctrl-C."""

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Cluster:
    def __init__(self, address: str) -> None:
        self._distributed = require("distributed", "--scheduler")
        try:
            self._client = self._distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self.size = max(2, sum(self._client.nthreads().values()))

    def submit(self, run: Run) -> Callable[[], Finished]:
        # Dask looks inside tuples for tasks of its own, so the run travels in a closure.
        future = self._client.submit(lambda: execute(run), key=f"sbo-sat-{run.number}-{os.urandom(8).hex()}")

        def wait() -> Finished:
            try:
                finished: Finished = future.result()
            except self._distributed.KilledWorker:
                raise WorkerDied from None
            except Exception as error:
                raise LimitError(f"the cluster failed ({error!r}); run the same command to resume") from None
            return finished

        return wait

    def restart(self) -> None:
        """Nothing to do: Dask cancels a task once nothing refers to it."""

    def close(self) -> None:
        self._client.close()
