"""The models of the benchmarks."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

import sbo_sat

FAMILIES: dict[str, tuple[str, dict[str, float]]] = {
    "random-100": ("random", {"states": 100, "events": 8, "density": 3, "secret": 0.05, "controllable": 0.9}),
    "random-300": ("random", {"states": 300, "events": 8, "density": 3, "secret": 0.05, "controllable": 0.9}),
    "building-12": ("building", {"side": 12}),
    "building-30": ("building", {"side": 30, "sensors": 3, "secret": 0.01, "hidden": 0.15}),
    "decoy-2000": ("decoy", {"states": 2000, "controllable": 1}),
    "blowup-30": ("blowup", {"depth": 30}),
    "lookback-30": ("lookback", {"depth": 30}),
    "line-5": ("line", {"machines": 5}),
    "dining-5": ("dining", {"philosophers": 5}),
}
LARGE_AND_OPAQUE: dict[str, tuple[str, dict[str, float]]] = {
    "decoy-30000": ("decoy", {"states": 30_000, "missing": 0}),
    "line-7": ("line", {"machines": 7, "secret": 0.001, "hidden": 0.6}),
    "decoy-100000": ("decoy", {"states": 100_000, "missing": 0, "density": 3, "nondeterminism": 0}),
}


def write_opaque(name: str, folder: Path) -> Path:
    family, knobs = LARGE_AND_OPAQUE[name]
    sbo_sat.save(sbo_sat.generate(family, 1, **knobs), path := folder / f"{name}.json")
    return path


def write_families(folder: Path) -> None:
    for name, (family, knobs) in FAMILIES.items():
        data = sbo_sat.generate(family, 1, **knobs).to_dict()
        data.pop("components", None)  # a product is measured as one plain automaton
        (folder / f"{name}.json").write_text(json.dumps(data), encoding="utf-8")


MECHANISMS: list[tuple[str, str, dict[str, float]]] = [
    ("adding", "random", {"states": 20}),
    ("adding", "random", {"states": 40}),
    ("adding", "random", {"states": 90}),
    ("adding", "random", {"states": 300}),
    ("adding", "building", {"side": 9}),
    ("hiding", "random", {"states": 1000, "events": 80}),
    ("hiding", "random", {"states": 10_000, "events": 20}),
]


def write_mechanisms(folder: Path) -> Iterator[tuple[str, str, Path]]:
    """The kind of change, the recipe and the file of each."""
    for number, (by, family, knobs) in enumerate(MECHANISMS):
        sbo_sat.save(sbo_sat.generate(family, 1, **knobs), path := folder / f"mechanism{number}.json")
        yield by, " ".join([family, *(f"{knob}={value}" for knob, value in knobs.items())]), path


def write_large(states: int, form: str, folder: Path) -> Path:
    """Deterministic and opaque, so that the search must go through all of it."""
    knobs = {"events": 10, "density": 5, "nondeterminism": 0, "missing": 0, "secret": 0.05, "initial": 0}
    data = sbo_sat.generate("decoy", 1, states=states // 2, **knobs).to_dict()
    data["transitions"] += [["start", "left", "s0"], ["start", "right", "d0"]]
    data |= {"initial": ["start"], "unobservable": ["left", "right"]}
    with warnings.catch_warnings(action="ignore"):  # that the format has no place for secrets
        sbo_sat.save(sbo_sat.Automaton.from_dict(data), path := folder / f"large.{form}")
    return path


def write_rings(count: int, size: int, folder: Path) -> list[Path]:
    """Rings that share no event. Their product has size^count states, each with `count` transitions."""
    paths = [folder / f"ring{ring}.json" for ring in range(count)]
    for ring, path in enumerate(paths):
        rows = [[str(state), f"step{ring}", str((state + 1) % size)] for state in range(size)]
        path.write_text(json.dumps({"initial": ["0"], "transitions": rows}), encoding="utf-8")
    return paths


def write_fan(count: int, folder: Path) -> Path:
    """Hidden controllable events side by side. Each leads to a leak, one observation later."""
    hidden = [f"u{number}" for number in range(count)]
    rows = [["start", "go", "end"], ["secret", "tell", "secret"]]
    rows += [row for event in hidden for row in (["start", event, event], [event, "go", "secret"])]
    data = {"initial": ["start"], "secret": ["secret"], "transitions": rows}
    flags = {"unobservable": hidden, "uncontrollable": ["go", "tell"]}
    (path := folder / f"fan-{count}.json").write_text(json.dumps(data | flags), encoding="utf-8")
    return path
