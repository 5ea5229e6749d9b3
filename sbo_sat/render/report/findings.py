"""Runs the questions that a report answers."""

from dataclasses import dataclass

from sbo_sat.automaton import Automaton
from sbo_sat.notions import NOTIONS, ask
from sbo_sat.questions.certify import certified_verdict
from sbo_sat.questions.compare import run_all, tasks_to_compare
from sbo_sat.questions.options import Options, limits_in
from sbo_sat.questions.verify import survey, verify
from sbo_sat.results import Comparison, Enforcement, Requirement, Survey, Verdict, delivered
from sbo_sat.support.budget import Budget

# Shares of the time that is left when each step begins.
_SURVEY_SHARE, _VERDICT_SHARE, _FIX_SHARE = 0.25, 0.5, 0.7
_PROOF_SECONDS = 30  # for each claim; the page says so if that was not enough


@dataclass(frozen=True)
class Findings:
    model: Automaton
    options: Options
    requirements: tuple[Requirement, ...]
    survey: Survey
    verdict: Verdict
    comparison: Comparison | None
    budget: Budget  # what is left of it is for the pictures

    @property
    def fix(self) -> Enforcement | None:
        """The exact answer that keeps most; failing that, one that says why there is none."""
        results = (
            [one for one in self.comparison.results if one.method != "greedy"] if self.comparison else []
        )

        def merit(result: Enforcement) -> tuple[float, bool, bool]:
            share = -1 if result.kept_share is None else result.kept_share
            return share, result.status in ("optimal", "infeasible"), result.objective == "kept"

        return max(results, key=merit, default=None)

    @property
    def decided(self) -> bool:
        return not (
            self.survey.stopped or self.verdict.stopped or (self.comparison and self.comparison.stopped)
        )


def investigate(model: Automaton, notion: str | None, k: int | None, options: Options) -> Findings:
    if notion is not None:
        ask(notion, k)
    limits, search = limits_in(options), options.get("search", "auto")
    budget = Budget(**limits)
    verdicts = survey(
        model,
        None if notion else k,
        search=search,
        **limits | {"time_limit": budget.remaining * _SURVEY_SHARE},
    )
    notion, k = (notion, k) if notion else _first_failing(verdicts)
    tasks = tasks_to_compare(model, notion, k, None, options, both_back_ends=False)
    verdict = verify(
        model, notion, k, search=search, **limits | {"time_limit": budget.remaining * _VERDICT_SHARE}
    )
    proving = budget.narrowed(seconds=min(_PROOF_SECONDS, budget.remaining * _SURVEY_SHARE))
    verdict = delivered(certified_verdict(verdict, None, proving))
    comparison, requirements = None, tasks[-1].requirements
    if verdict.leak or requirements:
        comparison = delivered(
            run_all(tasks, budget.narrowed(seconds=budget.remaining * _FIX_SHARE), _PROOF_SECONDS)
        )
    return Findings(model, options, requirements, verdicts, verdict, comparison, budget)


def _first_failing(verdicts: Survey) -> tuple[str, int | None]:
    """Or else the strongest notion that was asked."""
    for verdict in verdicts.verdicts:
        if verdict.opaque is False:
            if verdict.k is not None or not NOTIONS[verdict.notion].takes_k:
                return verdict.notion, verdict.k
            if verdict.notion in verdicts.largest_k:
                return verdict.notion, verdicts.largest_k[verdict.notion] + 1
    return "inf-sso" if any(verdict.notion == "inf-sso" for verdict in verdicts.verdicts) else "inf-so", None
