"""Measures sbo-sat on networks that are too large to multiply out, and prints Markdown tables.

    python benchmarks/networks.py                     the line, from 20 to 200 machines
    python benchmarks/networks.py QUESTIONS.json      also these questions, and their least costs
    python benchmarks/networks.py --against CHECKOUT  also small models, beside another checkout

A question has `file`, `secret`, `unobservable` and `notion`. Its answers are `opaque` (null if it is not
known) and `least`, which maps kinds of change to a cost or "infeasible". A wrong answer fails the run.
"""

import argparse
import json
import statistics
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from run import HERE, Bench, Figures, Table, machine, print_table

import sbo_sat

TABLES = ("verdicts", "least", "line", "small")
_MACHINES = (20, 50, 100, 200)
_SMALL = ("fig1.json", "cash-van.json", "clinic/*.gen", "depot.wmod")
_SMALL_SECRETS = {"clinic/*.gen": ["visitor:counselling"], "depot.wmod": ["van:vault"]}


@dataclass
class NetworkBench(Bench):
    listed: Path | None = None  # the file of questions

    def verdicts(self) -> Table:
        yield ["network", "secret", "notion", "verdict", "s", "MB"]
        cells = []
        for question in self._listed():
            cells.append(
                cell := self._ask(question, None, {True: "opaque", False: "leaks"}.get(question["opaque"]))
            )
            yield [*_named(question), *_figures(cell)]
        yield from _totals(cells, 6)

    def least(self) -> Table:
        yield ["network", "secret", "notion", "by", "least cost", "s", "MB"]
        cells = []
        for question in self._listed():
            for by, cost in question["least"].items():
                cells.append(cell := self._ask(question, by, str(cost)))
                yield [*_named(question), by, *_figures(cell)]
        yield from _totals(cells, 7)

    def line(self) -> Table:
        """Failures and repairs are hidden. A leak in the middle has three pieces pass half the machines."""
        yield ["`cso` of", *(f"{count} machines" for count in _MACHINES), "last over first"]
        with warnings.catch_warnings(action="ignore"):  # that the format has no place for secrets
            for count in _MACHINES:
                sbo_sat.save(sbo_sat.generate("line-network", machines=count), self.scratch / f"{count}.xml")
        for title, secret, expected in (
            ("the middle machine is down", "machine{}:down", "opaque"),
            ("the third buffer is full", "buffer2:3", "leaks"),
            ("the middle buffer is full", "buffer{}:3", "leaks"),
        ):
            cells = []
            for count in _MACHINES:
                question = {"secret": secret.format(count // 2), "unobservable": ["fail*", "mend*"]}
                question |= {"file": str(self.scratch / f"{count}.xml"), "notion": "cso"}
                cells.append(self._ask(question, None, expected, tries=5))
            ratio = f"{cells[-1]['seconds'] / cells[0]['seconds']:.1f}" if cells[-1]["finished"] else ""
            yield [title, *("{} in {} s, {} MB".format(*_figures(cell)) for cell in cells), ratio]

    def small(self) -> Table:
        """Reading a small model, deciding all ten notions and finding the least cost."""
        yield ["model", *self._titles("ms of CPU")]
        for name in _SMALL:
            paths = sorted(map(str, (HERE.parent / "examples").glob(name)))
            cells = self._in_each("small", paths, _SMALL_SECRETS.get(name))
            yield [name, *(f"{1000 * cell['seconds']:.1f}" for cell in cells)]
        command = ["-m", "sbo_sat", "verify", str(HERE.parent / "examples/fig1.json"), "-n", "inf-sso"]
        tries = [[self._cold_seconds(one, command) for one in self.checkouts] for _ in range(5)]
        best = map(min, zip(*tries, strict=True))
        yield ["the whole command `verify`, by the clock", *(f"{1000 * seconds:.0f}" for seconds in best)]

    def _listed(self) -> list[dict[str, Any]]:
        assert self.listed
        questions = json.loads(self.listed.read_text(encoding="utf-8"))
        return [one | {"file": str(self.listed.parent / one["file"])} for one in questions]

    def _ask(self, question: dict[str, Any], by: str | None, expected: str | None, tries: int = 1) -> Figures:
        options = {"secret": [question["secret"]], "unobservable": question["unobservable"]}
        asked = question["file"], options, question["notion"], by, self.options["time_limit"], tries
        cell = self._cell(self.checkouts[0], "network", *asked)
        if cell["finished"] and expected not in (None, cell["answer"]):
            raise SystemExit(f"{' '.join(_named(question))}: expected {expected}, not {cell['answer']}")
        return cell


def _named(question: dict[str, Any]) -> list[str]:
    return [Path(question["file"]).stem, question["secret"], question["notion"]]


def _figures(cell: Figures) -> list[str]:
    return [
        cell["answer"],
        f"{cell['seconds']:.{3 if cell['seconds'] < 0.1 else 2}f}",
        str(cell["megabytes"]),
    ]


def _totals(cells: list[Figures], columns: int) -> Table:
    finished = f"{sum(cell['finished'] for cell in cells)} of {len(cells)} finished"
    for title, total in (("median", statistics.median), ("most", max)) if cells else ():
        seconds, megabytes = (total([cell[key] for cell in cells]) for key in ("seconds", "megabytes"))
        yield [title, *[""] * (columns - 4), finished, f"{seconds:.2f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("questions", nargs="?", type=Path)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="it runs in this environment")
    parser.add_argument("--only", nargs="+", choices=TABLES)
    parser.add_argument("--time-limit", type=float, default=20)
    asked = parser.parse_args()
    if asked.against and not (asked.against / "sbo_sat").is_dir():
        parser.error(f"{asked.against} is no checkout of sbo-sat")
    tables = asked.only or [*TABLES[:2] * bool(asked.questions), "line", *["small"] * bool(asked.against)]
    if set(tables) & set(TABLES[:2]) and not (asked.questions and asked.questions.is_file()):
        parser.error("the tables verdicts and least need a file of questions")
    print(machine())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        checkouts = [HERE.parent, *([asked.against.resolve()] if asked.against else [])]
        listed = asked.questions and asked.questions.resolve()
        bench = NetworkBench(checkouts, [], [], {"time_limit": asked.time_limit}, Path(scratch), listed)
        for name in tables:
            print_table(name, getattr(bench, name)())


if __name__ == "__main__":
    main()
