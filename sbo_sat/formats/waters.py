"""Plain Waters `.wmod`: modules that need no compiler."""

from sbo_sat.automaton import Transition
from sbo_sat.formats.draft import Draft
from sbo_sat.formats.xml_tree import Element, declared, refuse_others
from sbo_sat.support.names import one_of

_ALLOWED = {
    "Module": ("EventDeclList", "ComponentList"),
    "EventDeclList": ("EventDecl",),
    "ComponentList": ("SimpleComponent",),
    "SimpleComponent": ("Graph",),
    "Graph": ("LabelBlock", "NodeList", "EdgeList"),
    "NodeList": ("SimpleNode",),
    "SimpleNode": ("EventList",),
    "EventList": ("SimpleIdentifier",),
    "EdgeList": ("Edge",),
    "Edge": ("LabelBlock",),
    "LabelBlock": ("SimpleIdentifier",),
}
_ACCEPTING, _FORBIDDEN = ":accepting", ":forbidden"


def read(root: Element) -> list[Draft]:
    refuse_others(root, _ALLOWED, ignored=("Geometry", "Comment"))
    events: dict[str, Element] = {}
    propositions = {_ACCEPTING, _FORBIDDEN}
    for element, name, _ in declared(root.each("EventDeclList", "EventDecl"), "Name", "Name"):
        if element.attributes.get("Scope") == "REQUIRED_PARAMETER":
            raise element.error(f"the event {name!r} is a REQUIRED_PARAMETER, which is not supported")
        if (
            one_of("Kind of event", element.need("Kind"), ("CONTROLLABLE", "UNCONTROLLABLE", "PROPOSITION"))
            == "PROPOSITION"
        ):
            propositions.add(name)
        else:
            events[name] = element
    return [
        _component(element, events, propositions) for element in root.each("ComponentList", "SimpleComponent")
    ]


def _component(element: Element, events: dict[str, Element], propositions: set[str]) -> Draft:
    component = Draft(element.need("Name"), in_system=element.attributes.get("Kind") != "PROPERTY")
    component.supervisor = element.attributes.get("Kind") == "SUPERVISOR"
    states, event_names = {}, {name: name for name in events}
    for node, name, _ in declared(element.each("Graph", "NodeList", "SimpleNode"), "Name", "Name"):
        states[name] = name
        labels = {label.need("Name") for label in node.each("EventList", "SimpleIdentifier")}
        initial = node.flag("Initial", False)
        component.add_state(
            name, initial=initial, marked=_ACCEPTING in labels, forbidden=_FORBIDDEN in labels
        )
    for edge in element.each("Graph", "EdgeList", "Edge"):
        source, target = edge.look_up("Source", "node", states), edge.look_up("Target", "node", states)
        if not (identifiers := list(edge.each("LabelBlock", "SimpleIdentifier"))):
            raise edge.error(f"the edge from {source!r} to {target!r} has no event")
        for identifier in identifiers:
            component.transitions.append(
                Transition(source, identifier.look_up("Name", "event", event_names), target)
            )

    blocked = list(element.each("Graph", "LabelBlock", "SimpleIdentifier"))
    if not component.marked and all(label.need("Name") != _ACCEPTING for label in blocked):
        component.marked, component.marked_by_default = list(states), True
    alphabet = [
        label.look_up("Name", "event", event_names)
        for label in blocked
        if label.need("Name") not in propositions
    ]
    for name in dict.fromkeys([*alphabet, *(t.event for t in component.transitions)]):
        controllable = events[name].need("Kind") == "CONTROLLABLE"
        component.add_event(name, controllable=controllable, observable=events[name].flag("Observable", True))
    return component
