"""Chooses between the explicit composition and the pruned search, to find one leak or none."""

from collections.abc import Collection

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.compositions.generic import first_leak
from sbo_sat.compositions.histories import unfold_histories
from sbo_sat.errors import LimitError
from sbo_sat.notions import Question
from sbo_sat.results import Leak
from sbo_sat.search.tuning import SMALL_COMPOSITION, SMALL_PLANT
from sbo_sat.support.budget import Budget

SEARCHES = ("auto", "explicit", "pruned")


def find_leak(
    model: Automaton,
    question: Question,
    budget: Budget,
    search: str = "auto",
    avoid: Collection[Transition] = (),
) -> Leak | None:
    """A leak, or None as the proof of opacity. Raises `LimitError` if it cannot tell.

    Leaks through a transition in `avoid` do not count.
    """
    if unfolding := unfold_histories(model, budget):
        copies = {copy for transition in avoid for copy in unfolding.copies_of(transition)}
        leak = find_leak(unfolding.model, question, budget, search, copies)
        return leak and unfolding.projected(leak)
    if search == "explicit":
        return first_leak(model, question, budget, avoid)
    if search == "auto" and len(model.transitions) <= SMALL_PLANT:
        try:
            return first_leak(model, question, budget.narrowed(max_nodes=SMALL_COMPOSITION), avoid)
        except LimitError:
            budget.check()
    from sbo_sat.search.plant import Plant
    from sbo_sat.search.pruned import Search

    budget.check()
    plant = Plant(model)
    lengths = plant.lengths(plant.transition_number[t] for t in avoid)
    run = next(Search(plant, question, budget).leaks(lengths=lengths), None)
    return run and plant.as_leak(run, question.notion)
