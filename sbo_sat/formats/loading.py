"""From files and options to one checked plant."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from sbo_sat.automaton import COMPLEMENTS, EVENT_LISTS, STATE_LISTS, Automaton
from sbo_sat.errors import InputError
from sbo_sat.formats import doubts
from sbo_sat.formats.choosing import choose
from sbo_sat.formats.draft import Draft
from sbo_sat.formats.product import MAX_STATES, Product
from sbo_sat.formats.registry import blaming, read_components
from sbo_sat.support.files import PathLike
from sbo_sat.support.names import as_list, one_of
from sbo_sat.support.patterns import select
from sbo_sat.vocabulary import Vocabulary

Names = Iterable[str | int] | None
Paths = PathLike | Iterable[PathLike]
SECRET_SOURCES = ("marked", "unmarked", "forbidden")


class Loaded(NamedTuple):
    model: Automaton
    has_secrets: bool  # true also where they are all outside the reachable part that a product keeps


def load(
    *paths: Paths,
    secret: Names = None,
    initial: Names = None,
    marked: Names = None,
    unobservable: Names = None,
    uncontrollable: Names = None,
    observable: Names = None,
    controllable: Names = None,
    labels: Mapping[str, str] | None = None,
    secret_from: str | None = None,
    components: Names = None,
    format: str | None = None,
    encoding: str | None = None,
    max_states: int = MAX_STATES,
) -> Automaton:
    """Read a plant. Several files, or several automata in one, mean their synchronous product.

    Each list replaces the file's own. An entry is a name, or names and globs between commas; a state
    may be given as `component:state`. The path "-" is standard input.
    """
    options = dict(locals())
    return read_plant(options.pop("paths"), options).model


def read_plant(paths: Iterable[Paths], options: Mapping[str, Any]) -> Loaded:
    """As `load`, with its keywords in `options`."""
    files = [one for path in paths for one in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not files:
        raise InputError("no model file was given")
    given = _given_lists(options)
    with _no_garbage_collection():
        form, encoding = options.get("format"), options.get("encoding")
        parts = [part for path in files for part in read_components(path, form, encoding)]
        title = parts[0].name if len(parts) == 1 else ""
        origin = ", ".join(dict.fromkeys(part.origin for part in parts))
        with blaming(origin):
            parts = choose(parts, options.get("components"))
            _refuse_unread(parts, given)
            if options.get("secret_from"):
                _take_secrets(parts, options["secret_from"])
            whole = _composed(parts, given, options.get("max_states", MAX_STATES))
            has_secrets = _replace_lists(whole, parts, given)
            if options.get("labels") is not None:
                whole.labels = _labels(whole, options["labels"])
            if not whole.initial:
                raise InputError("the model has no initial state; give one with --initial")
            doubts.warn_of_look_alikes(whole, parts)
            doubts.warn_of_secrets_everywhere(whole, parts, origin)
            if given.keys().isdisjoint(("observable", "unobservable")):
                doubts.warn_of_silent_looks(whole, parts, origin)
            fields = (
                "states",
                "events",
                "transitions",
                "costs",
                "labels",
                "components",
                *STATE_LISTS,
                *EVENT_LISTS,
            )
            return Loaded(Automaton(name=title, **{key: getattr(whole, key) for key in fields}), has_secrets)


def _given_lists(options: Mapping[str, Any]) -> dict[str, list[object]]:
    if options.get("secret_from") is not None:
        one_of("source of secrets", options["secret_from"], SECRET_SOURCES)
    for one, other in (("secret", "secret_from"), *COMPLEMENTS.items()):
        if options.get(one) is not None and options.get(other) is not None:
            raise InputError(f"give --{one} or --{other.replace('_', '-')}, not both")
    keys = (*STATE_LISTS, *EVENT_LISTS, *COMPLEMENTS)
    return {key: list(as_list(options[key], key)) for key in keys if options.get(key) is not None}


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes millions of tuples and no cycles; looking for cycles would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _replaced(given: Mapping[str, object]) -> set[str]:
    return {COMPLEMENTS.get(key, key) for key in given}


def _refuse_unread(parts: list[Draft], given: Mapping[str, object]) -> None:
    for part in parts:
        for key, why in part.unread.items():
            if key not in _replaced(given):
                raise InputError(f"{why}; give the list with --{key}")


def _take_secrets(parts: list[Draft], source: str) -> None:
    """A component that marks nothing has no say: else every state of the product would be secret."""
    for part in parts:
        marked = set() if part.marked_by_default else set(part.marked)
        if source == "unmarked":
            has_say = bool(marked) or (len(parts) == 1 and not part.marked_by_default)
            part.secret = [state for state in part.states if has_say and state not in marked]
        else:
            part.secret = part.forbidden if source == "forbidden" else [x for x in part.states if x in marked]
    if not any(part.secret for part in parts):
        finding = (
            "no state is forbidden"
            if source == "forbidden"
            else f"no state is {source} (a component that marks none has no say)"
        )
        raise InputError(f"{finding}, so there would be no secret state")


def _composed(parts: list[Draft], given: Mapping[str, list[object]], max_states: int) -> Draft:
    if len(parts) == 1:
        return replace(parts[0], components=(parts[0].as_component(alone=True),))
    for part in parts if "initial" in given else ():
        own = {f"{alias}:{state}": state for alias in part.aliases for state in part.states}
        starts = select("initial state", given["initial"], (), own, strict=False)
        part.initial = [own[name] for name in sorted(starts) if name in own] or part.initial
    whole = Product(parts, max_states).build(_replaced(given))
    whole.components = tuple(part.as_component(alone=False) for part in parts)
    return whole


def _labels(whole: Draft, given: object) -> dict[str, str]:
    """The label of each event, from pairs of a pattern and a label."""
    if not isinstance(given, Mapping | list):
        raise InputError(f"labels: expected a mapping from events to labels, not {given!r:.60}")
    vocabulary, labels = Vocabulary(whole.states, whole.events, whole.components), dict[str, str]()
    for pattern, label in given.items() if isinstance(given, Mapping) else given:
        for event in sorted(vocabulary.events("labelled event", [pattern])):
            if labels.setdefault(event, label) != label:
                raise InputError(f"the event {event!r} has two labels, {labels[event]!r} and {label!r}")
    return labels


def _replace_lists(whole: Draft, parts: list[Draft], given: Mapping[str, list[object]]) -> bool:
    """Put the given lists in place of the files' own, and return whether any secret was named."""
    has_secrets = any(part.secret for part in parts)
    if not given:
        return has_secrets
    vocabulary = Vocabulary(whole.states, whole.events, whole.components)
    for key, patterns in given.items():
        if key in STATE_LISTS:
            groups = vocabulary.state_groups(f"{key} state", patterns)
            has_secrets = bool(groups) if key == "secret" else has_secrets
            if (
                key == "initial" and len(parts) > 1
            ):  # `component:state` has already moved that component's start
                moved = {
                    f"{alias}:{state}" for part in parts for alias in part.aliases for state in part.initial
                }
                if not (groups := {name: states for name, states in groups.items() if name not in moved}):
                    continue
            setattr(whole, key, sorted(frozenset[str]().union(*groups.values())))
        else:
            events = vocabulary.events(f"{key} event", patterns)
            flagged = set(whole.events) - events if key in COMPLEMENTS else events
            setattr(whole, COMPLEMENTS.get(key, key), sorted(flagged))
    whole.unobservable = [*whole.unobservable, *(event for part in parts for event in part.empty_moves)]
    return has_secrets
