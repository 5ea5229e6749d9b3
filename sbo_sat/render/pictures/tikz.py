"""A picture as TikZ, with the layout from Graphviz.

It loads no TikZ library, since one that is loaded inside a figure is gone in the next. So shapes and arrow
heads are plain paths. It shrinks itself to the width and height of the text.
"""

import logging
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sbo_sat.render.latex import as_math, as_text, math_shape
from sbo_sat.render.pictures.dot import CUT, LEAK, SECRET, to_dot
from sbo_sat.render.pictures.graphviz import laid_out
from sbo_sat.render.pictures.picture import Edge, Node, Picture, shared_legend
from sbo_sat.support.budget import Budget
from sbo_sat.support.extras import require

Point = complex  # in points
_LOG = logging.getLogger("sbo_sat")
_UNIT = 10  # points; TeX cannot count past 16,383
_PAGE = 345 + 440j  # what a figure has in a plain article
_FONT = 9  # points
_LETTER, _LINE = 4.7, 13  # the width of an average letter, and the height of a line of the legend
_SAMPLE = 22  # the width of a sample in the legend
_BOLD = 1.1  # how much wider bold letters are
_HEADING_LETTERS = 50
_GAP, _MARGIN = 6, 5  # between the frames of a series, and inside each
_GOOD_SCALE, _LEGIBLE_SCALE = 0.85, 0.55
_SETTINGS = (
    f'node [fontname="Helvetica", fontsize={_FONT}, width=0.3, height=0.3, margin="0.04,0.02"];',
    f'edge [fontname="Helvetica", fontsize={_FONT}, arrowsize=0.55];',
)
_STYLES = r"""  x={\sboscale*10pt}, y={\sboscale*10pt}, line width={\sboscale*0.5pt},
  every node/.style={scale=\sboscale, inner sep=0pt, font=\fontsize{9}{10}\selectfont},
  strong/.style={line width={\sboscale*1.2pt}}, boxed/.style={rounded corners={\sboscale*3pt}},
  secret/.style={sharp corners, fill=sbosecret}, lost/.style={densely dotted, text=gray},
  hidden/.style={densely dashed}, leaking/.style={strong, draw=sboleak, text=sboleak},
  changed/.style={strong, draw=sbocut, text=sbocut}]"""


class _Layout(NamedTuple):
    graph: Any
    size: Point


class _Grid(NamedTuple):
    layouts: list[_Layout]
    cell: Point
    columns: int

    @property
    def size(self) -> Point:
        rows = -(-len(self.layouts) // self.columns)
        return complex(self.columns * (self.cell.real + _GAP) - _GAP, rows * (self.cell.imag + _GAP) - _GAP)

    def origin(self, number: int) -> Point:
        """The lower left corner of a cell."""
        row, column = divmod(number, self.columns)
        top = self.size.imag - row * (self.cell.imag + _GAP)
        return complex(column * (self.cell.real + _GAP), top - self.cell.imag)

    @property
    def scale(self) -> float:
        return min(1, _PAGE.real / self.size.real, _PAGE.imag / self.size.imag)


def to_tikz(pictures: Sequence[Picture], budget: Budget, *, math: bool = False) -> str:
    """One figure. Several pictures stand in the grid that needs least shrinking, and share a legend."""
    grid, legend = _best_grid(pictures, budget, math), shared_legend(pictures)
    if math:
        _warn_of_look_alikes(pictures)
    if grid.scale < _LEGIBLE_SCALE:
        message = "at the width of an article its letters are %.1f pt high; --max-shown draws fewer states"
        _LOG.warning(
            message + ", and {} in the file's name parts the pictures" * (len(pictures) > 1),
            _FONT * grid.scale,
        )
    caption = "" if pictures[0].title else pictures[0].caption
    width = max(grid.size.real, 0.7 * _PAGE.real * bool(legend or caption))
    notes, depth = _notes(legend, caption, width)
    corner, height = complex(width, grid.size.imag), grid.size.imag + depth
    panels: list[str] = []
    for number, (picture, layout) in enumerate(zip(pictures, grid.layouts, strict=True)):
        origin = grid.origin(number) + (width - grid.size.real) / 2
        panels += _panel(picture, layout, origin, grid.cell, as_math if math else as_text)
    colours = {"leak": LEAK, "cut": CUT, "secret": SECRET}
    return "\n".join(
        [
            r"% \input this in a document that has \usepackage{tikz}.",
            r"\begingroup",
            *(rf"\definecolor{{sbo{name}}}{{HTML}}{{{code[1:]}}}%" for name, code in colours.items()),
            rf"\pgfmathsetmacro\sboscale{{min(1, 0.0995*\linewidth/{width / _UNIT:.2f}, "
            rf"0.085*\textheight/{height / _UNIT:.2f})}}%",
            r"\noindent\begin{tikzpicture}[",
            _STYLES,
            rf"\useasboundingbox {_at(-depth * 1j)} rectangle {_at(corner)};",
            *panels,
            *notes,
            r"\end{tikzpicture}\endgroup",
            "",
        ]
    )


def _warn_of_look_alikes(pictures: Sequence[Picture]) -> None:
    states = [node.label for picture in pictures for node in picture.nodes]
    events = [edge.label for picture in pictures for edge in picture.edges]
    for labels in (states, events):
        first: dict[str, str] = {}
        for label in dict.fromkeys(labels):
            if first.setdefault(as_math(label), label) != label:
                _LOG.warning("as mathematics, %s and %s look the same", first[as_math(label)], label)


def _best_grid(pictures: Sequence[Picture], budget: Budget, math: bool) -> _Grid:
    """From left to right if that fits a page, and else in the direction that needs less shrinking."""
    grids = []
    for direction in ("LR", "TB"):
        layouts = [_layout(picture, direction, budget, math) for picture in pictures]
        rooms = list(map(_room, pictures, layouts))
        cell = complex(max(room.real for room in rooms), max(room.imag for room in rooms))
        grids += [_Grid(layouts, cell, columns) for columns in range(len(pictures), 0, -1)]
        if good := next((grid for grid in grids if grid.scale >= _GOOD_SCALE), None):
            return good
    return max(grids, key=lambda grid: grid.scale)


def _layout(picture: Picture, direction: str, budget: Budget, math: bool) -> _Layout:
    shape = math_shape if math else str
    padding = " " * (direction == "TB")  # going down, a label would touch its edge
    nodes = [replace(node, label=shape(node.label)) for node in picture.nodes]
    edges = [replace(edge, label=f"{padding}{shape(edge.label)}{padding}") for edge in picture.edges]
    settings = (f"graph [rankdir={direction}, nodesep=0.24, ranksep=0.2];", *_SETTINGS)
    dot = to_dot(Picture(nodes, edges), settings=settings)
    graph = require("pygraphviz", "drawing").AGraph(string=laid_out(dot, "dot", budget).decode())
    return _Layout(graph, _point(graph.graph_attr["bb"].split(",", 2)[2]) + 1 + 1j)


def _heading(picture: Picture) -> list[str]:
    """The lines above a picture that has a title."""
    notes = (line for note in picture.caption.split("; ") for line in textwrap.wrap(note, _HEADING_LETTERS))
    return [picture.title, *notes] if picture.title else []


def _room(picture: Picture, layout: _Layout) -> Point:
    if not (heading := _heading(picture)):
        return layout.size
    width = max(layout.size.real, _BOLD * _LETTER * len(picture.title), _LETTER * max(map(len, heading)))
    return complex(width + 2 * _MARGIN, layout.size.imag + _LINE * len(heading) + 2 * _MARGIN)


def _panel(
    picture: Picture, layout: _Layout, origin: Point, cell: Point, written: Callable[[str], str]
) -> Iterator[str]:
    if picture.title:
        yield rf"\draw[lightgray] {_at(origin)} rectangle {_at(origin + cell)};"
    for number, line in enumerate(_heading(picture)):
        place = origin + complex(_MARGIN, cell.imag - _MARGIN - _LINE * (number + 0.5))
        text = as_text(line) if number else rf"\textbf{{{as_text(line)}}}"
        yield rf"\node[anchor=mid west] at {_at(place)} {{{text}}};"
    margin = complex((cell.real - layout.size.real) / 2, _MARGIN * bool(picture.title))
    yield rf"\begin{{scope}}[shift={{{_at(origin + margin)}}}]"
    yield from _graph(picture, layout.graph, written)
    yield r"\end{scope}"


def _graph(picture: Picture, graph: Any, written: Callable[[str], str]) -> Iterator[str]:
    for number, node in enumerate(picture.nodes):
        placed = graph.get_node(f"n{number}").attr
        size = 72 * complex(float(placed["width"]), float(placed["height"]))
        yield from _node(node, _point(placed["pos"]), size / 2, written(node.label))
        if node.initial:
            yield from _arrow(Edge(0, 0, ""), _spline(graph.get_edge(f"start{number}", f"n{number}")))
    # Graphviz keeps parallel edges in the order that they were given.
    placements: dict[tuple[str, str], list[Any]] = {}
    for arc in graph.edges():
        placements.setdefault((str(arc[0]), str(arc[1])), []).append(arc)
    for edge in picture.edges:
        arc = placements[f"n{edge.source}", f"n{edge.target}"].pop(0)
        yield from _arrow(edge, _spline(arc))
        yield rf"\path[{_colour(edge)}] node at {_at(_point(arc.attr['lp']))} {{{written(edge.label)}}};"


def _node(node: Node, centre: Point, radius: Point, text: str) -> Iterator[str]:
    style = ", ".join(kind for kind in ("boxed", "secret", "leaking", "lost") if getattr(node, kind))
    for x, y in [(radius.real - gap, radius.imag - gap) for gap in ((1, 3.5) if node.marked else (0,))]:
        if node.secret:
            cut = min(x, y) * 0.55
            quarter = [complex(x, y - cut), complex(x - cut, y)]
            half = [*quarter, *(-point.conjugate() for point in reversed(quarter))]
            outline = " -- ".join(_at(centre + p) for p in (*half, *(-p for p in half))) + " -- cycle"
        elif node.boxed:
            outline = f"{_at(centre - complex(x, y))} rectangle {_at(centre + complex(x, y))}"
        else:
            outline = f"{_at(centre)} ellipse ({x / _UNIT:.2f} and {y / _UNIT:.2f})"
        yield rf"\draw[{style}] {outline};"
    yield rf"\node[{'text=gray' * node.lost}] at {_at(centre)} {{{text}}};"


def _arrow(edge: Edge, points: list[Point]) -> Iterator[str]:
    """`points` are a start, triples of Bézier points, and the tip of the head."""
    start, *curves, tip = points
    colour, base = _colour(edge), points[-2]
    path = _at(start) + "".join(
        f" .. controls {_at(a)} and {_at(b)} .. {_at(c)}"
        for a, b, c in zip(curves[::3], curves[1::3], curves[2::3], strict=True)
    )
    yield rf"\draw[{colour}{', hidden' * (edge.hidden or edge.newly_hidden)}] {path};"
    across = (tip - base) / (abs(tip - base) or 1) * 2j
    if edge.disabled or edge.cut_earlier:
        bar = f"{_at(base - 2 * across)} -- {_at(base + 2 * across)}"
        yield rf"\draw[{colour}] {bar} {_at(base)} -- {_at(tip)};"
    else:
        fill = (
            "white"
            if edge.uncontrollable
            else {"changed": "sbocut", "leaking": "sboleak"}.get(colour, "black")
        )
        head = " -- ".join(map(_at, (base - across, tip, base + across)))
        yield rf"\draw[{colour}, line join=round, fill={fill}] {head} -- cycle;"


def _notes(legend: Sequence[tuple[Node | Edge, str]], caption: str, width: float) -> tuple[list[str], float]:
    """The legend and the caption in lines below the picture, and how far down they go."""
    lines: list[str] = []
    depth, left = 0.0, width
    for sample, meaning in legend:
        text = meaning if isinstance(sample, Node) else f"{meaning} {sample.label}".strip()
        room = _SAMPLE + _LETTER * (len(text) + 3)
        if left + room > width:
            depth, left = depth + _LINE, 0
        here = complex(left, -depth)
        if isinstance(sample, Node):
            radius = (6 + 4.5j) + (2 + 2j) * sample.marked
            lines += _node(sample, here + _SAMPLE / 2, radius, as_text(sample.label))
        else:
            lines += _arrow(sample, [here, here + 5, here + 10, here + _SAMPLE - 8, here + _SAMPLE - 3])
        lines.append(rf"\node[anchor=mid west] at {_at(here + _SAMPLE)} {{{as_text(text)}}};")
        left += room
    for note in filter(None, caption.split("; ")):
        depth += _LINE
        lines.append(rf"\node[anchor=mid west] at {_at(-depth * 1j)} {{{as_text(note)}}};")
    return lines, depth and depth + _LINE / 2


def _colour(edge: Edge) -> str:
    is_changed = edge.disabled or edge.added or edge.newly_hidden
    return "changed" if is_changed else "leaking" if edge.leaking else "gray" if edge.cut_earlier else "black"


def _spline(arc: Any) -> list[Point]:
    """Graphviz gives the tip of the head first, as `e,x,y`."""
    tip, *points = re.sub(r"\\\r?\n", "", arc.attr["pos"]).removeprefix("e,").split()
    return [*map(_point, points), _point(tip)]


def _point(text: str) -> Point:
    return complex(*map(float, text.split(",")))


def _at(point: Point) -> str:
    return f"({point.real / _UNIT:.2f},{point.imag / _UNIT:.2f})"
