"""A picture as Graphviz DOT. Names are only ever labels, never identifiers."""

from collections.abc import Sequence
from dataclasses import replace

from sbo_sat.render.pictures.picture import Edge, Node, Picture

LEAK, CUT, SECRET, FADED = "#C0392B", "#0060A8", "#FAD7A0", "#888888"
_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', ord("&"): "&amp;"} | dict.fromkeys(
    (*range(32), 65534, 65535), " "
)
_NOTHING = 'shape=none, label="", width=0, height=0, margin=0'
_CROWDED = 100
_LONGEST = 200
_FOR_SCREENS = (
    'graph [rankdir=LR, nodesep=0.25, ranksep=0.35, fontname="Helvetica", fontsize=11];',
    'node [fontname="Helvetica", fontsize=12, width=0.4, height=0.4, margin="0.06,0.03"];',
    'edge [fontname="Helvetica", fontsize=11, arrowsize=0.8];',
)


def to_dot(picture: Picture, *, legend: bool = True, settings: Sequence[str] = _FOR_SCREENS) -> str:
    lines = ["digraph {", *(f"  {setting}" for setting in settings)]
    if len(picture.edges) > _CROWDED:
        lines.append("  nslimit=2; nslimit1=2; mclimit=0.2;")  # a rougher but quicker layout
    if picture.caption:
        lines.append(f"  label={_quoted(picture.caption)};")
    for number, node in enumerate(picture.nodes):
        lines.append(f"  n{number} [{_node_style(node)}];")
        if node.initial:
            lines.append(f"  start{number} [{_NOTHING}]; start{number} -> n{number};")
    lines += [f"  n{edge.source} -> n{edge.target} [{_edge_style(edge)}];" for edge in picture.edges]
    if legend and picture.legend:
        lines += _legend(picture)
    return "\n".join([*lines, "}", ""])


def _legend(picture: Picture) -> list[str]:
    # Graphviz could pack the legend apart from the plant, but then it drops edge labels.
    lines = ['  subgraph cluster_legend { label=""; color="#BBBBBB";']
    for number, (sample, meaning) in enumerate(reversed(picture.legend)):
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
    colour = CUT if changed else LEAK if edge.leaking else "black"
    head = "tee" if edge.disabled else "empty" if edge.uncontrollable else "normal"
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
