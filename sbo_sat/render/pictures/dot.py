"""A picture as Graphviz DOT. Names are only ever labels, never identifiers."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from sbo_sat.render.pictures.picture import Edge, Node, Picture, shared_legend

LEAK, CUT, SECRET, FADED = "#C0392B", "#0060A8", "#FAD7A0", "#888888"
_FRAME = "#BBBBBB"
_BLANKS = dict.fromkeys((*range(32), 65534, 65535), " ")
_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', ord("&"): "&amp;"} | _BLANKS
_NOTHING = 'shape=none, label="", width=0, height=0, margin=0'
_CROWDED = 100
_LONGEST = 200
_FOR_SCREENS = (
    'graph [rankdir=LR, nodesep=0.25, ranksep=0.35, fontname="Helvetica", fontsize=11];',
    'node [fontname="Helvetica", fontsize=12, width=0.4, height=0.4, margin="0.06,0.03"];',
    'edge [fontname="Helvetica", fontsize=11, arrowsize=0.8];',
)


def to_dot(picture: Picture, *, legend: bool = True, settings: Sequence[str] = _FOR_SCREENS) -> str:
    return _graph(_body(picture) + _legend(picture.legend if legend else []), len(picture.edges), settings)


def series_to_dot(pictures: Sequence[Picture]) -> str:
    """One graph with a frame for each picture, and one legend."""
    frames, first = [], 0
    for number, picture in enumerate(pictures):
        body = [f"  {line}" for line in _body(picture, first)]
        frames.append([f'  subgraph cluster_{number} {{ color="{_FRAME}";', *body, "  }"])
        first += len(picture.nodes)
    # Graphviz stacks them from the bottom up.
    lines = _legend(shared_legend(pictures)) + [line for frame in reversed(frames) for line in frame]
    return _graph(lines, sum(len(picture.edges) for picture in pictures), _FOR_SCREENS)


def _graph(body: list[str], edges: int, settings: Sequence[str]) -> str:
    lines = ["digraph {", *(f"  {setting}" for setting in settings)]
    if edges > _CROWDED:
        lines.append("  nslimit=2; nslimit1=2; mclimit=0.2;")  # a rougher but quicker layout
    return "\n".join([*lines, *body, "}", ""])


def _body(picture: Picture, first: int = 0) -> list[str]:
    """Its nodes are numbered from `first`."""
    lines = []
    if picture.title:
        notes = "".join(
            f'<br align="left"/>{escape(note.translate(_BLANKS))}'
            for note in picture.caption.split("; ")
            if note
        )
        title = f'<font point-size="13"><b>{escape(picture.title)}</b></font>'
        lines.append(f'  labelloc=t; labeljust=l; label=<{title}{notes}<br align="left"/>>;')
    elif picture.caption:
        lines.append(f"  label={_quoted(picture.caption)};")
    for number, node in enumerate(picture.nodes, first):
        lines.append(f"  n{number} [{_node_style(node)}];")
        if node.initial:
            lines.append(f"  start{number} [{_NOTHING}]; start{number} -> n{number};")
    for edge in picture.edges:
        lines.append(f"  n{first + edge.source} -> n{first + edge.target} [{_edge_style(edge)}];")
    return lines


def _legend(legend: Sequence[tuple[Node | Edge, str]]) -> list[str]:
    if not legend:
        return []
    # Graphviz could pack the legend apart from the plant, but then it drops edge labels.
    lines = [f'  subgraph cluster_legend {{ label=""; color="{_FRAME}";']
    for number, (sample, meaning) in enumerate(reversed(legend)):
        key, text = f"key{number}", f"meaning{number}"
        look = f"{_node_style(sample)}, width=0.2, height=0.2" if isinstance(sample, Node) else _NOTHING
        link = "style=invis" if isinstance(sample, Node) else _edge_style(replace(sample, label=""))
        label = _quoted(meaning if isinstance(sample, Node) else f"{meaning} {sample.label}".strip())
        lines.append(f"    {key} [{look}]; {text} [shape=none, fontsize=11, height=0.1, label={label}];")
        lines.append(f"    {key} -> {text} [{link}];")
    return [*lines, "  }"]


def _node_style(node: Node) -> str:
    shape = "octagon" if node.secret else "box" if node.boxed else "ellipse"
    styles = ["filled"] * node.secret + ["rounded"] * (shape == "box") + ["dotted"] * node.lost
    parts = [f"label={_quoted(node.label)}", f"shape={shape}", f'style="{",".join(styles) or "solid"}"']
    parts += [f'fillcolor="{SECRET}"'] * node.secret + ["peripheries=2"] * node.marked
    parts += [f'color="{LEAK}", penwidth=2.2'] * node.leaking
    return ", ".join(parts + [f'fontcolor="{FADED}"'] * node.lost)


def _edge_style(edge: Edge) -> str:
    changed = edge.disabled or edge.added or edge.newly_hidden
    colour = CUT if changed else LEAK if edge.leaking else FADED if edge.cut_earlier else "black"
    head = "tee" if edge.disabled or edge.cut_earlier else "empty" if edge.uncontrollable else "normal"
    parts = [
        f"label={_quoted(edge.label)}",
        f'color="{colour}"',
        f'fontcolor="{colour}"',
        f"arrowhead={head}",
    ]
    return ", ".join(
        parts
        + ["style=dashed"] * (edge.hidden or edge.newly_hidden)
        + ["penwidth=2.2"] * (edge.leaking or changed)
    )


def _quoted(text: str) -> str:
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "..."
    return f'"{text.translate(_ESCAPES)}"'
