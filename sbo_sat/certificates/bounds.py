"""Proves a lower bound, or that there is no solution: the clauses that it takes, and the arithmetic on
them.
"""

from collections.abc import Iterable
from typing import Any

from sbo_sat.certificates import checker
from sbo_sat.certificates.clauses import Witnessed, describe_variables
from sbo_sat.certificates.refutation import Refutation, Step
from sbo_sat.support.budget import Budget


class BoundProver:
    def __init__(
        self, plant: checker.Plant, clauses: Iterable[Witnessed], bound: int | None, budget: Budget
    ) -> None:
        described = describe_variables(plant)
        numbers = {variable: number for number, variable in enumerate(described, 1)}
        self._variables = list(described.values())
        self._witnesses: dict[tuple[int, ...], dict[str, Any]] = {}
        for literals, witness in clauses:
            budget.check("collecting the clauses")
            for variable, _ in literals:
                if variable not in numbers:  # it stands for a set of states
                    self._variables.append(["alive", sorted(variable[1])])
                    numbers[variable] = len(self._variables)
            clause = {numbers[variable] if value else -numbers[variable] for variable, value in literals}
            if len(set(map(abs, clause))) == len(clause):
                self._witnesses.setdefault(tuple(sorted(clause, key=abs)), witness)
        self._clauses = sorted(self._witnesses)  # the checker's sets have no fixed order
        prices = {} if bound is None else plant.objective()
        paid = {
            numbers[one] if one[0] == "made" else -numbers[one]: price
            for one, price in prices.items()
            if price
        }
        self.refutation = Refutation(self._clauses, dict(sorted(paid.items())), bound, budget)

    def proof(self, steps: list[Step]) -> dict[str, Any]:
        """The steps with only the rows and variables that they use, numbered anew."""
        first_cut = 1 + len(self._clauses)
        cuts = [step for step in steps if step["rule"] == "cut"]
        used = {row for step in steps if step["rule"] == "leaf" for row, _ in step["sum"]}
        for row in reversed(range(first_cut, first_cut + len(cuts))):
            if row in used:
                used.update(earlier for earlier, _ in cuts[row - first_cut]["sum"])
        new_row = {row: number for number, row in enumerate(sorted(used | {0}))}
        new_variable: dict[int, int] = {}

        def renumbered(literal: int) -> int:
            number = new_variable.setdefault(abs(literal), len(new_variable) + 1)
            return number if literal > 0 else -number

        def rewritten(step: Step) -> Step:
            if step["rule"] == "branch":
                return step | {"on": renumbered(step["on"])}
            bounds = {"bounds": list(map(renumbered, step["bounds"]))} if step["rule"] == "cut" else {}
            return step | {"sum": [[new_row[row], factor] for row, factor in step["sum"]]} | bounds

        needed = [self._clauses[row - 1] for row in new_row if 0 < row < first_cut]
        clauses = [self._witnesses[clause] | {"clause": list(map(renumbered, clause))} for clause in needed]
        kept = [cut for row, cut in enumerate(cuts, first_cut) if row in used]
        kept = list(map(rewritten, kept + [step for step in steps if step["rule"] != "cut"]))
        return {
            "variables": [self._variables[old - 1] for old in new_variable],
            "clauses": clauses,
            "steps": kept,
        }
