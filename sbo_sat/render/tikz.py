"""A picture as TikZ, with the layout from Graphviz."""

import re

from sbo_sat.render.dot import CUT, LEAK, SECRET, to_dot
from sbo_sat.render.graphviz import laid_out
from sbo_sat.render.picture import Edge, Node, Picture
from sbo_sat.support.budget import Budget
from sbo_sat.support.extras import require

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {character: rf"{{\ttfamily\char{ord(character)}}}" for character in "\\^~\"<>|`'"}
    | {"-": "{-}", "\N{MULTIPLICATION SIGN}": r"$\times$", "\N{HORIZONTAL ELLIPSIS}": r"\dots{}"}
    | {chr(code): " " for code in range(32)}
)
_PREAMBLE = rf"""% \input this in a document that has \usepackage{{tikz}}.
\usetikzlibrary{{arrows.meta, shapes.geometric, shapes.misc}}
\definecolor{{sboleak}}{{HTML}}{{{LEAK[1:]}}}\definecolor{{sbocut}}{{HTML}}{{{CUT[1:]}}}%
\definecolor{{sbosecret}}{{HTML}}{{{SECRET[1:]}}}%
\begin{{tikzpicture}}[x=1pt, y=1pt, font=\small, >=Latex,
  state/.style={{draw, ellipse, inner sep=0pt}}, boxed/.style={{rectangle, rounded corners}},
  secret/.style={{chamfered rectangle, chamfered rectangle sep=3pt, sharp corners, fill=sbosecret}},
  marked/.style={{double}}, lost/.style={{dotted, text=gray}},
  hidden/.style={{dashed}}, uncontrollable/.style={{-{{Latex[open]}}}},
  added/.style={{very thick, sbocut}}, newly hidden/.style={{very thick, sbocut, dashed}},
  leaking/.style={{very thick, sboleak}}, disabled/.style={{very thick, sbocut, -{{Bar[width=7pt]}}}}]"""
_NODE_KINDS, _EDGE_KINDS = (
    ("boxed", "secret", "marked", "lost"),
    ("hidden", "uncontrollable", "leaking", "disabled", "added", "newly_hidden"),
)


def to_tikz(picture: Picture, budget: Budget) -> str:
    placed_dot = laid_out(to_dot(picture, legend=False), "dot", budget).decode()
    graph = require("pygraphviz", "drawing").AGraph(string=placed_dot)
    lines = [_PREAMBLE]
    for number, node in enumerate(picture.nodes):
        placed = graph.get_node(f"n{number}").attr
        width, height = (72 * float(placed[side]) for side in ("width", "height"))
        size = f"minimum width={width:.1f}pt, minimum height={height:.1f}pt"
        lines.append(rf"\node[{_style(node)}, {size}] at ({placed['pos']}) {{{_text(node.label)}}};")
        if node.initial:
            lines.append(rf"\draw[->] {_curve(graph.get_edge(f'start{number}', f'n{number}').attr['pos'])};")
    # Graphviz keeps parallel edges in the order that they were given.
    placements: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for arc in graph.edges():
        placements.setdefault((str(arc[0]), str(arc[1])), []).append((arc.attr["pos"], arc.attr["lp"]))
    for edge in picture.edges:
        spline, label_at = placements[f"n{edge.source}", f"n{edge.target}"].pop(0)
        lines.append(rf"\draw[{_style(edge)}] {_curve(spline)};")
        lines.append(rf"\node[{_style(edge)}] at ({label_at}) {{{_text(edge.label)}}};")
    below = -14
    for sample, meaning in picture.legend:
        if isinstance(sample, Node):
            lines.append(rf"\node[{_style(sample)}, minimum size=11pt] at (18,{below}) {{\phantom{{o}}}};")
        else:
            lines.append(rf"\draw[{_style(sample)}] (0,{below}) -- (36,{below});")
        lines.append(rf"\node[right] at (40,{below}) {{{_text(f'{meaning} {sample.label}'.strip())}}};")
        below -= 16
    if picture.caption:
        lines.append(rf"\node[right] at (0,{below}) {{{_text(picture.caption)}}};")
    return "\n".join([*lines, r"\end{tikzpicture}", ""])


def _style(item: Node | Edge) -> str:
    first, kinds = ("state", _NODE_KINDS) if isinstance(item, Node) else ("->", _EDGE_KINDS)
    return ", ".join([first, *(kind.replace("_", " ") for kind in kinds if getattr(item, kind))])


def _curve(spline: str) -> str:
    """Graphviz gives the arrow's tip as `e,x,y`, and then a start and triples of Bézier points."""
    tip, start, *points = re.sub(r"\\\r?\n", "", spline).removeprefix("e,").split()
    triples = zip(points[::3], points[1::3], points[2::3], strict=True)
    return (
        f"({start})"
        + "".join(f" .. controls ({a}) and ({b}) .. ({c})" for a, b, c in triples)
        + f" -- ({tip})"
    )


def _text(label: str) -> str:
    return label.translate(_ESCAPES)
