"""Draws a plant or one of its structures."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Unpack

from sbo_sat.automaton import Automaton, as_transitions
from sbo_sat.changes import Change
from sbo_sat.errors import InputError
from sbo_sat.notions import ask
from sbo_sat.render.pictures.dot import to_dot
from sbo_sat.render.pictures.graphviz import laid_out
from sbo_sat.render.pictures.picture import MAX_SHOWN, picture
from sbo_sat.render.pictures.tikz import to_tikz
from sbo_sat.results import Leak
from sbo_sat.support.budget import Budget, Limits
from sbo_sat.support.extras import require
from sbo_sat.support.files import PathLike, check_writable, write_atomically
from sbo_sat.support.keywords import with_keywords

_TIKZ = ("tex", "tikz")
_FORMS = ("svg", "pdf", "png", "dot", *_TIKZ)


@dataclass(frozen=True)
class Drawing:
    """The answer of `draw` when it is given no path. It shows itself in Jupyter.

    Attributes:
        svg: The picture.
    """

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


@with_keywords
def draw(
    model: Automaton,
    path: PathLike | None = None,
    *,
    view: str = "plant",
    leak: Leak | None = None,
    disabled: Iterable[Iterable[str]] | None = None,
    changes: Iterable[Change] | None = None,
    notion: str | None = None,
    k: int | None = None,
    max_shown: int = MAX_SHOWN,
    legend: bool = True,
    math: bool = False,
    **limits: Unpack[Limits],
) -> Drawing | None:
    r"""Draw the plant or one of the paper's structures. It needs the extra `draw`, except for `.dot`.

    Args:
        model: The plant.
        path: Its extension chooses the form: `.svg`, `.pdf`, `.png`, `.dot`, or `.tex` for TikZ.
        view: `plant`, `observer`, `initial-secret`, `non-secret`, `non-secret-observer`, `secret-free`,
            `k-step-composition`, `observer-composition` or `secret-free-composition`.
        leak: A leak to mark, such as `verdict.leak`.
        disabled: Transitions to mark as disabled. What they put out of reach is dotted.
        changes: Changes to mark, such as `result.changes`.
        notion: With it, a structure that decides this notion marks its leaking nodes.
        k: The K of that notion.
        max_shown: Of more states than this, only those around the leak, the cuts or the start are drawn.
        legend: Whether to explain the styles.
        math: For TikZ: set names such as `x0`, `x_0` and `\tau` as mathematics.
        **limits: `time_limit`, `max_nodes`, `memory_limit` and `progress`.

    Returns:
        None if there is a path, and else the picture.

    Raises:
        InputError: An argument is wrong, the extra is missing, or the file cannot be written.
        LimitError: A limit was reached.
    """
    form, budget = picture_form(path, math), Budget(**limits)
    cuts, question = as_transitions(disabled or (), "disabled"), None if notion is None else ask(notion, k)
    made = tuple(changes or ())
    if not all(isinstance(change, Change) for change in made):
        raise InputError("draw: changes must be a list of Change, as in result.changes")
    max_shown = int(min(max_shown, sys.maxsize))  # 1e3 and infinity will do
    drawn = picture(model, view, leak, cuts, max_shown, made, question=question, **limits)
    drawn = drawn if legend else replace(drawn, legend=[])
    if path is None:
        svg = laid_out(to_dot(drawn), "svg", budget).decode()
        return Drawing(svg[svg.index("<svg") :])
    if form in _TIKZ:
        write_atomically(path, to_tikz(drawn, budget, math=math))
    else:
        write_atomically(path, to_dot(drawn) if form == "dot" else laid_out(to_dot(drawn), form, budget))
    return None


def picture_form(path: PathLike | None, math: bool) -> str:
    form = "svg" if path is None else Path(path).suffix[1:].lower()
    if form not in _FORMS:
        raise InputError(f"{path}: a picture is written as one of .{', .'.join(_FORMS)}")
    if math and form not in _TIKZ:
        raise InputError("--math is for TikZ; write the picture as .tex")
    if form != "dot":
        require("pygraphviz", "drawing")
    if path is not None:
        check_writable(path)
    return form
