"""Writes a locally changed plant as its components, so that they can be edited and composed again."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.changes import Change, changed, local_place
from sbo_sat.components import Component, Parts
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft, warn
from sbo_sat.formats.registry import WRITERS, save
from sbo_sat.networks.agreement import events_of
from sbo_sat.networks.network import Network
from sbo_sat.networks.regions import StateSets
from sbo_sat.support.files import PathLike


def is_folder(path: str) -> bool:
    return os.path.isdir(path) or path.endswith(("/", os.sep)) or not Path(path).suffix


def check_folder(model: Automaton, folder: PathLike) -> None:
    """Fail before long work, and never write over the user's own components."""
    if os.path.isfile(folder) or not Path(folder).resolve().parent.is_dir():
        raise InputError(f"{folder}: cannot make a folder there")
    files = {component.file for component in model.components if component.file}
    if any(Path(file).resolve().parent == Path(folder).resolve() for file in files):
        raise InputError(f"{folder}: the plant's own files are there; choose another folder")


def save_components(model: Automaton, changes: Iterable[Change], folder: PathLike) -> list[Path]:
    """Write every component, changed or not, and return the files.

    Each keeps its format if we can write it.
    """
    check_folder(model, folder)
    changes = list(changes)
    enforced, parts = changed(model, changes), Parts(model.components)
    names = {change.name for change in changes}
    pieces = {leaf: _edited(leaf, enforced, names) for leaf in parts.leaves} if parts.is_product else {}
    if not parts.is_product:
        pieces = {parts.leaves[0] if parts.leaves else Component("plant"): enforced}
    elif any(leaf.guarded for leaf in pieces) or not _compose_to(list(pieces.values()), enforced, parts):
        warn(
            os.fspath(folder),
            "the components alone do not say all (variables, other kinds of change or earlier edits), so "
            "the whole plant is written",
        )
        pieces = {Component("plant"): enforced}
    try:
        Path(folder).mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make a folder there: {error.strerror}") from None
    paths: dict[str, Path] = {}
    for component, piece in pieces.items():
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", component.name)
        while stem.casefold() in paths:
            stem += "_"
        paths[stem.casefold()] = path = Path(folder, f"{stem}.{_format(component, piece)}")
        save(piece, path)
    return list(paths.values())


def _edited(component: Component, enforced: Automaton, names: set[str]) -> Automaton:
    events = set(component.events)
    transitions = {
        Transition(source, event, target)
        for source, event, target in component.transitions
        if f"disable {event} {local_place(component.name, source)}" not in names
    }
    costs = {Transition(*row[:3]): row[3] for row in component.costs}
    return Automaton(
        name=component.name,
        states=component.states,
        events=component.events,
        initial=frozenset(component.initial),
        secret=frozenset(component.secret),
        marked=frozenset(component.marked),
        transitions=tuple(transitions),
        costs={transition: cost for transition, cost in costs.items() if transition in transitions},
        unobservable=enforced.unobservable & events,
        uncontrollable=enforced.uncontrollable & events,
        labels={event: label for event, label in enforced.labels.items() if event in events},
    )


def _compose_to(pieces: list[Automaton], enforced: Automaton, parts: Parts) -> bool:
    """Whether the pieces really give the changed plant. They do not if it was edited as a whole before."""
    drafts = [
        Draft(
            states=list(one.states),
            events=list(one.events),
            initial=list(one.initial),
            transitions=list(one.transitions),
        )
        for one in pieces
    ]
    try:
        whole = Network(
            parts=tuple(drafts),
            events=tuple(events_of(drafts)),
            stated=StateSets(),
            max_states=len(enforced.states),
        ).product()
    except InputError:
        return False
    ours = Parts(whole.components)
    composed = {(*ours.of(source), event, *ours.of(target)) for source, event, target in whole.transitions}
    kept = (t for state in enforced.reachable for t in enforced.outgoing(state))
    same_starts = sorted(map(ours.of, whole.initial)) == sorted(map(parts.of, enforced.initial))
    return same_starts and composed == {
        (*parts.of(source), event, *parts.of(target)) for source, event, target in kept
    }


def _format(component: Component, piece: Automaton) -> str:
    """JSON where the component's own format cannot be written, or would change what it does."""
    used = {name for transition in piece.transitions for name in transition}
    loses = component.format in ("csv", "tsv") and not used.issuperset([*piece.events, *piece.initial])
    loses |= component.format == "fsm" and len(piece.initial) > 1
    return component.format if component.format in WRITERS and not loses else "json"
