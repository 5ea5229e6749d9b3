"""What the writers share: saying what a format loses."""

import re
from collections.abc import Iterable
from dataclasses import replace

from sbo_sat.automaton import EVENT_LISTS, SECRET_KEYS, STATE_LISTS, Automaton, Transition
from sbo_sat.formats.draft import warn
from sbo_sat.support.names import listed

_TITLES = {
    "initial": "initial states",
    "secret": "secret states",
    "marked": "marked states",
    "unobservable": "unobservable events",
    "uncontrollable": "uncontrollable events",
}


def warn_of_loss(model: Automaton, origin: str, form: str, *keys: str) -> None:
    if model.labels and "labels" in keys:
        pairs = listed(f"{event} as {label}" for event, label in model.labels.items())
        warn(origin, f"{form} cannot hold labels ({pairs}); give them with --label")
    for key in SECRET_KEYS:
        if getattr(model, key) not in (None, ()):
            option = key.replace("_", "-").removesuffix("s")
            warn(origin, f"{form} cannot hold {key}; give it with --{option}")
    for key in keys:
        if key == "costs" and model.costs:
            warn(origin, f"{form} cannot hold costs; all will read back as 1")
        elif key in _TITLES and (names := getattr(model, key)):
            warn(origin, f"{form} cannot hold the {_TITLES[key]} ({listed(names)}); give them with --{key}")


def renamed(model: Automaton, origin: str, form: str, illegal: re.Pattern[str]) -> Automaton:
    """The plant with `_` for each character that a format forbids, its names still distinct."""
    states, events = _new_names(model.states, illegal), _new_names(model.events, illegal)
    changes = [
        f"{old!r} to {new!r}" for names in (states, events) for old, new in names.items() if old != new
    ]
    if not changes:
        return model
    warn(origin, f"{form} cannot hold some names, so these were changed: {listed(changes, 4)}")

    def moved(t: Transition) -> Transition:
        return Transition(states[t.source], events[t.event], states[t.target])

    lists = {key: [states[name] for name in getattr(model, key)] for key in ("states", *STATE_LISTS)}
    lists |= {key: [events[name] for name in getattr(model, key)] for key in ("events", *EVENT_LISTS)}
    costs = [[*moved(t), cost] for t, cost in model.costs.items()]
    transitions = list(map(moved, model.transitions))
    labels = {events[event]: events.get(label, label) for event, label in model.labels.items()}
    data = lists | {"transitions": transitions, "costs": costs, "labels": labels}
    return replace(Automaton.from_dict(data), name=model.name, supervisor=model.supervisor)


def _new_names(names: Iterable[str], illegal: re.Pattern[str]) -> dict[str, str]:
    new = {name: illegal.sub("_", name) for name in names}
    taken, suffix = {name for name in new if new[name] == name}, 1
    for name, stem in new.items():
        if stem != name:
            while new[name] in taken:
                suffix += 1
                new[name] = f"{stem}_{suffix}"
            taken.add(new[name])
    return new
