"""Measures sbo-sat against its own baselines, and prints Markdown tables.

    python benchmarks/run.py                 the project's seeded families
    python benchmarks/run.py FOLDER          every JSON model in a folder
    python benchmarks/run.py --only reading  files of 50,000 and 500,000 transitions

Every cell runs in a process of its own, warm, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import os
import platform
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import cells
from cells import Cell

import sbo_sat

QUESTIONS = [("inf-sso", None), ("k-sso", 2)]
FAMILIES: dict[str, tuple[str, dict[str, float]]] = {
    "random-100": ("random", {"states": 100, "events": 8, "density": 3, "secret": 0.05, "controllable": 0.9}),
    "random-300": ("random", {"states": 300, "events": 8, "density": 3, "secret": 0.05, "controllable": 0.9}),
    "building-12": ("building", {"side": 12}),
    "building-30": ("building", {"side": 30, "sensors": 3, "secret": 0.01, "hidden": 0.15}),
    "decoy-2000": ("decoy", {"states": 2000, "controllable": 1}),
    "blowup-30": ("blowup", {"depth": 30}),
}
TABLES = ("verify", "enforce", "kept", "reading", "scale")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES[:3])
    parser.add_argument("--models", default="*", help="a glob that chooses among the models")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--baseline-limit", type=float, default=5, help="for explicit and greedy")
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        for name, (family, knobs) in () if options.folder else FAMILIES.items():
            sbo_sat.save(sbo_sat.generate(family, 1, **knobs), folder / f"{name}.json")
        if not (models := sorted(folder.glob(f"{options.models}.json"))):
            parser.error(f"no model matches {folder / options.models}.json")
        limits = options.time_limit, options.baseline_limit
        tables = {
            "verify": verify_table(models, *limits),
            "enforce": enforce_table(models, "cost", *limits),
            "kept": enforce_table(models, "kept", *limits),
            "reading": reading_table(Path(scratch)),
            "scale": scale_table(Path(scratch)),
        }
        for name in options.only:
            print(f"\n## {name}\n")
            for number, row in enumerate(tables[name]):
                print(f"| {' | '.join(row)} |" + f"\n|{'---|' * len(row)}" * (number == 0), flush=True)


def verify_table(models: Iterable[Path], limit: float, baseline_limit: float) -> Iterator[list[str]]:
    yield ["model", "notion", "verdict", "s", "MB", "uncompiled", "explicit"]
    for path in models:
        for question in QUESTIONS:
            ours = alone(cells.verify, path, *question, "auto", limit)
            plain = alone(cells.verify, path, *question, "uncompiled", limit)
            explicit = alone(cells.verify, path, *question, "explicit", baseline_limit)
            own = [ours.answer, f"{ours.seconds:.3g}", str(ours.megabytes)]
            yield [path.stem, question[0], *own, against(plain, ours), against(explicit, ours)]


def enforce_table(
    models: Iterable[Path], objective: str, limit: float, baseline_limit: float
) -> Iterator[list[str]]:
    yield [
        "model",
        "notion",
        objective.replace("kept", "lost"),
        "s",
        "first set, s",
        "MB",
        "rounds",
        "explicit",
        "greedy",
    ]
    for path in models:
        for question in QUESTIONS:
            job = cells.enforce, path, *question, objective
            ours = alone(*job, limit, {})
            explicit = alone(*job, baseline_limit, {"search": "explicit", "method": "maxsat"})
            greedy = alone(*job, baseline_limit, {"method": "greedy"})
            first = "-" if ours.first is None else f"{ours.first:.2g}"
            own = [ours.answer, f"{ours.seconds:.3g}", first, str(ours.megabytes), str(ours.rounds)]
            greedy_cell = f"{greedy.answer} in {greedy.seconds:.2g} s" if greedy.finished else "unfinished"
            yield [path.stem, question[0], *own, against(explicit, ours), greedy_cell]


def reading_table(scratch: Path) -> Iterator[list[str]]:
    yield ["format", "50,000 transitions", "500,000 transitions"]
    plants = [alone(large_plant, states, scratch) for states in (10_000, 100_000)]
    for form in ("json", "fsm", "gen", "xml", "csv"):
        read = [alone(cells.read, alone(converted, plant, form)) for plant in plants]
        yield [form, *(f"{cell.seconds:.2g} s, {cell.megabytes} MB" for cell in read)]


def scale_table(scratch: Path) -> Iterator[list[str]]:
    yield ["states", "transitions", *(f"load and verify {notion}" for notion, _ in QUESTIONS)]
    for states in (10_000, 100_000, 1_000_000):
        plant = alone(large_plant, states, scratch)
        done = [alone(cells.load_and_verify, plant, *question) for question in QUESTIONS]
        yield [
            f"{states:,}",
            f"{5 * states:,}",
            *(f"{c.answer}, {c.seconds:.3g} s, {c.megabytes} MB" for c in done),
        ]


def large_plant(states: int, scratch: Path) -> Path:
    """Deterministic and opaque, so that the search must go through all of it."""
    knobs = {"events": 10, "density": 5, "nondeterminism": 0, "missing": 0, "secret": 0.05, "initial": 0}
    data = sbo_sat.generate("decoy", 1, states=states // 2, **knobs).to_dict()
    data["transitions"] += [["start", "left", "s0"], ["start", "right", "d0"]]
    data |= {"initial": ["start"], "unobservable": ["left", "right"]}
    sbo_sat.save(sbo_sat.Automaton.from_dict(data), path := scratch / f"large-{states}.model", format="json")
    return path


def converted(plant: Path, form: str) -> Path:
    with warnings.catch_warnings(action="ignore"):
        sbo_sat.save(sbo_sat.load(plant, format="json"), path := plant.with_suffix(f".{form}"))
    return path


def against(baseline: Cell, ours: Cell) -> str:
    if not baseline.finished:
        return "unfinished"
    if ours.finished and baseline.answer != ours.answer:
        raise SystemExit(f"a baseline answers {baseline.answer}, and the default {ours.answer}")
    ratio = baseline.seconds / ours.seconds
    return f"{baseline.seconds:.2g} s ({ratio:.{int(ratio < 10)}f}x)"


def alone(job: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


if __name__ == "__main__":
    main()
