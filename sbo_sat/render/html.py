"""Descriptions and pictures as HTML, for the report and for Jupyter."""

from collections.abc import Iterable
from html import escape

from sbo_sat.automaton import Automaton
from sbo_sat.errors import InputError
from sbo_sat.render.blocks import Block, Line
from sbo_sat.render.dot import rendered
from sbo_sat.render.picture import Picture, picture
from sbo_sat.render.text import Describable, describe, summary
from sbo_sat.results import Enforcement, Verdict


def as_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Line):
            text = escape(block.text) if block.tone == "plain" else f"<strong>{escape(block.text)}</strong>"
            parts.append(f'<p class="{block.tone}{" item" * block.text.startswith(" ")}">{text}</p>')
        else:
            rows = ["".join(f"<th>{escape(cell)}</th>" for cell in block.header)]
            rows += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in block.rows]
            parts.append(f'<div class="wide"><table><tr>{"</tr><tr>".join(rows)}</tr></table></div>')
    return "\n".join(parts)


def as_figure(drawn: Picture) -> str:
    svg = rendered(drawn, "svg").decode()
    return f'<div class="wide figure">{svg[svg.index("<svg") :]}</div>'


def for_notebook(item: Automaton | Describable) -> str:
    """The description, and a picture if Graphviz is there. MathJax is told to leave names alone."""
    drawn = None
    if isinstance(item, Automaton):
        body, drawn = as_html([Line(summary(item))]), picture(item)
    else:
        body = as_html(describe(item))
        if isinstance(item, Verdict) and item.leak:
            drawn = picture(item.model, leak=item.leak)
        elif isinstance(item, Enforcement) and item.disabled:
            drawn = picture(item.model, disabled=item.disabled)
    try:
        body += as_figure(drawn) if drawn else ""
    except InputError as missing:
        body += as_html([Line(str(missing))])
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
