"""What every command shares: groups of options, exit statuses and error reports."""

import dataclasses
import inspect
import os
import sys
import traceback
from collections.abc import Callable
from enum import IntEnum
from typing import Annotated, Any

import typer

from sbo_sat.budget import why_stopped
from sbo_sat.cli.terminal import Terminal
from sbo_sat.errors import CheckError, InputError, LimitError
from sbo_sat.version import __version__


class Exit(IntEnum):
    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    BUG = 70
    INTERRUPTED = 130


Command = Callable[..., Exit]
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 opaque, a set found, or done; 1 not opaque, or no solution; 2 bad input; "
    "3 undecided; 70 a bug; 130 interrupted.",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"sbo-sat {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Tell whether an automaton leaks its secret states, and find the best transitions to disable."""


def command(function: Command) -> Command:
    """Register a command. A parameter whose type is a dataclass stands for all its fields as options."""
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in inspect.signature(function).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        elif parameter.annotation is not Terminal:
            parameters.append(parameter)

    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in inspect.signature(group).parameters})
        raise typer.Exit(_guarded(function, values))

    run.__doc__ = function.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    app.command(function.__name__.replace("_", "-"))(run)
    return function


def _guarded(function: Command, values: dict[str, Any]) -> Exit:
    """Statuses 0 and 1 are answers, so no failure may end in either."""
    terminal = Terminal()
    try:
        with terminal.listening():
            return function(terminal, **values)
    except InputError as error:
        terminal.tell(f"error: {error}")
        return Exit.BAD_INPUT
    except (LimitError, KeyboardInterrupt, MemoryError) as stop:
        terminal.tell(f"stopped: {why_stopped(stop) or 'out of memory'}")
        return Exit.INTERRUPTED if isinstance(stop, KeyboardInterrupt) else Exit.UNDECIDED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.INTERRUPTED
    except Exception as error:
        if not isinstance(error, CheckError):
            traceback.print_exc()
        terminal.tell(f"internal error, so there is no answer; please report it with the model: {error}")
        return Exit.BUG
