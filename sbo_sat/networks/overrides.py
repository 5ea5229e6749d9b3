"""Puts what the options say in place of what the files say."""

import itertools
import re
from collections.abc import Collection, Mapping
from typing import Any

from sbo_sat.automaton import COMPLEMENTS, STATE_LISTS, Automaton, Transition
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft
from sbo_sat.formats.variables import Variable
from sbo_sat.support.graphs import reach
from sbo_sat.support.names import as_list
from sbo_sat.support.patterns import select
from sbo_sat.vocabulary import Vocabulary


def take_secrets(parts: list[Draft], source: str) -> None:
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


def move_starts(parts: list[Draft], patterns: object) -> None:
    """In a list of initial states, `component:state` says where that component starts."""
    for part in parts if patterns else ():
        own = {f"{alias}:{state}": state for alias in part.aliases for state in part.states}
        starts = select("initial state", patterns, (), own, strict=False)
        conditions = [
            one.strip() for name in as_list(patterns, "initial") for one in re.split("[&,]", str(name))
        ]
        part.initial = [own[name] for name in sorted({*starts, *conditions}) if name in own] or part.initial


def values_named(variable: Variable, lists: object) -> list[int]:
    """The numbers that options give a variable. In a huge range, they are otherwise unknown until reached."""
    pattern = "|".join(map(re.escape, variable.aliases))
    numbers = map(int, re.findall(rf"(?:{pattern}):(-?[0-9]{{1,30}})", str(lists)))
    return [number for number in numbers if variable.allows(number)]


def replace_lists(whole: Draft, parts: list[Draft], given: Mapping[str, Any]) -> bool:
    """Put the given lists in place of the files' own, and return whether any secret state was named."""
    has_secrets = any(part.secret for part in parts)
    if not given:
        return has_secrets
    vocabulary = Vocabulary(whole.states, whole.events, whole.components)
    for key, patterns in given.items():
        if key == "labels":
            whole.labels = _labels(vocabulary, patterns)
        elif key == "initial" and len(parts) > 1:
            groups = vocabulary.state_groups("initial state", patterns, bare=False)
            whole_states = [name for name, states in groups.items() if name in states]
            if unreached := [name for name, states in groups.items() if not states]:
                raise InputError(
                    f"the product never gets to {unreached[0]!r}; start each component with component:state"
                )
            whole.initial = whole_states or whole.initial
        elif key in (*STATE_LISTS, "non_secret"):
            groups = vocabulary.state_groups(
                f"{key.replace('_', '-')} state", patterns, bare=key != "initial"
            )
            has_secrets = bool(groups) if key == "secret" else has_secrets
            setattr(whole, key, sorted(frozenset[str]().union(*groups.values())))
        else:
            events = vocabulary.events(f"{key} event", patterns)
            flagged = set(whole.events) - events if key in COMPLEMENTS else events
            setattr(whole, COMPLEMENTS.get(key, key), sorted(flagged))
    whole.unobservable = [*whole.unobservable, *(event for part in parts for event in part.empty_moves)]
    return has_secrets


def replace_histories(
    whole: Draft, options: Mapping[str, Any], has_secrets: bool, language: Automaton | None
) -> bool:
    """The secrets that options state, in whatever way, replace all that the files state.

    Return whether there is any secret now.
    """
    pairs = options.get("secret_pairs")
    of_states = options.get("secret") is not None or options.get("secret_from") is not None
    if not of_states and language is None and pairs is None:
        return has_secrets or bool(whole.secret_language or whole.secret_pairs)
    if not of_states:
        whole.secret, has_secrets = [], False
    whole.secret_language, whole.secret_pairs = language, []
    vocabulary = Vocabulary(whole.states, whole.events, whole.components) if pairs else None
    for pair in as_list(pairs or (), "secret_pairs"):
        if vocabulary is None or len(names := list(as_list(pair, "secret_pairs"))) != 2:
            raise InputError(f"secret_pairs: a pair is (initial, final), not {pair!r:.60}")
        starts, ends = (vocabulary.states("state of a secret pair", [name]) for name in names)
        whole.secret_pairs += itertools.product(starts.intersection(whole.initial), ends)
        has_secrets = True
    return has_secrets or language is not None


def without_empty_moves(language: Automaton, empty: Collection[str]) -> Automaton:
    """The same marked words, and nothing else of the automaton."""

    def closure(state: str) -> list[str]:
        return reach([state], lambda x: [t.target for t in language.outgoing(x) if t.event in empty])

    return Automaton(
        initial=frozenset(state for start in language.initial for state in closure(start)),
        transitions=tuple(
            Transition(source, event, state)
            for source, event, target in language.transitions
            if event not in empty
            for state in closure(target)
        ),
        marked=language.marked,
        states=language.states,
        events=tuple(event for event in language.events if event not in empty),
    )


def _labels(vocabulary: Vocabulary, given: object) -> dict[str, str]:
    """The label of each event, from pairs of a pattern and a label."""
    if not isinstance(given, Mapping | list):
        raise InputError(f"labels: expected a mapping from events to labels, not {given!r:.60}")
    labels: dict[str, str] = {}
    for pattern, label in given.items() if isinstance(given, Mapping) else given:
        for event in sorted(vocabulary.events("labelled event", [pattern])):
            if labels.setdefault(event, label) != label:
                raise InputError(f"the event {event!r} has two labels, {labels[event]!r} and {label!r}")
    return labels
