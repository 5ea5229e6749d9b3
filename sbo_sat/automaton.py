"""The plant: an immutable, validated nondeterministic automaton."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from sbo_sat.components import Component, parts_of
from sbo_sat.errors import InputError
from sbo_sat.support.display import Displayed
from sbo_sat.support.graphs import reach
from sbo_sat.support.names import as_list, as_name, as_names, is_whole, one_of, unknown

FORMAT = 1
STATE_LISTS = ("initial", "secret", "marked")
EVENT_LISTS = ("unobservable", "uncontrollable")
_NAME_LISTS = ("states", "events", *STATE_LISTS, *EVENT_LISTS)
COMPLEMENTS = {"observable": "unobservable", "controllable": "uncontrollable"}
SECRET_KEYS = ("non_secret", "secret_language", "secret_pairs")
_KEYS = (
    "format",
    "name",
    *_NAME_LISTS,
    *COMPLEMENTS,
    "transitions",
    "costs",
    "labels",
    *SECRET_KEYS,
    "components",
)


class Transition(NamedTuple):
    source: str
    event: str
    target: str

    def __str__(self) -> str:
        return f"{self.source} -{self.event}-> {self.target}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Automaton(Displayed):
    """A plant with its secret states and the flags of its events.

    States, events and transitions are held sorted and without repeats, so two descriptions of one
    plant are equal. `states` and `events` need only name what no transition does.
    """

    initial: frozenset[str]
    transitions: tuple[Transition, ...]
    secret: frozenset[str] = frozenset()
    marked: frozenset[str] = frozenset()
    unobservable: frozenset[str] = frozenset()
    uncontrollable: frozenset[str] = frozenset()
    states: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    costs: Mapping[Transition, int] = field(default_factory=dict, hash=False)
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    non_secret: frozenset[str] | None = None
    secret_language: "Automaton | None" = None
    secret_pairs: tuple[tuple[str, str], ...] = ()
    name: str = field(default="", compare=False)
    supervisor: bool = field(default=False, compare=False)
    components: tuple[Component, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        values: dict[str, Any] = {key: frozenset(as_names(getattr(self, key), key)) for key in _NAME_LISTS}
        transitions = sorted(dict.fromkeys(as_transitions(self.transitions, "transitions")))
        sources, events, targets = ([t[i] for t in transitions] for i in range(3))
        known_states = values["states"].union(values["initial"], sources, targets)
        known_events = values["events"].union(events)
        if not values["initial"]:
            raise InputError("the model has no initial state")
        for keys, noun, known in ((STATE_LISTS, "state", known_states), (EVENT_LISTS, "event", known_events)):
            for key in keys:
                if strays := values[key] - known:
                    raise unknown(f"{key} {noun}", min(strays), sorted(known))
        if not isinstance(self.name, str):
            raise InputError(f"name: expected a string, not {self.name!r:.60}")
        values.update(
            transitions=tuple(transitions),
            states=tuple(sorted(known_states)),
            events=tuple(sorted(known_events)),
            costs=MappingProxyType(_checked_costs(self.costs, transitions)),
            labels=MappingProxyType(_checked_labels(self.labels, known_events)),
            **_checked_secrets(self, values["secret"], known_states),
        )
        for key, value in values.items():
            object.__setattr__(self, key, value)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Automaton":
        """Build a plant from the keys of the JSON model file."""
        return cls(**fields_from_dict(data))

    def to_dict(self) -> dict[str, Any]:
        """The keys of the JSON model file."""
        data: dict[str, Any] = {"format": FORMAT} | ({"name": self.name} if self.name else {})
        data |= {key: sorted(getattr(self, key)) for key in _NAME_LISTS}
        data["transitions"] = [list(t) for t in self.transitions]
        if self.costs:
            data["costs"] = [[*t, cost] for t, cost in self.costs.items()]
        if self.labels:
            data["labels"] = dict(self.labels)
        if self.non_secret is not None:
            data["non_secret"] = sorted(self.non_secret)
        if self.secret_language:
            data["secret_language"] = self.secret_language.to_dict()
        if self.secret_pairs:
            data["secret_pairs"] = [list(pair) for pair in self.secret_pairs]
        components = self.components[0].components if len(self.components) == 1 else self.components
        if components:
            data["components"] = [component.to_dict() for component in components]
        return data

    def without(self, disabled: Iterable[Iterable[str]]) -> "Automaton":
        """The plant with these transitions removed. Every state and event stays."""
        gone = set(as_transitions(disabled, "disabled"))
        kept = tuple(t for t in self.transitions if t not in gone)
        if len(kept) + len(gone) != len(self.transitions):
            raise InputError(f"the model has no transition {min(gone.difference(self.transitions))}")
        # What is left is still sorted and valid, and checking it again would cost seconds on a large plant.
        smaller = object.__new__(Automaton)
        costs = MappingProxyType({t: cost for t, cost in self.costs.items() if t not in gone})
        vars(smaller).update(
            {f.name: getattr(self, f.name) for f in fields(self)}, transitions=kept, costs=costs
        )
        return smaller

    @property
    def has_secret_histories(self) -> bool:
        """Whether being in secret depends on the run so far, and not on the state alone."""
        return bool(self.secret_language or self.secret_pairs)

    def standing(self, state: str) -> int:
        """0 for a state that gives cover, 1 for a secret one, and 2 for a neutral one."""
        if state in self.secret:
            return 1
        return 0 if self.non_secret is None or state in self.non_secret else 2

    def label(self, event: str) -> str | None:
        """What the intruder sees of an event; None if it is hidden."""
        return None if event in self.unobservable else self.labels.get(event, event)

    def observation(self, run: Iterable[Transition]) -> tuple[str, ...]:
        """What the intruder sees of a run."""
        return tuple(label for transition in run if (label := self.label(transition.event)))

    def cost(self, transition: Transition) -> int:
        return self.costs.get(transition, 1)

    def cost_of(self, disabled: Iterable[Transition], objective: str = "cost") -> int:
        """The cost of a disabling set, or for `kept` that of all the reachable transitions it loses."""
        gone = set(disabled)
        if objective == "kept":
            alive = reach(
                self.initial, lambda state: [t.target for t in self.outgoing(state) if t not in gone]
            )
            gone.update(t for state in self.reachable.difference(alive) for t in self.outgoing(state))
            gone = {t for t in gone if t.source in self.reachable}
        return sum(map(self.cost, gone))

    def outgoing(self, state: str) -> tuple[Transition, ...]:
        return self._outgoing.get(state, ())

    @cached_property
    def reachable(self) -> frozenset[str]:
        """The states that some run gets to."""
        return frozenset(reach(self.initial, lambda state: [t.target for t in self.outgoing(state)]))

    @cached_property
    def _outgoing(self) -> dict[str, tuple[Transition, ...]]:
        grouped: dict[str, list[Transition]] = {}
        for transition in self.transitions:
            grouped.setdefault(transition.source, []).append(transition)
        return {state: tuple(transitions) for state, transitions in grouped.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Automaton.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        sizes = f"{len(self.states)} states, {len(self.secret)} secret, {len(self.transitions)} transitions"
        return f"<Automaton {self.name + ': ' if self.name else ''}{sizes}>"


def as_transitions(rows: Any, place: str) -> list[Transition]:
    transitions = []
    new = tuple.__new__  # twice as quick as Transition(...), which shows on large files
    for number, row in enumerate(as_list(rows, place), 1):
        if not isinstance(row, list | tuple):
            row = _unpacked(row)
        if not isinstance(row, list | tuple) or len(row) != 3:
            raise InputError(f"{place}, row {number}: expected [source, event, target], not {row!r:.60}")
        source, event, target = row
        if not (type(source) is type(event) is type(target) is str and source and event and target):
            row = [as_name(value, f"{place}, row {number}") for value in row]
        transitions.append(row if type(row) is Transition else new(Transition, row))
    return transitions


def _unpacked(row: Any) -> Any:
    """A row of a NumPy array as a list."""
    return row.tolist() if hasattr(row, "tolist") else row


def fields_from_dict(data: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Automaton` for a JSON model, with the shape of each checked."""
    if not isinstance(data, Mapping):
        raise InputError(f"a model is an object with 'initial' and 'transitions', not {data!r:.60}")
    version = data.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InputError(f"format {version!r:.20} is not one that this release reads (it reads {FORMAT})")
    for key in data:
        one_of("key", key, _KEYS)
    for key in ("initial", "transitions"):
        if key not in data:
            raise InputError(f"the required key {key!r} is missing")
    costs: dict[Transition, Any] = {}
    for number, row in enumerate(as_list(data.get("costs", ()), "costs"), 1):
        place, row = f"costs, row {number}", _unpacked(row)
        if not isinstance(row, list | tuple) or len(row) != 4:
            raise InputError(f"{place}: expected [source, event, target, cost], not {row!r:.60}")
        transition = Transition(*as_names(row[:3], place))
        if costs.setdefault(transition, row[3]) != row[3]:
            raise InputError(f"{place}: {transition} already has the cost {costs[transition]}")
    values: dict[str, Any] = {key: as_names(data.get(key, ()), key) for key in _NAME_LISTS}
    values["transitions"] = transitions = as_transitions(data["transitions"], "transitions")
    for key, opposite in COMPLEMENTS.items():
        if key in data:
            if opposite in data:
                raise InputError(f"give {key!r} or {opposite!r}, not both")
            events = dict.fromkeys([*values["events"], *(t.event for t in transitions)])
            named = {one_of(f"{key} event", name, events) for name in as_names(data[key], key)}
            values[opposite] = [event for event in events if event not in named]
    components = tuple(map(Component.from_dict, as_list(data.get("components", ()), "components")))
    if components:
        for state in dict.fromkeys(
            [*values["states"], *values["initial"], *(t[end] for t in transitions for end in (0, 2))]
        ):
            parts_of(components, state)  # checks its name
    values["labels"] = _as_labels(data.get("labels", {}))
    if data.get("non_secret") is not None:
        values["non_secret"] = as_names(data["non_secret"], "non_secret")
    if (language := data.get("secret_language")) is not None:
        if isinstance(language, Mapping) and "secret_language" in language:
            raise InputError("secret_language: a language has no secret language of its own")
        values["secret_language"] = Automaton.from_dict(language)
    values["secret_pairs"] = _as_pairs(data.get("secret_pairs", ()))
    return values | {"costs": costs, "name": data.get("name", ""), "components": components}


def _as_pairs(rows: object) -> list[tuple[str, str]]:
    pairs = [as_names(row, "secret_pairs") for row in as_list(rows, "secret_pairs")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("secret_pairs: a pair is [initial, final]")
    return [(first, second) for first, second in pairs]


def _checked_secrets(model: Automaton, secret: frozenset[str], states: Collection[str]) -> dict[str, Any]:
    pairs = sorted(set(_as_pairs(model.secret_pairs)))
    for state in (state for pair in pairs for state in pair):
        one_of("state of a secret pair", state, states)
    covering = None
    if model.non_secret is not None:
        covering = frozenset(
            one_of("non-secret state", x, states) for x in as_names(model.non_secret, "non_secret")
        )
        if both := covering & secret:
            raise InputError(f"the state {min(both)!r} is both secret and non-secret")
    if not isinstance(model.secret_language, Automaton | None):
        raise InputError(f"secret_language: expected an automaton, not {model.secret_language!r:.60}")
    if model.secret_language and not model.secret_language.marked:
        raise InputError("the secret language marks no state, so it has no word")
    return {"non_secret": covering, "secret_pairs": tuple(pairs)}


def _as_labels(labels: object) -> dict[str, str]:
    if not isinstance(labels, Mapping):
        raise InputError(f"labels: expected a mapping from events to labels, not {labels!r:.60}")
    return {
        as_name(event, "labels"): as_name(label, f"the label of {event!r}") for event, label in labels.items()
    }


def _checked_labels(labels: object, events: Collection[str]) -> dict[str, str]:
    named = _as_labels(labels)
    for event in named:
        one_of("labelled event", event, events)
    return {event: named[event] for event in sorted(named) if named[event] != event}


def _checked_costs(costs: Mapping[Transition, int], transitions: list[Transition]) -> dict[Transition, int]:
    if not isinstance(costs, Mapping):
        raise InputError("costs: expected a mapping from transitions to positive integers")
    known = set(transitions) if costs else set()
    checked = dict(zip(as_transitions(list(costs), "costs"), costs.values(), strict=True))
    for transition, cost in checked.items():
        if transition not in known:
            raise InputError(f"costs: the model has no transition {transition}")
        if not _is_cost(cost):
            raise InputError(f"costs: the cost of {transition} must be a positive integer, not {cost!r:.20}")
    return {
        transition: int(checked[transition]) for transition in sorted(checked) if checked[transition] != 1
    }


def _is_cost(value: object) -> bool:
    if isinstance(value, float):  # as a spreadsheet or a data frame gives it
        return 1 <= value < 2**53 and value.is_integer()
    return is_whole(value) and value >= 1
