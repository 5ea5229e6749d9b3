"""A study file, checked whole before anything runs, and the runs that it asks for."""

import hashlib
import itertools
import json
import math
import tomllib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from sbo_sat.automaton import COMPLEMENTS, EVENT_LISTS, STATE_LISTS, Automaton
from sbo_sat.errors import InputError, ModelWarning
from sbo_sat.exact.task import METHODS, OBJECTIVES
from sbo_sat.experiments.generators import checked_knobs, defaults
from sbo_sat.formats import load
from sbo_sat.formats.loading import read_plant
from sbo_sat.formats.registry import READERS, blaming
from sbo_sat.notions import ask, notion_named
from sbo_sat.support.budget import MAX_NODES, MEMORY_LIMIT, Budget
from sbo_sat.support.files import PathLike, read_text
from sbo_sat.support.names import one_of

_LIMITS = {"time_limit": 60, "max_nodes": MAX_NODES, "memory_limit": MEMORY_LIMIT}
_KEYS = ("name", "notions", "k", "methods", "objectives", "seeds", *_LIMITS, "generator", "models")
_LOAD_KEYS = (
    *STATE_LISTS,
    *EVENT_LISTS,
    *COMPLEMENTS,
    "labels",
    "non_secret",
    "secret_pairs",
    "secret_from",
    "components",
    "encoding",
    "max_states",
)


class Generated(NamedTuple):
    family: str
    knobs: dict[str, float]
    seed: int


class Stored(NamedTuple):
    """The model travels with the run, since a worker may not see the folder."""

    file: str
    model: Automaton


class Run(NamedTuple):
    number: int
    source: Generated | Stored
    notion: str
    k: int | None
    method: str
    objective: str
    limits: dict[str, Any]


@dataclass(frozen=True)
class GeneratorGrid:
    family: str
    knobs: dict[str, list[float]]
    seeds: Sequence[int]

    def __len__(self) -> int:
        return math.prod(map(len, self.knobs.values())) * len(self.seeds)

    def sources(self, first: int) -> Iterator[Generated]:
        """With a count of seeds, each setting gets its own: the intervals need independent plants."""
        stride = len(self.seeds) if isinstance(self.seeds, range) else 0
        every = (
            Generated(self.family, dict(zip(self.knobs, values, strict=True)), number * stride + seed)
            for number, values in enumerate(itertools.product(*self.knobs.values()))
            for seed in self.seeds
        )
        return itertools.islice(every, first, None)

    def identity(self) -> dict[str, Any]:
        seeds = len(self.seeds) if isinstance(self.seeds, range) else self.seeds
        return {"family": self.family, "knobs": self.knobs, "seeds": seeds}


@dataclass(frozen=True)
class ModelFolder:
    folder: Path
    digests: dict[str, str]
    options: dict[str, Any]

    def __len__(self) -> int:
        return len(self.digests)

    def sources(self, first: int) -> Iterator[Stored]:
        for file in itertools.islice(self.digests, first, None):
            with warnings.catch_warnings(action="ignore", category=ModelWarning):  # given when it was checked
                model = load(self.folder / file, **self.options)
            yield Stored(file, model)

    def identity(self) -> dict[str, Any]:
        return {"sha256": self.digests, "options": self.options}


@dataclass(frozen=True)
class Study:
    name: str
    models: GeneratorGrid | ModelFolder
    jobs: list[tuple[str, int | None, str, str]]  # for each model: notion, K, method and objective
    limits: dict[str, Any]

    def __len__(self) -> int:
        return len(self.models) * len(self.jobs)

    def runs(self, first: int) -> Iterator[Run]:
        skipped = first // len(self.jobs)
        sources: Iterator[Generated | Stored] = self.models.sources(skipped)
        for index, source in enumerate(sources, skipped):
            for number, job in enumerate(self.jobs, index * len(self.jobs)):
                if number >= first:
                    yield Run(number, source, *job, self.limits)

    def identity(self) -> dict[str, Any]:
        """All that decides the rows, as JSON would give it back."""
        jobs = [list(job) for job in self.jobs]
        return {"name": self.name, "models": self.models.identity(), "jobs": jobs, "limits": self.limits}


def read_study(path: PathLike, quick: bool = False) -> Study:
    with blaming(path):
        try:
            data = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        for key in data:
            one_of("key", key, (*_KEYS, "quick"))
        overrides = _table(data, "quick") if "quick" in data else None
        if overrides is None and quick:
            raise InputError("--quick needs a [quick] table with the values to change")
        data.pop("quick", None)
        study = _study(data, Path(path))
        if overrides is None:
            return study
        with blaming("[quick]"):  # checked even when it is not used
            for key, value in overrides.items():
                nested = isinstance(data.get(one_of("key", key, _KEYS)), dict) and isinstance(value, dict)
                data[key] = data[key] | value if nested else value
            with warnings.catch_warnings(action="ignore", category=ModelWarning):
                quick_study = _study(data, Path(path))
        return quick_study if quick else study


def _study(data: dict[str, Any], path: Path) -> Study:
    if ("generator" in data) == ("models" in data):
        raise InputError("a study needs either a [generator] table or a [models] table")
    if "notions" not in data:
        raise InputError("the required key 'notions' is missing")
    notions = [notion_named(name) for name in _values(data, "notions")]
    ks = _values(data, "k") if "k" in data else [None]
    if "k" in data and not any(notion.takes_k for notion in notions):
        raise InputError("k: none of the notions takes a K")
    with blaming("k"):
        questions = [ask(notion.name, k) for notion in notions for k in (ks if notion.takes_k else [None])]
    methods = [
        one_of("method", name, METHODS) for name in _values({"methods": ["greedy", "auto"]} | data, "methods")
    ]
    objectives = [
        one_of("objective", name, OBJECTIVES) for name in _values({"objectives": "cost"} | data, "objectives")
    ]
    # Greedy ignores the objective, so it runs once.
    ways = [
        (method, objective)
        for method in methods
        for objective in (["cost"] if method == "greedy" else objectives)
    ]
    limits = {key: data.get(key, default) for key, default in _LIMITS.items()}
    Budget(**limits)  # checks them
    if not isinstance(name := data.get("name", path.stem), str) or not name.isprintable():
        raise InputError(f"name: expected one line of text, not {name!r}")
    models = _grid(data) if "generator" in data else _folder(data, path.parent)
    return Study(name, models, [(q.notion.name, q.k, *way) for q in questions for way in ways], limits)


def _grid(data: dict[str, Any]) -> GeneratorGrid:
    table, seeds = _table(data, "generator"), data.get("seeds", 1)
    if isinstance(seeds, list) and all(type(seed) is int and seed >= 0 for seed in seeds):
        seeds = _values(data, "seeds")
    elif type(seeds) is int and 0 < seeds <= 10**9:
        seeds = range(seeds)
    else:
        raise InputError(f"seeds: expected a positive count or a list of seeds, not {seeds!r}")
    with blaming("[generator]"):
        family = table.get("family", "random")
        knobs = {knob: [value] for knob, value in defaults(family).items()}
        given = {knob: _values(table, knob) for knob in table if knob != "family"}
        for values in itertools.product(*given.values()):
            checked_knobs(family, dict(zip(given, values, strict=True)))
        knobs |= {knob: list(map(type(knobs[knob][0]), values)) for knob, values in given.items()}
    return GeneratorGrid(family, knobs, seeds)


def _folder(data: dict[str, Any], beside: Path) -> ModelFolder:
    if "seeds" in data:
        raise InputError("seeds: models from a folder take no seed")
    options = dict(_table(data, "models"))
    with blaming("[models]"):
        for key, value in options.items():
            one_of("key", key, ("folder", *_LOAD_KEYS))
            kind = (
                int if key == "max_states" else str if key in ("folder", "secret_from", "encoding") else list
            )
            if not isinstance(value, dict if key == "labels" else kind):
                raise InputError(f"{key}: expected a {kind.__name__}, not {value!r}")
        if "folder" not in options or not (folder := beside / options.pop("folder")).is_dir():
            raise InputError("folder: expected the path of a folder, from the study file's own")
        digests = {}
        for file in sorted(folder.iterdir()):
            if file.suffix[1:].lower() in READERS and not file.name.startswith("."):
                if not read_plant([file], options).has_secrets:
                    raise InputError(f"{file}: no secret state; give secret or secret_from")
                digests[file.name] = hashlib.sha256(file.read_bytes()).hexdigest()
        if not digests:
            raise InputError(f"{folder} holds no model file")
    return ModelFolder(folder, digests, options)


def _table(data: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := data[key], dict):
        raise InputError(f"{key}: expected a table, as in [{key}]")
    return table


def _values(data: Mapping[str, Any], key: str) -> list[Any]:
    """A list, or a single value that stands for one."""
    values = data[key] if isinstance(data[key], list) else [data[key]]
    texts = {
        json.dumps(float(v) if type(v) is int and abs(v) < 2**53 else v, default=str).lower() for v in values
    }
    if not values or len(texts) < len(values):
        raise InputError(f"{key}: the list {'repeats a value' if values else 'is empty'}")
    return values
