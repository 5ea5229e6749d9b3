"""Seeded families of plants, for studies and benchmarks."""

import inspect
import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sbo_sat.automaton import Automaton
from sbo_sat.errors import InputError
from sbo_sat.support.names import is_whole, one_of

Row = tuple[str, str, str]
_SHARES = ("nondeterminism", "secret", "initial", "hidden", "controllable", "missing")
_RANGES: dict[str, tuple[float, float]] = dict.fromkeys(_SHARES, (0, 1)) | {
    "states": (2, 10_000_000),
    "events": (1, 100_000),
    "density": (1, 1_000),
    "side": (2, 3_000),
    "sensors": (1, 100_000),
    "depth": (1, 100_000),
}


def generate(family: str, seed: int = 0, **knobs: float) -> Automaton:
    """A plant of a family. The seed fixes it, and the shares change its flags but not its shape."""
    settings = checked_knobs(family, knobs)
    if not is_whole(seed) or seed < 0:
        raise InputError(f"a seed is a whole number of 0 or more, not {seed!r}")
    name = " ".join([family, *(f"{knob}={value}" for knob, value in settings.items()), f"seed={seed}"])
    return Automaton.from_dict(FAMILIES[family](random.Random(int(seed)), **settings) | {"name": name})


def defaults(family: str) -> dict[str, float]:
    parameters = inspect.signature(FAMILIES[one_of("family", family, FAMILIES)]).parameters
    return {name: parameter.default for name, parameter in parameters.items() if name != "rng"}


def checked_knobs(family: str, knobs: Mapping[str, object]) -> dict[str, float]:
    """All the knobs of a family, with defaults for those not given."""
    settings = defaults(family)
    for knob, value in knobs.items():
        whole = isinstance(settings[one_of(f"knob of {family}", knob, settings)], int)
        low, high = _RANGES[knob]
        if (
            not (is_whole(value) or (isinstance(value, float) and not whole))
            or not low <= float(value) <= high
        ):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{knob} must be {kind} from {low:,} to {high:,}, not {value!r}")
        settings[knob] = int(value) if whole else float(value)
    if settings.get("density", 0) > settings.get("events", 0):
        raise InputError(f"density ({settings['density']}) cannot exceed events ({settings['events']})")
    return settings


def _random(
    rng: random.Random,
    states: int = 20,
    events: int = 10,
    density: float = 2.0,
    nondeterminism: float = 0.2,
    secret: float = 0.15,
    initial: float = 0.1,
    hidden: float = 0.2,
    controllable: float = 0.7,
) -> dict[str, Any]:
    """Random transitions, `density` for each state, with every state reachable."""
    names, alphabet = [f"s{number}" for number in range(states)], [f"e{number}" for number in range(events)]
    rows = _shape(rng, names, alphabet, density, nondeterminism)
    others = _shuffled(rng, names[1:])
    return {
        "transitions": rows,
        "initial": [names[0], *others[::-1][: max(0, _count(initial, names) - 1)]],
        "secret": others[: max(1, _count(secret, names))],
        "marked": [names[0]],
    } | _event_flags(rng, alphabet, hidden, controllable)


def _building(
    rng: random.Random,
    side: int = 6,
    sensors: int = 8,
    secret: float = 0.06,
    initial: float = 1.0,
    hidden: float = 0.1,
    controllable: float = 1.0,
) -> dict[str, Any]:
    """A walker on side x side rooms. Entering a room trips its sensor; a `hidden` share have none."""
    rooms = {(row, column): f"r{row}_{column}" for row in range(side) for column in range(side)}
    alphabet, names = [f"z{number}" for number in range(sensors)], list(rooms.values())
    reports = {room: rng.choice(alphabet) for room in names}
    reports |= dict.fromkeys(_shuffled(rng, names)[: _count(hidden, names)], "quiet")
    order, secrets = _shuffled(rng, names), min(len(names) - 1, max(1, _count(secret, names)))
    steps = ((0, 1), (1, 0), (0, -1), (-1, 0))
    doors = [
        (name, rooms.get((row + down, column + right)))
        for (row, column), name in rooms.items()
        for down, right in steps
    ]
    return {
        "transitions": [(room, reports[beyond], beyond) for room, beyond in doors if beyond],
        "events": [*alphabet, "quiet"],
        "initial": order[secrets:][: max(1, _count(initial, names))],
        "secret": order[:secrets],
        "marked": order[-1:],
        "unobservable": ["quiet"],
        "uncontrollable": ["quiet", *_shuffled(rng, alphabet)[_count(controllable, alphabet) :]],
    }


def _decoy(
    rng: random.Random,
    states: int = 20,
    events: int = 6,
    density: float = 1.5,
    nondeterminism: float = 0.1,
    missing: float = 0.05,
    secret: float = 0.3,
    initial: float = 0.2,
    hidden: float = 0.0,
    controllable: float = 0.85,
) -> dict[str, Any]:
    """A random plant beside a copy that has no secrets and lacks a `missing` share of the transitions."""
    plant = _random(rng, states, events, density, nondeterminism, secret, initial, hidden, controllable)
    copied = _shuffled(rng, plant["transitions"])[_count(missing, plant["transitions"]) :]
    plant["transitions"] += [(f"d{source[1:]}", event, f"d{target[1:]}") for source, event, target in copied]
    plant["initial"] += [f"d{state[1:]}" for state in plant["initial"]]
    plant["marked"].append("d0")
    return plant


def _blowup(rng: random.Random, depth: int = 10) -> dict[str, Any]:
    """An opaque plant whose observer has 2^depth states: it remembers the last `depth` events."""
    rows = [(0, "a", 0), (0, "b", 0), (0, "a", 1), (depth, "u", "secret"), ("secret", "b", 0)]
    rows += [(number, event, number + 1) for number in range(1, depth) for event in "ab"]
    return {"initial": [0], "secret": ["secret"], "unobservable": ["u"], "transitions": rows}


FAMILIES: dict[str, Callable[..., dict[str, Any]]] = {
    "random": _random,
    "building": _building,
    "decoy": _decoy,
    "blowup": _blowup,
}


def _shape(
    rng: random.Random, names: list[str], alphabet: list[str], density: float, repeats: float
) -> list[Row]:
    """A random tree and then random edges. A share `repeats` reuse an event that their source has."""
    rows: dict[Row, None] = {}
    used: list[list[str]] = [[] for _ in names]
    while len(rows) < round(density * len(names)):
        growing = len(rows) + 1 < len(names)
        source = rng.randrange(len(rows) + 1 if growing else len(names))
        target = len(rows) + 1 if growing else rng.randrange(len(names))
        # Now and then a fresh event is taken all the same, or a small plant could run out of repeats.
        if used[source] and rng.random() < min(repeats, 0.999):
            event = rng.choice(used[source])
        elif (event := rng.choice(alphabet)) in used[source]:
            continue
        else:
            used[source].append(event)
        rows[names[source], event, names[target]] = None
    return list(rows)


def _event_flags(
    rng: random.Random, alphabet: list[str], hidden: float, controllable: float
) -> dict[str, Any]:
    return {
        "events": alphabet,
        "unobservable": _shuffled(rng, alphabet)[: _count(hidden, alphabet)],
        "uncontrollable": _shuffled(rng, alphabet)[_count(controllable, alphabet) :],
    }


def _shuffled(rng: random.Random, items: Sequence[Any]) -> list[Any]:
    return rng.sample(items, len(items))


def _count(share: float, items: Sequence[object]) -> int:
    return math.floor(share * len(items) + 0.5)
