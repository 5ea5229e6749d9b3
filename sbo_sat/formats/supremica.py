"""Supremica `.xml`."""

import re

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.formats.draft import Draft
from sbo_sat.formats.writing import renamed, warn_of_loss
from sbo_sat.formats.xml_tree import Element, declared, refuse_others
from sbo_sat.support.names import in_natural_order

ROOTS = ("Automata", "SupremicaProject")
_ALLOWED = dict.fromkeys(ROOTS, ("Automaton",)) | {
    "Automaton": ("Events", "States", "Transitions"),
    "Events": ("Event",),
    "States": ("State",),
    "Transitions": ("Transition",),
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)


def read(root: Element) -> list[Draft]:
    refuse_others(root, _ALLOWED, ignored=("Layout", "Execution", "Comment"))
    return [_component(automaton) for automaton in root.each("Automaton")]


def write(model: Automaton, origin: str) -> str:
    warn_of_loss(model, origin, "Supremica's .xml", "secret", "costs", "labels")
    model = renamed(model, origin, "XML", _NOT_XML)
    events = {name: number for number, name in enumerate(model.events)}
    states = {name: number for number, name in enumerate(in_natural_order(model.states))}
    title = _quoted(_NOT_XML.sub("_", model.name) or "plant")
    lines = ['<?xml version="1.0" encoding="ISO-8859-1"?>', f'<Automata name={title} major="0" minor="9">']
    lines += [
        f'<Automaton name={title} type="{"Supervisor" if model.supervisor else "Plant"}">',
        "\t<Events>",
    ]
    for name, number in events.items():
        flags = ' controllable="false"' * (name in model.uncontrollable)
        flags += ' observable="false"' * (name in model.unobservable)
        lines.append(f'\t\t<Event id="{number}" label={_quoted(name)}{flags}/>')
    lines += ["\t</Events>", "\t<States>"]
    for name, number in states.items():
        flags = ' initial="true"' * (name in model.initial) + ' accepting="true"' * (name in model.marked)
        lines.append(f'\t\t<State id="{number}" name={_quoted(name)}{flags}/>')
    lines += ["\t</States>", "\t<Transitions>"]
    for source, event, target in model.transitions:
        lines.append(
            f'\t\t<Transition source="{states[source]}" dest="{states[target]}" event="{events[event]}"/>'
        )
    return "\n".join([*lines, "\t</Transitions>", "</Automaton>", "</Automata>", ""])


def _quoted(name: str) -> str:
    return '"' + name.translate(_ESCAPES).encode("ascii", "xmlcharrefreplace").decode() + '"'


def _component(automaton: Element) -> Draft:
    kind = automaton.attributes.get("type", "")
    component = Draft(automaton.attributes.get("name", ""), in_system=kind.lower() != "property")
    component.format = "xml"
    component.supervisor = kind.lower() == "supervisor"
    component.specification = kind.lower() in ("specification", "spec")
    events, states = {}, {}
    for element, key, name in declared(automaton.each("Events", "Event"), "id", "label"):
        if not element.flag("prioritized", True):
            raise element.error(f'the event {name!r} has prioritized="false", which is not supported')
        events[key] = element.need("label")
        if element.flag("epsilon", False):
            component.looks_silent.append(name)
        component.add_event(
            name, controllable=element.flag("controllable", True), observable=element.flag("observable", True)
        )
    for element, key, name in declared(automaton.each("States", "State"), "id", "name"):
        states[key] = name
        initial, marked, forbidden = (
            element.flag(flag, False) for flag in ("initial", "accepting", "forbidden")
        )
        component.add_state(name, initial=initial, marked=marked, forbidden=forbidden)
    for arc in automaton.each("Transitions", "Transition"):
        source, target = arc.look_up("source", "state id", states), arc.look_up("dest", "state id", states)
        component.transitions.append(Transition(source, arc.look_up("event", "event id", events), target))
    return component
