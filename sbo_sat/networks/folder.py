"""Writes a locally changed plant as its components, so that they can be edited and composed again."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.changes import Change, changed, local_place
from sbo_sat.components import Component, Parts
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft, warn
from sbo_sat.formats.registry import MODEL_SUFFIXES, WRITERS, save
from sbo_sat.networks.agreement import events_of
from sbo_sat.networks.changing import NETWORK_KINDS, edited, named
from sbo_sat.networks.local_question import local_lists
from sbo_sat.networks.network import Network
from sbo_sat.networks.regions import StateSets
from sbo_sat.support.files import PathLike
from sbo_sat.support.names import listed


def is_folder(path: str) -> bool:
    return os.path.isdir(path) or path.endswith(("/", os.sep)) or not Path(path).suffix


class Saved(NamedTuple):
    paths: list[Path]  # in the order of the components
    lost: list[str]  # what the files do not hold of the question, as keywords of `load`


def check_folder(plant: Automaton | Network, folder: PathLike) -> None:
    """Fail before long work, and never write over the user's own components."""
    if os.path.isfile(folder) or not Path(folder).resolve().parent.is_dir():
        raise InputError(f"{folder}: cannot make a folder there")
    files = {component.file for component in plant.components if os.path.isfile(component.file)}
    if any(Path(file).resolve().parent == Path(folder).resolve() for file in files):
        raise InputError(f"{folder}: the plant's own files are there; choose another folder")
    if isinstance(plant, Network) and any(one.guarded or one.components for one in plant.components):
        raise InputError(f"{folder}: a folder holds only plain automata; write a module as FIXED.wmod")


def save_components(plant: Automaton | Network, changes: Iterable[Change], folder: PathLike) -> Saved:
    """Write every component, changed or not. Each keeps its format if we can write it."""
    check_folder(plant, folder)
    changes, parts = list(changes), Parts(plant.components)
    names = {change.name for change in changes}
    pieces = {leaf: _edited(leaf, plant, names) for leaf in parts.leaves} if parts.is_product else {}
    if isinstance(plant, Network) and not parts.is_product:
        plant, changes = edited(plant, named(plant, NETWORK_KINDS, changes)).product(), []  # of one automaton
    if isinstance(plant, Automaton):
        enforced = changed(plant, changes)
        if not parts.is_product:
            return Saved(
                _write({parts.leaves[0] if parts.leaves else Component("plant"): enforced}, folder), []
            )
        if any(leaf.guarded for leaf in pieces) or not _compose_to(list(pieces.values()), enforced, parts):
            warn(
                os.fspath(folder),
                "the components alone do not say all (variables, other kinds of change or earlier edits), so "
                "the whole plant is written",
            )
            return Saved(_write({Component("plant"): enforced}, folder), [])
    lost = _put_question(pieces, plant)
    return Saved(_write(pieces, folder), lost)


def _put_question(pieces: dict[Component, Automaton], plant: Automaton | Network) -> list[str]:
    """Give the pieces what they can hold of the question, and return the keywords of the rest.

    A set that they cannot hold is left empty, so that a later run cannot take another set for it.
    """
    holds_secrets = {leaf: _format(leaf, piece) == "json" for leaf, piece in pieces.items()}
    values: dict[Component, dict[str, Any]] = {leaf: {} for leaf in pieces}
    lost = []
    for key, lists in local_lists(plant).items():
        # A component has no say if it has no secret, or if all its states are non-secret.
        saying = {
            leaf: frozenset(states)
            for leaf, states in zip(pieces, lists or (), strict=False)
            if key == "marked" or len(states) != (len(leaf.states) if key == "non_secret" else 0)
        }
        if lists is None or (key != "marked" and not all(map(holds_secrets.get, saying))):
            lost.append(key)
        else:
            for leaf, states in saying.items():
                values[leaf][key] = states
    if plant.secret_language:
        if holder := next(filter(holds_secrets.get, pieces), None):
            values[holder]["secret_language"] = plant.secret_language
        else:
            lost.append("secret_language")
    for leaf, own in values.items():
        if "non_secret" in own:
            own["non_secret"] -= own.get("secret", frozenset())
        pieces[leaf] = replace(pieces[leaf], **own)
    return lost


def _write(pieces: Mapping[Component, Automaton], folder: PathLike) -> list[Path]:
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
    written = {path.name.casefold() for path in paths.values()}
    models = (path.name for path in Path(folder).iterdir() if path.suffix[1:].lower() in MODEL_SUFFIXES)
    if strays := [name for name in models if name.casefold() not in written]:
        warn(
            os.fspath(folder), f"these files were there before, and are no part of the fix: {listed(strays)}"
        )
    return list(paths.values())


def _edited(component: Component, plant: Automaton | Network, names: set[str]) -> Automaton:
    events = set(component.events)
    transitions = {
        Transition(source, event, target)
        for source, event, target in component.transitions
        if names.isdisjoint(
            f"disable {event} {where}" for where in (local_place(component.name, source), "everywhere")
        )
    }
    costs = {Transition(*row[:3]): row[3] for row in component.costs}
    return Automaton(
        name=component.name,
        states=component.states,
        events=component.events,
        initial=frozenset(component.initial),
        transitions=tuple(transitions),
        costs={transition: cost for transition, cost in costs.items() if transition in transitions},
        unobservable=frozenset(e for e in events if e in plant.unobservable or f"hide {e}" in names),
        uncontrollable=plant.uncontrollable & events,
        labels={event: label for event, label in plant.labels.items() if event in events},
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
