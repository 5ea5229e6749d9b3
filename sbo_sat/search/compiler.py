"""Runs the kernels as plain Python until compiling them is worth it, and compiled from then on.

Numba is imported, and compiles, in a thread: the caller keeps its time limit and Ctrl-C meanwhile.
"""

import logging
import threading
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from sbo_sat.budget import Budget
from sbo_sat.search import blockers, kernel

LARGE_PLANT = 250  # transitions; from here on the compiled search is loaded at once
PLAIN_SECONDS = 0.5  # what smaller plants may spend uncompiled: about the cost of loading it
_LOG = logging.getLogger("sbo_sat")
Kernel = Callable[..., Any]


class Compiler:
    def __init__(self) -> None:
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
                    self._loader = threading.Thread(target=self._load, name="sbo-sat compiler")
                    self._loader.start()
            # Under a time limit, most of the time goes to the plain search instead of to waiting.
            patience = budget.remaining / 3 if first or budget.remaining > 60 else 0
            until = time.monotonic() + patience
            while self._loader.is_alive() and time.monotonic() < until:
                budget.check("loading the compiled search")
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
            self._compiled = _compile()
        except Exception as error:  # the plain search gives the same answers
            _LOG.warning("the search could not be compiled and will be slow: %s", error)


def _viewed(argument: Any) -> Any:
    """Memoryviews give Python integers, which are quicker than NumPy's and cannot overflow."""
    if isinstance(argument, tuple):
        return type(argument)(*map(_viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


def _compile() -> dict[Kernel, Kernel]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    from sbo_sat.search.tables import sample_arguments

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                self.said = True
                _LOG.info("compiling the search; this takes some seconds, once, and is then cached")

        def on_end(self, _: object) -> None:
            pass

    # The kernel allocates nothing, and counting references to its arrays made it three times slower.
    uncounted = {"_nrt": False}
    for name, helper in vars(kernel).items():
        if name.startswith("_") and isinstance(helper, FunctionType):
            register_jitable(forceinline=True, **uncounted)(helper)
    compiled = {}
    with event.install_listener("numba:compile", Announcer()):
        for function, arguments in sample_arguments().items():
            options = {"nogil": True} | ({} if function is blockers.find_blockers else uncounted)
            signature = tuple(map(numba.typeof, arguments))
            try:
                compiled[function] = numba.njit([signature], cache=True, **options)(function)
            except (RuntimeError, OSError):  # no folder for the cache can be written
                compiled[function] = numba.njit([signature], **options)(function)
    return compiled


COMPILER = Compiler()
