"""The `sbo-sat` command."""

import io
import os
import sys
import threading

__all__ = ["main"]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from sbo_sat.cli import analysis, files  # noqa: F401 (they register their commands)
        from sbo_sat.cli.app import app

        app(prog_name="sbo-sat")
    except KeyboardInterrupt:
        sys.exit(130)
    except SystemExit as end:
        # A compiler still at work would hold the process past its time limit or a Ctrl-C.
        if any(thread.name == "sbo-sat compiler" for thread in threading.enumerate()):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(end.code if isinstance(end.code, int) else 0)
        raise
