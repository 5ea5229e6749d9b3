"""From files and options to one checked plant."""

import gc
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, cast

from sbo_sat.automaton import COMPLEMENTS, EVENT_LISTS, SECRET_KEYS, STATE_LISTS, Automaton
from sbo_sat.errors import InputError, ModelWarning
from sbo_sat.formats.draft import Draft, warn
from sbo_sat.formats.registry import blaming, read_components
from sbo_sat.formats.variables import Variable
from sbo_sat.networks import model_warnings
from sbo_sat.networks.overrides import (
    move_starts,
    replace_histories,
    replace_lists,
    take_secrets,
    values_named,
    without_empty_moves,
)
from sbo_sat.networks.product import MAX_STATES, Product
from sbo_sat.networks.selection import choose
from sbo_sat.support.files import PathLike
from sbo_sat.support.names import as_list, listed, one_of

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
    non_secret: Names = None,
    secret_language: PathLike | Automaton | None = None,
    secret_pairs: Iterable[tuple[str | int, str | int]] | None = None,
    secret_from: str | None = None,
    components: Names = None,
    format: str | None = None,
    encoding: str | None = None,
    max_states: int = MAX_STATES,
) -> Automaton:
    """Read a plant. Several files, or several automata in one file, mean their synchronous product.

    Each list replaces the file's own. An entry of a list is a name, or names and globs between commas. In
    a product, `component:state` means every state with that part, and `component:*` all the events of a
    component.

    Args:
        *paths: The files. "-" is standard input.
        secret: The secret states.
        initial: The initial states.
        marked: The marked states.
        unobservable: The events that the intruder cannot see.
        uncontrollable: The events that cannot be disabled.
        observable: The events that the intruder sees, in place of `unobservable`.
        controllable: The events that can be disabled, in place of `uncontrollable`.
        labels: What the intruder sees of an event, where that is not its name.
        non_secret: Only these states give cover. For `cso`, `iso`, `k-so` and `inf-so`.
        secret_language: An automaton, or its file. The plant is in secret while its events so far are a
            word that this marks.
        secret_pairs: The plant is in secret while its start and its present state are such a pair.
        secret_from: Take the secret states from the file's flags: `marked`, `unmarked` or `forbidden`.
        components: The automata to compose; all by default.
        format: `json`, `fsm`, `gen`, `xml`, `wmod`, `xmd`, `csv` or `tsv`; by default, the extension.
        encoding: The files' code page, if it is not UTF-8.
        max_states: The largest product to build.

    Returns:
        The plant. What the reader ignored or assumed is a `ModelWarning`.

    Raises:
        InputError: A file or an argument is wrong. The message names the file, the place and the cause.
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
            for part in parts if len(parts) > 1 else ():
                part.spell_out()
            parts = choose(parts, options.get("components"))
            _refuse_unread(parts, given)
            whole = _composed(parts, given, options)
            has_secrets = replace_lists(whole, parts, given)
            has_secrets = replace_histories(whole, options, has_secrets, _language(options, whole, origin))
            if not whole.initial:
                raise InputError("the model has no initial state; give one with --initial")
            model_warnings.warn_of_look_alikes(whole, parts)
            model_warnings.warn_of_secrets_everywhere(whole, parts, origin)
            if given.keys().isdisjoint(("observable", "unobservable")):
                model_warnings.warn_of_silent_looks(whole, parts, origin)
            fields = (
                "states",
                "events",
                "costs",
                "labels",
                "components",
                *STATE_LISTS,
                *EVENT_LISTS,
                *SECRET_KEYS,
            )
            return Loaded(
                Automaton(
                    name=title,
                    transitions=cast(Any, whole.numbering or whole.transitions),
                    **{key: getattr(whole, key) for key in fields},
                ),
                has_secrets,
            )


def read_language(path: PathLike, encoding: str | None) -> Automaton:
    """A secret language, with its empty moves taken out."""
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # they are about plants
        empty = {event for part in read_components(path, None, encoding) for event in part.empty_moves}
        return without_empty_moves(load(path, encoding=encoding), empty)


def _given_lists(options: Mapping[str, Any]) -> dict[str, Any]:
    if options.get("secret_from") is not None:
        one_of("source of secrets", options["secret_from"], SECRET_SOURCES)
    for one, other in (("secret", "secret_from"), *COMPLEMENTS.items()):
        if options.get(one) is not None and options.get(other) is not None:
            raise InputError(f"give --{one} or --{other.replace('_', '-')}, not both")
    keys = (*STATE_LISTS, "non_secret", *EVENT_LISTS, *COMPLEMENTS)
    lists = {key: list(as_list(options[key], key)) for key in keys if options.get(key) is not None}
    return lists | ({} if options.get("labels") is None else {"labels": options["labels"]})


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


def _composed(parts: list[Draft], given: Mapping[str, object], options: Mapping[str, Any]) -> Draft:
    for part in parts:
        if isinstance(part, Variable):
            part.admit(values_named(part, [*given.values(), options.get("secret_pairs")]))
    product = None
    if len(parts) > 1 or not parts[0].stands_alone():
        move_starts(parts, given.get("initial", ()))
        product = Product(parts, options.get("max_states", MAX_STATES), _replaced(given))
    if options.get("secret_from"):
        take_secrets(parts, options["secret_from"])
    return (
        product.finished() if product else replace(parts[0], components=(parts[0].as_component(alone=True),))
    )


def _language(options: Mapping[str, Any], whole: Draft, origin: str) -> Automaton | None:
    source = language = options.get("secret_language")
    if source is None:
        return None
    if not isinstance(source, Automaton):
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"secret_language: expected a path or an automaton, not {source!r:.60}")
        language = read_language(source, options.get("encoding"))
    assert isinstance(language, Automaton)
    if strays := set(language.events).difference(whole.events):
        warn(
            origin,
            f"the plant lacks these events of the secret language, so they never happen: {listed(strays)}",
        )
    return language
