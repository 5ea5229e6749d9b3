"""Switches each heuristic of the exact loop off in turn, and prints the figures that change.

    python benchmarks/ablation.py                  all of them, in about 15 CPU minutes
    python benchmarks/ablation.py walks probing    only these

Limits and times count CPU seconds here, so a busy machine gives nearly the same table.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest.mock import patch

import plants

import sbo_sat
from sbo_sat.questions.enforce import wait_for_compilers
from sbo_sat.support.budget import Budget

SPARSE = {"events": 8, "density": 3, "secret": 0.05, "controllable": 0.9}
NOTICEABLE_RATIO, NOTICEABLE_SECONDS = 1.5, 0.2


class Job(NamedTuple):
    family: str
    knobs: dict[str, float]
    options: dict[str, Any]
    notion: str = "inf-sso"
    seeds: int = 1  # the figures of several plants are added up


class Figures(NamedTuple):
    cost: float  # infinite with no set
    bound: float
    seconds: float
    first_set: float  # seconds
    kept: int

    def __str__(self) -> str:
        if self.cost == self.bound:
            return f"{self.seconds:.1f} s"
        return f"{'no set' if self.cost == math.inf else self.cost}, bound {self.bound}"


def named(model: str, notion: str = "inf-sso", **options: Any) -> Job:
    return Job(*plants.FAMILIES[model], options, notion)


JOBS = {
    "100 tiny plants": Job("random", {"states": 12}, {}, "scso", seeds=100),
    "20 small plants": Job("random", SPARSE | {"states": 60}, {}, seeds=20),
    "random-300": named("random-300"),
    "random-1000": Job("random", SPARSE | {"states": 1000}, {}),
    "building-18": Job("building", {"side": 18}, {}, "k-sso"),
    "decoy-2000": named("decoy-2000"),
    "line-5": named("line-5", "cso"),
    "random-300 by choices": named("random-300", by="choices"),
    "random-300, no deadlock": named("random-300", no_deadlock=True),
    "building-12, nonblocking": named("building-12", nonblocking=True),
    "dining-5, nonblocking": named("dining-5", nonblocking=True),
    "building-12, keep secrets": named("building-12", "cso", keep_secrets=True),
    "building-12, kept": named("building-12", objective="kept"),
    "random-300, kept": named("random-300", objective="kept"),
    "line-5, kept": named("line-5", objective="kept"),
    "hiding": Job("random", {"states": 300, "events": 40}, {"by": "hiding"}),
    "hiding and cutting": Job("random", {"states": 200, "events": 20}, {"by": "hiding,transitions"}),
}


def nothing(*_: object, **__: object) -> None:
    pass


TEAM, TUNING = "exact.heuristics.team", "exact.tuning"
# What to put in the place of what, and the jobs that can notice.
SWITCHES: dict[str, tuple[str, object, Callable[[Job], bool]]] = {}


def switch(
    name: str, target: str, stand_in: object, bears_on: Callable[[Job], bool] = lambda _: True
) -> None:
    SWITCHES[name] = f"sbo_sat.{target}", stand_in, bears_on


def is_plain(job: Job) -> bool:
    return set(job.options) <= {"by"}


def is_kept(job: Job) -> bool:
    return "objective" in job.options


def has_requirement(job: Job) -> bool:
    return not is_plain(job) and not is_kept(job)


def is_cost(job: Job) -> bool:
    return not is_kept(job)


switch("dives", f"{TEAM}.Heuristics._dive", nothing)
switch("drastic", f"{TEAM}.utmost", lambda _: frozenset())
switch("thinning", f"{TEAM}.thinned", lambda _, chosen, *__: chosen)
switch("busiest", f"{TEAM}.Heuristics._busiest", lambda _: lambda _, options: options[-1], is_cost)
switch(
    "before-secret",
    f"{TEAM}.Heuristics._before_secret",
    lambda _, __, options: options[-1],
    lambda j: not is_plain(j),
)
switch("retry", f"{TUNING}.RETRY_GROWTH", math.inf, lambda j: not is_plain(j))
switch("walks", "exact.heuristics.walks.Walks.apply", False, is_plain)
switch("longer-walks", f"{TUNING}.WALK_STRETCHES", (1,), is_plain)
switch("backbone", "exact.heuristics.backbone.Backbone.improve", nothing, is_kept)
switch("planes", f"{TEAM}.Heuristics.tighten", nothing)
switch("probing", f"{TUNING}.PROBE_SHARE", 1, is_cost)
switch("clash-rounds", f"{TUNING}.CLASH_ROUNDS", 0, has_requirement)
switch("plain-rounds", f"{TUNING}.PLAIN_ROUNDS", 0, lambda job: job.seeds > 1)
switch("opening", f"{TUNING}.OPENING_SECONDS", 0, is_cost)
switch("patience", f"{TUNING}.PATIENCE_SHARE", 0, is_cost)
switch("second-weight", f"{TUNING}.LENGTH_WEIGHTS", (1000,), is_cost)
switch("unstoppable", f"{TUNING}.MOST_UNSTOPPABLE", 0, lambda job: "hiding" in job.options.get("by", ""))
switch("endings", "exact.refiner.ending_finder", nothing, lambda job: not is_plain(job))
switch("composition", f"{TUNING}.TINY_PLANT", 0, lambda job: job.seeds > 1)
switch("exchanges", "exact.ties._Exchanges.run", nothing, is_plain)


def measure(job: Job, limit: float) -> Figures:
    each = [measure_one(job, seed, limit) for seed in range(1, job.seeds + 1)]
    return Figures(*map(sum, zip(*each, strict=True)))


def measure_one(job: Job, seed: int, limit: float) -> Figures:
    model, found_at = sbo_sat.generate(job.family, seed, **job.knobs), []

    def note(progress: sbo_sat.Progress) -> None:
        if progress.cost is not None:
            found_at.append(time.process_time())

    k, began = 2 if job.notion.startswith("k-") else None, time.process_time()
    result = sbo_sat.enforce(model, job.notion, k, time_limit=limit, progress=note, **job.options)
    seconds = time.process_time() - began
    if result.lower_bound is None:  # there is no solution
        return Figures(0, 0, seconds, 0, 0)
    if result.cost is None or result.kept is None:
        return Figures(math.inf, result.lower_bound, seconds, seconds, 0)
    first_set = found_at[0] - began if found_at else seconds
    return Figures(result.cost, result.lower_bound, seconds, first_set, result.kept.transitions)


def differences(on: Figures, off: Figures) -> Iterator[str]:
    def differ(one: float, other: float) -> bool:
        return max(one, other) > NOTICEABLE_RATIO * min(one, other) and abs(one - other) > NOTICEABLE_SECONDS

    if on[:2] != off[:2] or differ(on.seconds, off.seconds):
        yield f"{on} → {off}"
    elif on.cost == on.bound and on.kept != off.kept:
        yield f"keeps {on.kept:,} → {off.kept:,}"
    if differ(on.first_set, off.first_set):
        yield f"first set {on.first_set:.1f} → {off.first_set:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("heuristics", nargs="*", default=list(SWITCHES), help=", ".join(SWITCHES))
    parser.add_argument("--time-limit", type=float, default=6)
    asked = parser.parse_args()
    if unknown := set(asked.heuristics) - set(SWITCHES):
        parser.error(f"there is no heuristic called {min(unknown)}")
    wait_for_compilers(Budget())
    measure(JOBS["random-300"], asked.time_limit)  # imports come before the clock starts
    with patch("sbo_sat.support.budget.time", SimpleNamespace(monotonic=time.process_time)):
        print("| job | with every heuristic |\n|---|---|")
        base = {}
        for title, job in JOBS.items():
            if any(SWITCHES[name][2](job) for name in asked.heuristics):
                base[title] = measure(job, asked.time_limit)
                print(f"| {title} | {base[title]} |", flush=True)
        print("\n| switched off | what changes |\n|---|---|")
        for name in asked.heuristics:
            target, stand_in, bears_on = SWITCHES[name]
            with patch(target, stand_in):
                changes = [
                    f"{title}: {difference}"
                    for title, job in JOBS.items()
                    if bears_on(job)
                    for difference in differences(base[title], measure(job, asked.time_limit))
                ]
            print(f"| {name} | {'; '.join(changes) or 'nothing'} |", flush=True)


if __name__ == "__main__":
    main()
