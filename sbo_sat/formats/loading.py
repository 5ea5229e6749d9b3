"""From files and flags to one checked plant."""

import gc
import os
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sbo_sat.automaton import EVENT_LISTS, STATE_LISTS, Automaton
from sbo_sat.errors import InputError
from sbo_sat.files import PathLike
from sbo_sat.formats.draft import Draft, warn
from sbo_sat.formats.product import MAX_STATES, Product
from sbo_sat.formats.registry import blaming, read_components
from sbo_sat.names import as_list, listed, one_of, select

Names = Iterable[str | int] | None
SECRET_SOURCES = ("marked", "unmarked", "forbidden")


def load(
    *paths: PathLike | Iterable[PathLike],
    secret: Names = None,
    initial: Names = None,
    marked: Names = None,
    unobservable: Names = None,
    uncontrollable: Names = None,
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
    if secret_from is not None:
        one_of("source of secrets", secret_from, SECRET_SOURCES)
        if secret is not None:
            raise InputError("give --secret or --secret-from, not both")
    files = [one for path in paths for one in ([path] if isinstance(path, str | os.PathLike) else path)]
    if not files:
        raise InputError("no model file was given")
    lists = zip(
        (*STATE_LISTS, *EVENT_LISTS), (initial, secret, marked, unobservable, uncontrollable), strict=True
    )
    given = {key: list(as_list(names, key)) for key, names in lists if names is not None}
    with _no_garbage_collection():
        parts = [part for path in files for part in read_components(path, format, encoding)]
        title = parts[0].name if len(parts) == 1 else ""
        with blaming(", ".join(dict.fromkeys(part.origin for part in parts))):
            parts = _chosen(parts, components)
            if secret_from:
                _take_secrets(parts, secret_from)
            whole = _single(parts[0], given) if len(parts) == 1 else _product(parts, given, max_states)
            for key in EVENT_LISTS:
                if key in given:
                    setattr(whole, key, select(f"{key} event", given[key], whole.events))
            if not whole.initial:
                raise InputError("the model has no initial state; give one with --initial")
            _warn_of_look_alikes(whole, parts)
            fields = ("states", "events", "transitions", "costs", *STATE_LISTS, *EVENT_LISTS)
            return Automaton(name=title, **{key: getattr(whole, key) for key in fields})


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


def _warn_of_look_alikes(whole: Draft, parts: list[Draft]) -> None:
    """One name typed in two ways makes two states or events, which can change a verdict."""
    for noun, origin, names in [("events", parts[0].origin, whole.events)] + [
        ("states", part.origin, part.states) for part in parts
    ]:
        first: dict[str, str] = {}
        pairs = [
            f"{seen!a} and {name!a}"
            for name in names
            if (seen := first.setdefault(_look(name), name)) != name
        ]
        if pairs:
            warn(origin, f"these {noun} look alike but are distinct: {listed(pairs, 3)}")


def _look(name: str) -> str:
    """Single letters keep their case: a and A are commonly two events."""
    plain = unicodedata.normalize("NFKC", name).strip().removesuffix(".")
    return plain.casefold() if len(plain) > 1 else plain


def _chosen(parts: list[Draft], patterns: Names) -> list[Draft]:
    """Name each component: after its file if it is alone in it, and else as the file does."""
    named: dict[str, Draft] = {}
    for part in parts:
        alone = sum(other.origin == part.origin for other in parts) == 1
        part.aliases = [name for name in (part.name, Path(part.origin).stem * alone) if name]
        stem = part.name = (part.aliases[-1] if part.aliases else "") or Path(part.origin).stem
        for number in range(2, len(named) + 2):
            part.name = f"{stem}_{number}" if part.name in named else part.name
        named[part.name] = part
    for part in parts:  # another name counts only where it is nobody else's
        others = [other for other in parts if other is not part]
        unique = [name for name in part.aliases if not any(name in (o.name, *o.aliases) for o in others)]
        named |= dict.fromkeys(unique, part)
    for part in parts:
        part.aliases = [name for name, owner in named.items() if owner is part]
    if patterns is not None:
        wanted = select("component", patterns, named)
        chosen = [part for part in parts if wanted.intersection(part.aliases)]
    else:
        chosen = [part for part in parts if part.in_system]
        if left_out := [part for part in parts if not part.in_system]:
            warn(
                left_out[0].origin, f"properties are no part of the plant: {listed(p.name for p in left_out)}"
            )
    if not chosen:
        raise InputError(f"no component is chosen; choose with --component from: {listed(named)}")
    return chosen


def _take_secrets(parts: list[Draft], source: str) -> None:
    for part in parts:
        marked = set(part.marked)
        unmarked = [state for state in part.states if state not in marked]
        part.secret = {"marked": part.marked, "unmarked": unmarked, "forbidden": part.forbidden}[source]
    if not any(part.secret for part in parts):
        raise InputError(f"no state is {source}, so there would be no secret state")


def _single(part: Draft, given: dict[str, list[object]]) -> Draft:
    for key in STATE_LISTS:
        if key in given:
            whole, (own,) = _states(key, given[key], part.states, [part])
            setattr(part, key, whole | own)
    return part


def _product(parts: list[Draft], given: dict[str, list[object]], max_states: int) -> Draft:
    if "initial" in given:
        for part, own in zip(
            parts, _states("initial", given["initial"], (), parts, strict=False)[1], strict=True
        ):
            part.initial = list(own) or part.initial
    product = Product(parts, max_states)
    whole = product.build(replaced=given)
    for key in STATE_LISTS:
        if key in given:
            names, own_states = _states(key, given[key], whole.states, parts)
            if key != "initial":
                setattr(whole, key, names.union(product.having(any, own_states)))
            elif names:
                whole.initial = list(names)
    return whole


def _states(
    key: str, patterns: list[object], whole: Collection[str], parts: list[Draft], strict: bool = True
) -> tuple[set[str], list[set[str]]]:
    """The states that patterns choose in the whole plant, and as `component:state` in each component."""
    names = dict.fromkeys(whole)
    prefixed = any(":" in str(pattern) for pattern in patterns)
    qualified = {
        f"{alias}:{state}": (number, state)
        for number, part in enumerate(parts if prefixed else ())
        for alias in part.aliases
        for state in part.states
    }
    own: list[set[str]] = [set() for _ in parts]
    chosen = select(f"{key} state", patterns, names, qualified, strict=strict)
    for name in chosen.difference(names):
        own[qualified[name][0]].add(qualified[name][1])
    return set(chosen.intersection(names)), own
