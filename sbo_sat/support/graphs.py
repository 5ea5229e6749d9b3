"""Graph walks without recursion."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reach(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Every node that the starts lead to, nearest first."""
    order = list(dict.fromkeys(starts))
    seen = set(order)
    for node in order:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def closed_components(
    nodes: Iterable[Node],
    successors: Callable[[Node], Iterable[Node]],
    predecessors: Callable[[Node], Iterable[Node]],
) -> list[list[Node]]:
    """The strongly connected components that no edge leaves. No edge may leave `nodes` itself."""
    # Of backward sweeps over fresh nodes, the last root lies in a closed component.
    swept: set[Node] = set()
    inside = dict.fromkeys(nodes)

    def sweep(root: Node) -> None:
        swept.update(reach([root], lambda n: (p for p in predecessors(n) if p in inside and p not in swept)))

    roots = []
    for node in inside:
        if node not in swept:
            roots.append(node)
            sweep(node)
    swept.clear()
    components = []
    for root in reversed(roots):
        if root not in swept:
            components.append(reach([root], successors))
            sweep(root)
    return components
