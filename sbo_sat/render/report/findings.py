"""Runs the questions that a report answers."""

from dataclasses import dataclass
from typing import Any

from sbo_sat.automaton import Automaton
from sbo_sat.notions import NOTIONS, ask
from sbo_sat.questions.certify import certified_verdict
from sbo_sat.questions.compare import run_all, tasks_to_compare
from sbo_sat.questions.options import Options, limits_in
from sbo_sat.questions.verify import survey, verify
from sbo_sat.results import Comparison, Enforcement, Requirement, Survey, Verdict, best_known, delivered
from sbo_sat.support.budget import INTERRUPTED, Budget

# Shares of the time that is left when each step begins.
_SURVEY_SHARE, _VERDICT_SHARE, _FIX_SHARE, _AFTER_SHARE = 0.25, 0.5, 0.65, 0.5
_PROOF_SECONDS = 30  # for each claim; the page says so if that was not enough


@dataclass
class Findings:
    """Filled in step by step, so that a page can be written whenever the work ends."""

    model: Automaton
    options: Options
    budget: Budget  # what is left of it is for the pictures
    survey: Survey
    verdict: Verdict
    requirements: tuple[Requirement, ...] = ()
    comparison: Comparison | None = None
    after: Survey | None = None  # of the fixed plant
    interrupted: bool = False

    @property
    def fix(self) -> Enforcement | None:
        """The exact answer that keeps most; failing that, one that says why there is none."""
        results = (
            [one for one in self.comparison.results if one.method != "greedy"] if self.comparison else []
        )

        def merit(result: Enforcement) -> tuple[float, bool, bool]:
            share = -1 if result.kept_share is None else result.kept_share
            return share, result.status in ("optimal", "infeasible"), result.objective != "cost"

        return max(results, key=merit, default=None)

    @property
    def decided(self) -> bool:
        steps = self.survey, self.verdict, self.comparison, self.after
        return not any(step is not None and step.stopped for step in steps)


def investigate(model: Automaton, notion: str | None, k: int | None, options: Options) -> Findings:
    """Ctrl-C ends the work, and sets `interrupted`."""
    if notion is not None:
        notion = ask(notion, k).notion.name
    budget, k_of_all = Budget(**limits_in(options)), None if notion else k

    def limits(share: float) -> dict[str, Any]:
        search = options.get("search", "auto")
        return {**limits_in(options), "search": search, "time_limit": budget.remaining * share}

    verdicts = best_known(lambda: survey(model, k_of_all, **limits(_SURVEY_SHARE)))
    asked = (notion, k) if notion else _first_failing(verdicts)
    findings = Findings(model, options, budget, verdicts, _surveyed(verdicts, *asked))
    try:
        tasks = tasks_to_compare(model, *asked, None, options, both_back_ends=False, any_memory=True)
        findings.requirements = max(task.requirements for task in tasks)
        delivered(verdicts)
        if findings.verdict.opaque is None:
            findings.verdict = best_known(lambda: verify(model, *asked, **limits(_VERDICT_SHARE)))
        proving = budget.narrowed(seconds=min(_PROOF_SECONDS, budget.remaining * _SURVEY_SHARE))
        findings.verdict = delivered(certified_verdict(findings.verdict, None, proving))
        if findings.verdict.leak or findings.requirements:
            fixing = budget.narrowed(seconds=budget.remaining * _FIX_SHARE)
            findings.comparison = run_all(tasks, fixing, _PROOF_SECONDS)
            delivered(findings.comparison)
        if (fix := findings.fix) and (fix.changes or fix.disablings) and (fixed := fix.enforced):
            findings.after = best_known(lambda: survey(fixed, k_of_all, **limits(_AFTER_SHARE)))
            delivered(findings.after)
    except KeyboardInterrupt:
        findings.interrupted = True
    return findings


def _surveyed(verdicts: Survey, notion: str, k: int | None) -> Verdict:
    """The survey's answer to one question. It is undecided if the survey has none."""
    known = (one for one in verdicts.verdicts if (one.notion, one.k) == (notion, k) and not one.stopped)
    return next(known, Verdict(verdicts.verdicts[0].model, notion, k, None, stopped=INTERRUPTED))


def _first_failing(verdicts: Survey) -> tuple[str, int | None]:
    """Or else the strongest notion that was asked."""
    for verdict in verdicts.verdicts:
        if verdict.opaque is False:
            if verdict.k is not None or not NOTIONS[verdict.notion].takes_k:
                return verdict.notion, verdict.k
            if verdict.notion in verdicts.largest_k:
                return verdict.notion, verdicts.largest_k[verdict.notion] + 1
    return "inf-sso" if any(verdict.notion == "inf-sso" for verdict in verdicts.verdicts) else "inf-so", None
