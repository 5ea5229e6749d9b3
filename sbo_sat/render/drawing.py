"""Writes a picture to a file."""

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from sbo_sat.automaton import Automaton, as_transitions
from sbo_sat.changes import Change
from sbo_sat.errors import InputError
from sbo_sat.render.dot import to_dot
from sbo_sat.render.graphviz import laid_out
from sbo_sat.render.picture import MAX_SHOWN, picture
from sbo_sat.render.tikz import to_tikz
from sbo_sat.results import Leak
from sbo_sat.support.budget import Budget, Limits
from sbo_sat.support.extras import require
from sbo_sat.support.files import PathLike, check_writable, write_atomically

_FORMS = ("svg", "pdf", "png", "dot", "tex", "tikz")


def draw(
    model: Automaton,
    path: PathLike,
    *,
    view: str = "plant",
    leak: Leak | None = None,
    disabled: Iterable[Iterable[str]] | None = None,
    changes: Iterable[Change] | None = None,
    max_shown: int = MAX_SHOWN,
    **limits: Unpack[Limits],
) -> None:
    """Draw the plant or one of its structures as SVG, PDF, PNG, DOT or TikZ, by the path's extension.

    Of more than `max_shown` states, only those around the leak, the cuts or the start are drawn.
    """
    form, budget = picture_form(path), Budget(**limits)
    drawn = picture(
        model,
        view,
        leak,
        as_transitions(disabled or (), "disabled"),
        max_shown,
        tuple(changes or ()),
        **limits,
    )
    if form in ("tex", "tikz"):
        write_atomically(path, to_tikz(drawn, budget))
    else:
        write_atomically(path, to_dot(drawn) if form == "dot" else laid_out(to_dot(drawn), form, budget))


def picture_form(path: PathLike) -> str:
    form = Path(path).suffix[1:].lower()
    if form not in _FORMS:
        raise InputError(f"{path}: a picture is written as one of .{', .'.join(_FORMS)}")
    if form != "dot":
        require("pygraphviz", "drawing")
    check_writable(path)
    return form
