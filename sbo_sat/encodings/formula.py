"""A growing weighted formula over a plant's transitions."""

import json
import warnings
from collections.abc import Collection, Hashable, Iterable

from sbo_sat.errors import ModelWarning
from sbo_sat.search.plant import Plant
from sbo_sat.support.budget import Budget

Clause = tuple[int, ...]


class Formula:
    """Hard `clauses`, and `weights` that are paid for variables that end up false.

    `on[t]` is the variable "t stays enabled". Only reachable controllable transitions have one, and
    theirs come first.
    """

    def __init__(self, plant: Plant, transitions: Iterable[int]) -> None:
        self.plant = plant
        self.clauses: list[Clause] = []
        self.weights: dict[int, int] = {}
        self._variables: dict[Hashable, int] = {}
        self._known: set[Clause] = set()
        self.on = {t: self.variable(("on", t)) for t in transitions if plant.can_cut[t]}

    @property
    def size(self) -> int:
        return len(self._variables)

    def __contains__(self, clause: Clause) -> bool:
        return clause in self._known

    def variable(self, meaning: Hashable) -> int:
        return self._variables.setdefault(meaning, len(self._variables) + 1)

    def add(self, clauses: Iterable[Iterable[int]], budget: Budget | None = None) -> int:
        """Add hard clauses, and return how many were new."""
        before = len(self.clauses)
        for literals in clauses:
            if budget:
                budget.check("encoding")
            distinct = set(literals)
            clause = tuple(sorted(distinct, key=abs))
            if clause not in self._known and not any(-literal in distinct for literal in clause):
                self._known.add(clause)
                self.clauses.append(clause)
        return len(self.clauses) - before

    def disabled(self, true: Collection[int]) -> frozenset[int]:
        return frozenset(t for t, variable in self.on.items() if variable not in true)

    def run_clause(self, cuts: Iterable[int], blockers: Iterable[int]) -> Clause:
        """A leak needs one of its own transitions off, or one that blocks its covers on."""
        return (*(-self.on[t] for t in cuts), *(self.on[t] for t in blockers))

    def to_wcnf(self, comments: Iterable[str]) -> str:
        """The formula in the WCNF format of the MaxSAT Evaluations since 2022."""
        model = self.plant.model
        if sum(self.weights.values()) >= 2**63:
            message = (
                "the weights sum to 2^63 or more, which most MaxSAT solvers misread; scale the costs down"
            )
            warnings.warn(message, ModelWarning, stacklevel=2)
        lines = [f"c {comment}" for comment in comments]
        for meaning, variable in self._variables.items():
            match meaning:
                case ("on" | "kept" as kind, int(transition)):
                    lines.append(f"c var {variable} {kind} {json.dumps(model.transitions[transition])}")
                case ("alive", int(state)):
                    lines.append(f"c var {variable} alive {json.dumps(model.states[state])}")
        # Not every reader takes an empty clause, so it is written as a contradiction.
        contradiction = [(self.size + 1,), (-self.size - 1,)]
        for clause in self.clauses:
            lines += [f"h {' '.join(map(str, part))} 0" for part in ([clause] if clause else contradiction)]
        lines += [f"{weight} {variable} 0" for variable, weight in self.weights.items()]
        return "\n".join(lines) + "\n"
