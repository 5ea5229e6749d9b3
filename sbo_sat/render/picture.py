"""What a picture shows, whatever its file format."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Unpack

from sbo_sat import compositions
from sbo_sat.automaton import Automaton, Transition
from sbo_sat.changes import Change, changed, removed
from sbo_sat.compositions import Structure
from sbo_sat.compositions.histories import unfold_histories
from sbo_sat.results import Leak
from sbo_sat.support.budget import Budget, Limits
from sbo_sat.support.graphs import reach
from sbo_sat.support.names import in_natural_order, one_of

MAX_SHOWN = 40
_WIDEST_LABEL = 48  # characters


def _whole_plant(model: Automaton, **_: Unpack[Limits]) -> Structure[str]:
    """Nearest states first, which is what makes Graphviz draw the flow from left to right."""
    initial = in_natural_order(model.initial)
    states = reach(initial, lambda state: [t.target for t in model.outgoing(state)])
    states += in_natural_order(set(model.states).difference(states))
    return Structure(tuple(initial), tuple(states), model.transitions)


VIEWS: dict[str, Callable[..., Structure[Any]]] = {
    "plant": _whole_plant,
    "observer": compositions.observer,
    "initial-secret": compositions.initial_secret_subautomaton,
    "non-secret": compositions.non_secret_subautomaton,
    "non-secret-observer": compositions.non_secret_observer,
    "secret-free": compositions.secret_free_subautomaton,
    "k-step-composition": compositions.k_step_composition,
    "observer-composition": compositions.observer_composition,
    "secret-free-composition": compositions.secret_free_composition,
}
_FROM_THE_START = ("plant", "observer", "observer-composition", "secret-free-composition")
Arc = tuple[Any, str, Any]


@dataclass(frozen=True)
class Node:
    label: str
    boxed: bool = False
    initial: bool = False
    secret: bool = False
    marked: bool = False
    lost: bool = False  # unreachable once the cuts are made


@dataclass(frozen=True)
class Edge:
    source: int
    target: int
    label: str
    hidden: bool = False
    uncontrollable: bool = False
    leaking: bool = False
    disabled: bool = False
    added: bool = False
    newly_hidden: bool = False


@dataclass
class Picture:
    nodes: list[Node]
    edges: list[Edge]
    caption: str = ""
    legend: list[tuple[Node | Edge, str]] = field(default_factory=list)


def picture(
    model: Automaton,
    view: str = "plant",
    leak: Leak | None = None,
    disabled: Collection[Transition] = (),
    max_shown: int = MAX_SHOWN,
    changes: Collection[Change] = (),
    numbered: bool = True,
    **limits: Unpack[Limits],
) -> Picture:
    """The plant's view marks what the changes add and hide, and every view what they disable."""
    disabled = [*disabled, *removed(model, changes)]
    if view != "plant" and (unfolding := unfold_histories(model, Budget(**limits))):
        model, leak, changes = unfolding.model, leak and unfolding.lifted(leak), ()
        disabled = [copy for transition in disabled for copy in unfolding.copies_of(transition)]
    after = (
        changed(model, [*changes, Change(disable=tuple(disabled))]) if changes else model.without(disabled)
    )
    lost = model.reachable - after.reachable
    added = set(after.transitions).difference(model.transitions) if changes and view == "plant" else set()
    newly_hidden = after.unobservable - model.unobservable
    if added:
        model = replace(model, transitions=(*model.transitions, *added))
    structure = VIEWS[one_of("view", view, VIEWS)](model, **limits)
    path = _leak_path(model, view, structure, leak, limits) if leak else []
    cuts = set(disabled)
    cut_arcs = (
        [arc for arc in structure.edges if (_state(arc[0]), arc[1], _state(arc[2])) in cuts] if cuts else []
    )
    # If a leak is too long to show whole, its end matters most.
    focus = [end for arc in chain(reversed(path), cut_arcs, sorted(added)) for end in (arc[2], arc[0])]
    focus += [leak.start] if leak and view == "plant" else []
    shown = _neighbourhood(structure, focus or structure.initial, max_shown)
    number = {
        state: index for index, state in enumerate(state for state in structure.states if state in shown)
    }

    steps: dict[Arc, list[str]] = {}
    for step, arc in enumerate(path, 1):
        steps.setdefault(arc, []).append(str(step))
    labels: dict[Edge, list[str]] = {}
    open_ended, gone = set[Hashable](), set(cut_arcs)
    for arc in structure.edges:
        source, event, target = arc
        if source in shown and target in shown:
            # An observer's edges carry labels, which have no flags of their own.
            is_label = isinstance(source, frozenset) and event in model.labels.values()
            flags = (
                not is_label and event in model.unobservable,
                not is_label and event in model.uncontrollable,
                arc in steps,
                arc in gone,
                arc in added,
                event in newly_hidden,
            )
            if not isinstance(source, frozenset) and model.label(event) not in (event, None):
                event += f" / {model.label(event)}"
            text = (
                "\N{MULTIPLICATION SIGN} " * (arc in gone)
                + "+ " * (arc in added)
                + (f"({event})" if arc[1] in newly_hidden else event)
                + f" [{','.join(steps.get(arc, ()))}]" * (numbered and arc in steps)
            )
            labels.setdefault(Edge(number[source], number[target], "", *flags), []).append(text)
        else:
            open_ended.update((source, target))
    edges = [replace(edge, label=_edge_label(texts)) for edge, texts in labels.items()]

    nodes = []
    for state in number:
        own = _state(state)
        secret = own in model.secret if own else bool(state) and state <= model.secret
        label = _label(state) + " \N{HORIZONTAL ELLIPSIS}" * (state in open_ended)
        marked = isinstance(state, str) and state in model.marked
        nodes.append(
            Node(label, not isinstance(state, str), state in structure.initial, secret, marked, own in lost)
        )
    caption = ""
    if len(shown) < len(structure.states):
        near = "the leak" if path else "the cuts" if cut_arcs else "the start"
        caption = f"{len(shown)} of {len(structure.states):,} states, around {near}"
        caption += "; \N{HORIZONTAL ELLIPSIS} has more transitions"
    return Picture(nodes, edges, caption, _legend(nodes, edges))


def _state(node: Any) -> str | None:
    """The plant's state in a node; an estimate alone has none."""
    return node if isinstance(node, str) else node[0] if isinstance(node, tuple) else None


def _label(node: Any) -> str:
    if isinstance(node, tuple):
        return f"({node[0]}, {_label(node[1])})"
    return node if isinstance(node, str) else "{" + _shortened(in_natural_order(node), 8) + "}"


def _edge_label(events: Sequence[str]) -> str:
    """As many events as fit in a readable label, and one at least."""
    fitting = [most for most in range(2, 5) if len(_shortened(events, most)) <= _WIDEST_LABEL]
    if not fitting and len(events) > 1:
        return f"{events[0]}, +{len(events) - 1} more"
    return _shortened(events, max(fitting, default=1))


def _shortened(names: Sequence[str], most: int) -> str:
    return ", ".join(names if len(names) <= most else [*names[: most - 1], f"+{len(names) - most + 1} more"])


def _leak_path(
    model: Automaton, view: str, structure: Structure[Any], leak: Leak, limits: Limits
) -> list[Arc]:
    """The edges that the leak takes in this view, where it can be followed there."""
    run, node = leak.run, next((n for n in structure.initial if _state(n) in (leak.start, None)), None)
    if view == "plant":
        return list(run)
    if view == "k-step-composition":
        whole = compositions.observer_composition(model, **limits)
        before = _leak_path(model, "observer-composition", whole, leak, limits)[: leak.secret_step]
        estimate = before[-1][2][1] if before else whole.initial[0][1]
        run, node = leak.run[leak.secret_step :], (leak.secret, estimate - model.secret)
    elif view not in _FROM_THE_START:
        return []
    arcs = {(source, event, _state(target)): target for source, event, target in structure.edges}
    path = []
    for _, event, target in run:
        if name := model.label(event) if view == "observer" else event:
            path.append((node, name, arcs[node, name, None if view == "observer" else target]))
            node = path[-1][2]
    return path


def _neighbourhood(structure: Structure[Any], focus: Sequence[Hashable], most: int) -> set[Hashable]:
    """The focus and the states nearest to it, up to a number of states and of edges that can be read."""
    if len(structure.states) <= most and len({(arc[0], arc[2]) for arc in structure.edges}) <= 3 * most:
        return set(structure.states)
    neighbours: dict[Hashable, dict[Hashable, None]] = {}
    for source, _, target in structure.edges:
        neighbours.setdefault(source, {})[target] = None
        neighbours.setdefault(target, {})[source] = None
    shown: set[Hashable] = set()
    links, wanted = 0, set(focus)
    for state in reach(focus, lambda state: neighbours.get(state, ()))[:most]:
        links += len(shown.intersection(neighbours.get(state, ())))
        if links > most and state not in wanted:
            break
        shown.add(state)
    return shown


def _legend(nodes: list[Node], edges: list[Edge]) -> list[tuple[Node | Edge, str]]:
    boxed = any(node.boxed for node in nodes)
    node_kinds = {"secret": "secret", "marked": "marked", "lost": "now unreachable"}
    edge_kinds = {
        "hidden": ("", "hidden"),
        "uncontrollable": ("", "uncontrollable"),
        "leaking": ("[step]", "the leak"),
        "disabled": ("\N{MULTIPLICATION SIGN}", "disabled"),
        "added": ("+", "added"),
        "newly_hidden": ("( )", "now hidden"),
    }
    legend: list[tuple[Node | Edge, str]] = []
    for kind, meaning in node_kinds.items():
        if any(getattr(node, kind) for node in nodes):
            legend.append((Node("", boxed, **{kind: True}), meaning))
    for kind, (label, meaning) in edge_kinds.items():
        if any(getattr(edge, kind) for edge in edges):
            legend.append((Edge(0, 0, label, **{kind: True}), meaning))
    return legend
