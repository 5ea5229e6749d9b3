"""What a study found. It reads the rows as a stream and keeps only tallies."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sbo_sat.experiments.statistics import Interval, Tally
from sbo_sat.experiments.study import GeneratorGrid, Study
from sbo_sat.notions import label
from sbo_sat.render.blocks import Block, Line, Table
from sbo_sat.support.names import counted

Row = dict[str, str]
OUTCOMES = ("opaque", "solvable", "unsolvable", "undecided")
_KEPT = {"cost": "least cost", "kept": "most kept"}


@dataclass
class Measure:
    """Series of estimates for each question, against one quantity `x`."""

    name: str
    title: str
    x: str
    y: str
    estimate: Callable[[Tally], Interval]
    percent: bool = True
    tallies: dict[tuple[str, float], dict[str, Tally]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Tally))
    )

    @property
    def questions(self) -> list[str]:
        return list(dict.fromkeys(question for question, _ in self.tallies))

    @property
    def series(self) -> list[str]:
        return list(dict.fromkeys(name for tallies in self.tallies.values() for name in tallies))

    def points(self, question: str) -> list[tuple[float, dict[str, Tally]]]:
        return sorted((x, tallies) for (asked, x), tallies in self.tallies.items() if asked == question)

    def interval(self, tally: Tally) -> Interval:
        value, low, high = self.estimate(tally)
        return Interval(value, max(low, 0), min(high, 1)) if self.percent else Interval(value, low, high)

    def table(self) -> Table:
        def cell(tally: Tally | None) -> str:
            if not tally:
                return "-"
            value, low, high = (format(end, ".1%" if self.percent else ".3g") for end in self.interval(tally))
            return value if low.startswith("nan") else f"{value} [{low}, {high}]"

        def size(tallies: Iterable[Tally]) -> str:
            counts = sorted({tally.n for tally in tallies})
            return str(counts[0]) if len(counts) == 1 else f"{counts[0]}-{counts[-1]}"

        series = self.series
        rows = [
            [question, f"{x:g}", size(tallies.values()), *(cell(tallies.get(name)) for name in series)]
            for question in self.questions
            for x, tallies in self.points(question)
        ]
        return Table(["notion", self.x, "n", *series], rows)


class Summary:
    """`statuses` counts the runs by status, and `to_dict()` has every estimate."""

    def __init__(self, study: Study, rows: Iterable[Row]) -> None:
        self.name, self.statuses, self.witnesses = study.name, Counter[str](), 0
        self._generated = isinstance(study.models, GeneratorGrid)
        measures = [
            Measure(
                "existence-controllable",
                "Does a solution exist?",
                "controllable share",
                "models",
                Tally.share,
            ),
            Measure(
                "existence-observable", "Does a solution exist?", "observable share", "models", Tally.share
            ),
            Measure("greedy-outcome", "Greedy on leaky, solvable models", "states", "models", Tally.share),
            Measure(
                "greedy-cost", "Greedy's cost over the least", "states", "ratio", Tally.geometric_mean, False
            ),
            Measure("kept", "Transitions kept, where greedy succeeds", "states", "transitions", Tally.mean),
            Measure(
                "time", "Time of the runs that finished", "states", "seconds", Tally.geometric_mean, False
            ),
        ]
        self._measures = {measure.name: measure for measure in measures}
        per_model = len(study.jobs)
        for _, group in itertools.groupby(
            rows, lambda row: (int(row["run"]) // per_model, row["notion"], row["k"])
        ):
            self._add(list(group))

    @property
    def measures(self) -> list[Measure]:
        return [measure for measure in self._measures.values() if measure.tallies]

    def to_dict(self) -> dict[str, Any]:
        def records(measure: Measure) -> Iterator[dict[str, Any]]:
            for question in measure.questions:
                for x, tallies in measure.points(question):
                    for series, tally in tallies.items():
                        ends = {
                            k: None if math.isnan(v) else v
                            for k, v in measure.interval(tally)._asdict().items()
                        }
                        yield {"question": question, "x": x, "series": series, "n": tally.n} | ends

        head = {
            "study": self.name,
            "statuses": dict(sorted(self.statuses.items())),
            "witnesses": self.witnesses,
        }
        return head | {"measures": {measure.name: list(records(measure)) for measure in self.measures}}

    def blocks(self) -> list[Block]:
        statuses = ", ".join(f"{count:,} {status}" for status, count in sorted(self.statuses.items()))
        blocks: list[Block] = [
            Line(f"{self.statuses.total():,} runs: {statuses}. Brackets are 95% confidence intervals.")
        ]
        for measure in self.measures:
            blocks += [Line(""), Line(measure.title, "heading"), measure.table()]
        if self.witnesses:
            blocks += [
                Line(""),
                Line(f"Greedy wrongly gave up {counted(self.witnesses, 'time')}; see the folder gave-up."),
            ]
        return blocks

    def to_markdown(self) -> str:
        lines = []
        for block in self.blocks():
            if isinstance(block, Line):
                lines.append(f"## {block.text}\n" if block.tone == "heading" else block.text)
            elif isinstance(block, Table):
                lines += [
                    f"| {' | '.join(row)} |"
                    for row in (block.header, ["---"] * len(block.header), *block.rows)
                ]
        return "\n".join(lines) + "\n"

    def _add(self, rows: list[Row]) -> None:
        """Tally the runs of all methods on one model and question."""
        self.statuses.update(row["status"] for row in rows)
        self.witnesses += sum(bool(row["witness"]) for row in rows)
        if not (sample := next((row for row in rows if row["states"]), None)):
            return
        question = label(sample["notion"], int(sample["k"]) if sample["k"] else None)
        states = float(sample.get("knob_states") or sample["states"])

        def add(measure: str, series: str, value: float, x: float = states) -> None:
            self._measures[measure].tallies[question, x][series].add(value)

        outcome = _outcome(rows)
        for share in ("controllable", "observable"):
            x = round(float(sample[f"{share}_share"]), 4 if self._generated else 1)
            for name in OUTCOMES:
                add(f"existence-{share}", name, name == outcome, x)
        for row in rows:
            if row["seconds"] and not row["note"]:
                way = "greedy" if row["method"] == "greedy" else f"{row['method']}, {row['objective']}"
                add("time", way, math.log(max(float(row["seconds"]), 1e-5)))

        greedy = next((row for row in rows if row["method"] == "greedy"), None)
        if outcome != "solvable" or not greedy or greedy["status"] not in ("feasible", "gave-up"):
            return
        best = {row["objective"]: row for row in rows if row["status"] == "optimal"}
        add("greedy-outcome", "gives up", greedy["status"] == "gave-up")
        if "cost" in best:
            add("greedy-outcome", "finds a least-cost set", greedy["cost"] == best["cost"]["cost"])
        if greedy["cost"] and best:
            for name, row in [
                ("greedy", greedy),
                *((_KEPT[objective], row) for objective, row in best.items()),
            ]:
                add("kept", name, int(row["kept_transitions"]) / int(row["transitions"]))
            if "cost" in best:
                add(
                    "greedy-cost",
                    "greedy / least",
                    math.log(int(greedy["cost"])) - math.log(int(best["cost"]["cost"])),
                )


def _outcome(rows: list[Row]) -> str:
    """Only a proof makes a model unsolvable; a time-out, a crash or giving up leaves it undecided."""
    if any(row["cuts"] == "0" for row in rows):
        return "opaque"
    if any(row["cuts"] or row["witness"] for row in rows):
        return "solvable"
    return "unsolvable" if any(row["status"] == "infeasible" for row in rows) else "undecided"
