"""The exact loop for a network: its sets of changes are checked without the product."""

from collections import Counter
from collections.abc import Callable, Sequence

from sbo_sat.encodings.formula import Clause, Formula, normal
from sbo_sat.encodings.switches import change_of, skip
from sbo_sat.exact.incumbent import Record, Valid
from sbo_sat.exact.loop import Loop
from sbo_sat.modular import tuning
from sbo_sat.modular.clauses import Lesson, leak_clause
from sbo_sat.modular.deciding import Decider, Decision, Found, Proof
from sbo_sat.modular.plant import ModularPlant
from sbo_sat.modular.requirements import Requirements
from sbo_sat.modular.variants import Variants
from sbo_sat.notions import Question
from sbo_sat.results import Requirement


class NetworkLoop(Loop):
    def __init__(
        self,
        plant: ModularPlant,
        variants: Variants,
        question: Question,
        requirements: Sequence[Requirement],
        method: str,
    ) -> None:
        budget, formula = plant.effort.budget, Formula(len(variants.edits))
        formula.weights = {skip(number): edit.change.cost for number, edit in enumerate(variants.edits)}
        super().__init__(formula, Record(budget), method, budget, large=False)
        self.requirements = Requirements(plant, variants, requirements)
        self.lessons: dict[Clause, Lesson] = {}
        self.proofs: dict[frozenset[int], Proof] = {}  # of the valid sets
        self._plant, self._variants, self._question = plant, variants, question
        self._guess: frozenset[int] = frozenset()
        self._dived = 0.0  # the work that has gone into dives

    def _open(self, done: Callable[[], bool]) -> bool:
        with self._plant.effort.at_most(tuning.FIRST_DIVE_WORK):
            self._dive(frozenset())
        return True

    def _examine(self, true: frozenset[int]) -> None:
        self._guess = self.formula.chosen(true)
        self._fault(self._guess, sure=True)

    def _assist(self, seconds: float) -> bool:
        """Dive from the solver's last answer, with up to a third of all the work."""
        effort = self._plant.effort
        if (spare := effort.work / 3 - self._dived) > self._dived / 2:
            began = effort.work
            with effort.at_most(spare):
                self._dive(self._guess)
            self._dived += effort.work - began
        return self.incumbent.proven

    def _dive(self, chosen: frozenset[int]) -> None:
        """Mend one fault after another, and then drop each change that is not needed."""
        undone: set[int] = set()  # they are not made again, so a dive ends
        while lesson := self._fault(chosen, sure=False):
            if not (literals := [x for x in lesson.literals if change_of(x) not in undone]):
                return
            change = change_of(self._most_useful(literals, lesson))
            undone.update({change} & chosen)
            chosen ^= {change}
        for change in (
            sorted(chosen, key=lambda c: -self._variants.cost([c])) if chosen in self.proofs else ()
        ):
            self._fault(fewer := chosen - {change}, sure=False)
            chosen = fewer if fewer in self.proofs else chosen

    def _most_useful(self, literals: list[int], lesson: Lesson) -> int:
        """For a leak, the change that meets most clauses for its cost. For a requirement, an undoing."""
        if isinstance(lesson.reason, Requirement):
            return literals[0]
        counts = Counter(literal for clause in self.lessons for literal in clause if literal < 0)
        return max(literals, key=lambda literal: counts[literal] / self._variants.cost([change_of(literal)]))

    def _fault(self, chosen: frozenset[int], *, sure: bool) -> Lesson | None:
        """What is wrong with a set. If nothing is, it joins `proofs`. Unless `sure`, it may stay open."""
        for clause, known in self.lessons.items():
            if not any((change_of(literal) in chosen) == (literal < 0) for literal in clause):
                return known
        if chosen in self.proofs:
            return None
        decider = Decider(
            self._plant,
            self._variants.system(chosen),
            self._question,
            lambda: self.requirements.reachable(chosen),
        )
        decision: Decision | None = None
        with self._plant.effort.at_most(tuning.QUICK_VERDICT_WORK):
            decision = decider.decide()
        lesson = None if isinstance(decision, Found) else self.requirements.fault(chosen)
        if not lesson and not decision and sure:
            decision = decider.decide()
        if isinstance(decision, Found):
            lesson = leak_clause(self._plant, self._variants, self._question, chosen, decision)
        if lesson:
            self.lessons[normal(lesson.literals)] = lesson
            self.formula.add([lesson.literals])
        elif isinstance(decision, Proof):
            self.proofs[chosen] = decision
            if (cost := self._variants.cost(chosen)) < self.incumbent.cost:
                self.incumbent.adopt(Valid(cost, chosen))
        return lesson
