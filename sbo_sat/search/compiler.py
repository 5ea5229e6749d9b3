"""Runs the kernels as plain Python until compiling them is worth it, and compiled from then on.

Numba is imported, and compiles, in a thread: the caller keeps its time limit and Ctrl-C meanwhile.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from sbo_sat.search.tuning import PLAIN_SECONDS
from sbo_sat.support.budget import Budget

COMPILING = "sbo-sat compiler"  # the name that the loading thread takes if the cache does not serve
_LOG = logging.getLogger("sbo_sat")
Array = Any  # a NumPy array when compiled, and a memoryview of it when not
Kernel = Callable[..., Any]
Samples = Mapping[Kernel, tuple[object, ...]]


class Compiler:
    """A group of kernels. Their helpers are the functions in the same file that start with `_`."""

    def __init__(
        self, title: str, samples: Callable[[], Samples], allocating: Collection[Kernel] = ()
    ) -> None:
        """`samples` gives arguments of the right types; only `allocating` kernels may make lists."""
        self._title, self._samples, self._allocating = title, samples, allocating
        self._compiled: dict[Kernel, Kernel] = {}
        self._loader: threading.Thread | None = None
        self._starting = threading.Lock()
        self._plain_seconds = 0.0

    def ready(self, budget: Budget, *, urgent: bool) -> bool:
        """Whether to run compiled. Waits for the compiler once it is wanted, but not past a deadline."""
        if not self._compiled and (urgent or self._plain_seconds > PLAIN_SECONDS):
            with self._starting:
                first = self._loader is None
                if self._loader is None:
                    self._loader = threading.Thread(target=self._load, name="sbo-sat loader")
                    self._loader.start()
            # Under a time limit, most of the time goes to the plain search instead of to waiting.
            patience = budget.remaining / 3 if first or budget.remaining > 60 else 0
            until = time.monotonic() + patience
            while self._loader.is_alive() and time.monotonic() < until:
                budget.check(f"loading the compiled {self._title}")
                self._loader.join(0.02)
        return bool(self._compiled)

    def run(self, function: Kernel, compiled: bool, *arguments: Any) -> Any:
        if compiled:
            return self._compiled[function](*arguments)
        began = time.monotonic()
        result = function(*map(_viewed, arguments))
        self._plain_seconds += time.monotonic() - began
        return result

    def _load(self) -> None:
        try:
            self._compiled = _compile(self._title, self._samples(), self._allocating)
        except Exception as error:  # plain Python gives the same answers
            _LOG.warning("the %s could not be compiled and will be slow: %s", self._title, error)


def _viewed(argument: Any) -> Any:
    """Memoryviews give Python integers, which are quicker than NumPy's and cannot overflow."""
    if isinstance(argument, tuple):
        return type(argument)(*map(_viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


def _compile(title: str, samples: Samples, allocating: Collection[Kernel]) -> dict[Kernel, Kernel]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    if numba.config.DISABLE_JIT:  # the kernels would get NumPy's integers, which overflow
        return {}

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                self.said, threading.current_thread().name = True, COMPILING
                _LOG.info("compiling the %s; this takes some seconds, once, and is then cached", title)

        def on_end(self, _: object) -> None:
            pass

    # A kernel that allocates nothing need not count references to its arrays at every inner call.
    uncounted = {"_nrt": False}
    nearby = (helper for function in samples for helper in function.__globals__.values())
    for helper in {f for f in nearby if isinstance(f, FunctionType) and f.__name__.startswith("_")}:
        register_jitable(forceinline=True, **uncounted)(helper)
    compiled = {}
    with event.install_listener("numba:compile", Announcer()):
        for function, arguments in samples.items():
            options = {"nogil": True} | ({} if function in allocating else uncounted)
            signature = tuple(map(numba.typeof, arguments))
            try:
                compiled[function] = numba.njit([signature], cache=True, **options)(function)
            except (RuntimeError, OSError):  # no folder for the cache can be written
                compiled[function] = numba.njit([signature], **options)(function)
    return compiled
