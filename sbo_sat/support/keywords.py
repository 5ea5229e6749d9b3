"""Keywords that many functions share are declared once, in a `TypedDict`, and shown on each function."""

import inspect
import re
import textwrap
from typing import NamedTuple, get_args

from sbo_sat.support.arguments import Function, checked

_WIDTH = 100


class Keyword(NamedTuple):
    """Annotates an entry of such a `TypedDict`."""

    meaning: str
    default: object = None


def with_keywords(function: Function) -> Function:
    """Spell out `**name: Unpack[...]` for `help()`, in the signature and the docstring. Check each call."""
    signature = inspect.signature(function)
    *parameters, shared = signature.parameters.values()
    entries = []
    for name, annotation in get_args(shared.annotation)[0].__annotations__.items():
        kind, keyword = get_args(annotation)
        parameters.append(
            inspect.Parameter(name, shared.KEYWORD_ONLY, default=keyword.default, annotation=kind)
        )
        entries += textwrap.wrap(f"{name}: {keyword.meaning}", _WIDTH, subsequent_indent="    ")
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    function.__doc__ = re.sub(
        rf"^( +)\*\*{shared.name}:.*",
        lambda line: "\n".join(line[1] + entry for entry in entries),
        function.__doc__ or "",
        flags=re.MULTILINE,
    )
    return checked(function)
