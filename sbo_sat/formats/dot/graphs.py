"""DOT as nodes and edges that know their lines. Lark parses it, by the grammar that Graphviz documents.

Pydot is too slow for large learned models, and PyGraphviz hides which labels are HTML. Neither gives lines.
"""

import itertools
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from sbo_sat.formats.draft import MOST_DEPTH, at_line

_GRAMMAR = r"""
start: graph+
graph: [STRICT] (DIGRAPH | GRAPH) [id] block
block: "{" (setting | defaults | chain | ";")* "}"
setting: id "=" id
defaults: (GRAPH | NODE | EDGE) attributes
chain: _end (ARROW _end)* [attributes]
_end: nodes | subgraph
nodes: node ("," node)*
node: id (":" id)*
subgraph: (SUBGRAPH id?)? block
attributes: ("[" (id "=" id ("," | ";")?)* "]")+
?id: NAME | HTML | QUOTED ("+" QUOTED)*

STRICT.2: /strict\b/i
DIGRAPH.2: /digraph\b/i
SUBGRAPH.2: /subgraph\b/i
GRAPH.2: /graph\b/i
NODE.2: /node\b/i
EDGE.2: /edge\b/i
ARROW: "->" | "--"
NAME: /(?:[\w.]|[^\x00-\x7f\s])+|(?<![\w"])-[.0-9]+/
QUOTED: /"(?:[^"\\]|\\.)*"/s
HTML: /<(?:[^<>]|<[^<>]*>)*>/
%ignore /\s+|(?:\/\/|#)[^\n]*/
%ignore /\/\*.*?\*\//s
"""
_ESCAPE = re.compile(r'\\(["\n\\])')
_ESCAPED = {'"': '"', "\n": "", "\\": "\\\\"}


class Html(str):
    """A value that stood between < and >."""


class Node(NamedTuple):
    attributes: dict[str, str]
    line: int


class Edge(NamedTuple):
    source: str
    target: str
    attributes: dict[str, str]
    line: int


@dataclass
class Graph:
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


def parse(text: str) -> list[Graph]:
    """The directed graphs in the text, with defaults, chains and subgraphs worked out."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        tree: Any = _parser().parse(text)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise at_line(text.rstrip().count("\n") + 1, "not valid DOT: it ends before its last }") from None
        found = text[error.pos_in_stream :][:30].partition("\n")[0]
        raise at_line(error.line, f"not valid DOT at {found!r}{_open_quote(text, error.line)}") from None
    return [_graph(*graph.children) for graph in tree.children]


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")


def _open_quote(text: str, last: int) -> str:
    """A quoted name may span lines, so a missing quote shows only later."""
    lines = enumerate(_ESCAPE.sub(lambda match: "\n" * (match[1] == "\n"), text).split("\n")[:last], 1)
    odd = next((number for number, line in lines if line.count('"') % 2 and line.endswith(("]", ";"))), None)
    return f"; is a quote missing in line {odd}?" if odd else ""


def _graph(strict: Token | None, kind: Token, name: Any, block: Any) -> Graph:
    graph = Graph("" if name is None else _text(name))
    if kind.type != "DIGRAPH":
        raise at_line(_line(kind), "the edges of a graph have no direction; an automaton is a digraph")
    _add_block(graph, block, {"GRAPH": graph.attributes, "NODE": {}, "EDGE": {}}, 0)
    first: dict[tuple[str, str], Edge] = {}
    for edge in graph.edges if strict else ():
        if first.setdefault(edge[:2], edge).attributes != edge.attributes:
            raise at_line(edge.line, "a strict digraph drops one of two parallel edges; remove `strict`")
    return graph


def _add_block(graph: Graph, block: Any, defaults: dict[str, dict[str, str]], depth: int) -> list[str]:
    """Add the statements between two braces, and return the nodes that they name."""
    named: list[str] = []
    for statement in block.children:
        if statement.data == "setting":
            defaults["GRAPH"].update(_attributes(statement))
        elif statement.data == "defaults":
            defaults[statement.children[0].type].update(_attributes(statement.children[1]))
        else:
            *chain, listing = statement.children
            attributes = _attributes(listing) if listing else {}
            ends = [_add_end(graph, end, defaults, depth) for end in chain[::2]]
            named += itertools.chain(*ends)
            for name in ends[0] if len(chain) == 1 and chain[0].data == "nodes" else ():
                graph.nodes[name].attributes.update(attributes)
            for arrow, (sources, targets) in zip(chain[1::2], itertools.pairwise(ends), strict=True):
                if arrow != "->":
                    raise at_line(arrow.line, "the edge -- has no direction; write ->")
                graph.edges += (
                    Edge(source, target, defaults["EDGE"] | attributes, arrow.line)
                    for source, target in itertools.product(sources, targets)
                )
    return list(dict.fromkeys(named))


def _add_end(graph: Graph, end: Any, defaults: dict[str, dict[str, str]], depth: int) -> list[str]:
    if end.data == "subgraph":
        if depth >= MOST_DEPTH:
            line = max((node.line for node in graph.nodes.values()), default=1)
            raise at_line(line, f"after here, subgraphs are nested more than {MOST_DEPTH} deep")
        own = {kind: dict(values) for kind, values in defaults.items()}
        return _add_block(graph, end.children[-1], own, depth + 1)
    names = []
    for identifier, *_port in (node.children for node in end.children):
        names.append(name := _text(identifier))
        if name not in graph.nodes:
            graph.nodes[name] = Node(dict(defaults["NODE"]), _line(identifier))
    return names


def _attributes(listing: Any) -> dict[str, str]:
    texts = list(map(_text, listing.children))
    return dict(zip(texts[::2], texts[1::2], strict=True))


def _text(identifier: Any) -> str:
    if not isinstance(identifier, Token):
        return "".join(map(_text, identifier.children))
    if identifier.type == "QUOTED":
        return _ESCAPE.sub(lambda match: _ESCAPED[match[1]], identifier[1:-1])
    return Html(identifier[1:-1]) if identifier.type == "HTML" else str(identifier)


def _line(identifier: Any) -> int:
    return int(identifier.line or 1) if isinstance(identifier, Token) else _line(identifier.children[0])
