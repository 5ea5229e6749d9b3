"""The `sbo-sat` command."""

import gc
import io
import os
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

__all__ = ["main"]


def main() -> None:
    began = time.monotonic() - time.process_time()  # a time limit covers the start-up too
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Looking for cycles among a large plant's tuples pauses the process for up to a second.
    gc.set_threshold(100_000, 20, 1_000)
    try:
        from sbo_sat.cli import analysis, files  # noqa: F401 (they register their commands)
        from sbo_sat.cli.app import app

        app(prog_name="sbo-sat", obj=began, windows_expand_args=False)  # patterns name states, not files
    except KeyboardInterrupt:
        sys.exit(130)
    except SystemExit as end:
        if end.code == 3 and any(thread.daemon for thread in threading.enumerate()):
            _leave(
                end
            )  # a reader that ran out of time may hold standard input, which the interpreter would trip over
        # Freeing large tables, or a compiler still at work, would outlast a time limit or a Ctrl-C.
        if "sbo_sat.search.compiler" in sys.modules and "multiprocessing.resource_tracker" not in sys.modules:
            from sbo_sat.search.compiler import COMPILING

            with suppress(OSError):
                if any(thread.name == COMPILING for thread in threading.enumerate()):
                    print(
                        "note: compiling did not finish; a run with no time limit waits for it",
                        file=sys.stderr,
                    )
            _leave(end)
        raise


def _leave(end: SystemExit) -> NoReturn:
    """Exit at once, with no tidying up."""
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(end.code if isinstance(end.code, int) else 0)
