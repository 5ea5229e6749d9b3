"""The answers, as plain immutable data."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

from sbo_sat.automaton import Automaton, Transition, numbered
from sbo_sat.changes import Change, changed
from sbo_sat.errors import Interrupted, LimitError
from sbo_sat.notions import ALL, SECRET, Notion
from sbo_sat.rules import Rule, rules_for
from sbo_sat.support.budget import INTERRUPTED
from sbo_sat.support.display import Displayed

Status = Literal["optimal", "infeasible", "feasible", "unknown", "gave-up"]
Transitions = tuple[Transition, ...]


def triples(transitions: Iterable[Transition]) -> list[list[str]]:
    return [list(transition) for transition in transitions]


@dataclass(frozen=True)
class Leak:
    """A run with no cover.

    It gives away `secret`, where it is after `secret_step` transitions. Notions that look back from
    a point of the run do so from the point after `marker` transitions.
    """

    start: str
    run: Transitions
    observation: tuple[str, ...]
    secret: str
    secret_step: int
    marker: int | None

    @classmethod
    def of(
        cls, model: Automaton, notion: Notion, start: str, run: Iterable[Transition], marker: int | None
    ) -> "Leak":
        steps = tuple(run)
        states = [start, *(t.target for t in steps)]
        if notion.leak.layers[0].marks is ALL:  # it looks back to an observation, not to a hidden step
            while marker and steps[marker - 1].event in model.unobservable:
                marker -= 1
        earliest = len(steps) if notion.leak.layers[-1].accepts is SECRET else marker or 0
        step = next(i for i in range(earliest, len(states)) if states[i] in model.secret)
        return cls(start, steps, model.observation(steps), states[step], step, marker)

    def to_dict(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "run": triples(self.run),
            "observation": list(self.observation),
            "secret": self.secret,
            "secret_step": self.secret_step,
        }

    def __str__(self) -> str:
        return self.start + "".join(f" -{t.event}-> {t.target}" for t in self.run)


class Certified(NamedTuple):
    """What became of the certificate that was asked for.

    Attributes:
        claim: What the certificate proves, or None if none was made.
        stopped: Why it proves less than the answer says; None if it proves all.
        checked: Whether the checker has accepted it. Only a time limit or Ctrl-C leaves that out.
    """

    claim: dict[str, Any] | None
    stopped: str | None = None
    checked: bool = False


@dataclass(frozen=True)
class Verdict(Displayed):
    """The answer of `verify`. `opaque` is None if the job was `stopped` first."""

    model: Automaton = field(repr=False)
    notion: str
    k: int | None
    opaque: bool | None
    leak: Leak | None = None
    stopped: str | None = None
    certified: Certified | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        if self.opaque is None:
            raise LimitError(f"the verdict is undecided: {self.stopped}")
        return self.opaque

    def to_dict(self) -> dict[str, Any]:
        leak = self.leak and self.leak.to_dict()
        return {
            "notion": self.notion,
            "k": self.k,
            "opaque": self.opaque,
            "leak": leak,
            "stopped": self.stopped,
        } | ({"certified": self.certified._asdict()} if self.certified else {})


@dataclass(frozen=True)
class Survey(Displayed):
    """The verdicts of all ten notions.

    With no K given, a notion that takes one is asked for every K at once. Where that fails,
    `largest_k` has the largest K that holds: -1 if none does, and no entry if it is undecided.
    """

    verdicts: tuple[Verdict, ...]
    largest_k: dict[str, int]
    stopped: str | None = None

    def to_dict(self) -> dict[str, Any]:
        rows = [v.to_dict() | {"largest_k": self.largest_k.get(v.notion)} for v in self.verdicts]
        return {"verdicts": rows, "stopped": self.stopped}


class Size(NamedTuple):
    """How much of a plant is reachable."""

    states: int
    transitions: int

    @classmethod
    def of(cls, model: Automaton) -> "Size":
        numbering = numbered(model)
        spans = (numbering.span(numbering.state_number[state]) for state in model.reachable)
        return cls(len(model.reachable), sum(end - begin for begin, end in spans))


@dataclass(frozen=True)
class ConflictingLeak:
    """A run that leaks unless one of `cuts` is disabled, once all of a set in `exposed_by` are.

    Where `ending_from` is a number, the run stands for many: its part after that many transitions leaks
    however the plant got there, and `cuts` are in that part. In terms of changes, it leaks once all of
    `caused_by` are made, unless one of `remedies` is made too.
    """

    leak: Leak
    cuts: Transitions
    exposed_by: tuple[Transitions, ...]
    ending_from: int | None = None
    caused_by: tuple[Change, ...] = ()
    remedies: tuple[Change, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        exposed_by = [triples(blockers) for blockers in self.exposed_by]
        return self.leak.to_dict() | {
            "cuts": triples(self.cuts),
            "exposed_by": exposed_by,
            "ending_from": self.ending_from,
            "caused_by": [change.name for change in self.caused_by],
            "remedies": [change.name for change in self.remedies],
        }


class Requirement(NamedTuple):
    """One demand on the enforced plant. The two that keep states are stated for each `state`."""

    kind: Literal[
        "keep", "keep-secrets", "no-deadlock", "nonblocking", "no-new-observations", "keep-behaviour"
    ]
    state: str | None = None


@dataclass(frozen=True)
class Conflict:
    """Why there is no solution: no disabling set stops these leaks and meets these requirements.

    `irreducible` says that dropping any one of them would allow it; only a limit makes it false.
    """

    leaks: tuple[ConflictingLeak, ...]
    requirements: tuple[Requirement, ...]
    irreducible: bool = True

    def to_dict(self) -> dict[str, Any]:
        return {
            "leaks": [leak.to_dict() for leak in self.leaks],
            "requirements": [requirement._asdict() for requirement in self.requirements],
            "irreducible": self.irreducible,
        }


@dataclass(frozen=True)
class Enforcement(Displayed):
    """The answer of `enforce`. Only `optimal` and `infeasible` are proofs."""

    model: Automaton = field(repr=False)
    notion: str
    k: int | None
    method: str
    objective: str
    status: Status
    disabled: Transitions | None = None
    cost: int | None = None
    lower_bound: int | None = None
    kept: Size | None = None
    rounds: tuple[Transitions, ...] | None = None
    conflict: Conflict | None = None
    stopped: str | None = None
    changes: tuple[Change, ...] | None = None
    by: tuple[str, ...] = ("transitions",)
    supervisor: Automaton | None = field(default=None, repr=False)
    certified: Certified | None = field(default=None, compare=False)

    @cached_property
    def enforced(self) -> Automaton | None:
        """The changed plant, or None if no valid set was found."""
        if self.changes is None:
            return None if self.disabled is None else self.model.without(self.disabled)
        return changed(self.model, self.changes)

    @cached_property
    def rules(self) -> tuple[Rule, ...] | None:
        """The reachable transitions of `disabled`, summed up as few short rules."""
        if self.disabled is None:
            return None
        return rules_for(self.model, self.disabled, last_part_only=self.by == ("supervisor",))

    @cached_property
    def kept_share(self) -> float | None:
        """The share of the plant's reachable transitions that stay reachable, or None with no valid set."""
        if (after := self.enforced) is None:
            return None
        before = {t for state in self.model.reachable for t in self.model.outgoing(state)}
        kept = sum(t in before for state in after.reachable for t in after.outgoing(state))
        return kept / len(before) if before else 1.0

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "notion": self.notion,
            "k": self.k,
            "method": self.method,
            "objective": self.objective,
            "status": self.status,
            "disabled": None if self.disabled is None else triples(self.disabled),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "kept": self.kept and self.kept._asdict(),
            "conflict": self.conflict and self.conflict.to_dict(),
            "stopped": self.stopped,
            "by": list(self.by),
            "changes": None if self.changes is None else [change.to_dict() for change in self.changes],
            "rules": None if self.rules is None else [rule.to_dict() for rule in self.rules],
        }
        data |= {"certified": self.certified._asdict()} if self.certified else {}
        return data if self.rounds is None else data | {"rounds": [triples(cut) for cut in self.rounds]}


@dataclass(frozen=True)
class Encoding:
    """The answer of `encode`. `wcnf` is None only if it was stopped before there was a formula."""

    result: Enforcement
    wcnf: str | None = field(repr=False)

    @property
    def stopped(self) -> str | None:
        return self.result.stopped


@dataclass(frozen=True)
class Comparison(Displayed):
    """The answers of several methods to one question, and the seconds that each took."""

    results: tuple[Enforcement, ...]
    seconds: tuple[float, ...]
    stopped: str | None = None

    def to_dict(self) -> dict[str, Any]:
        rows = [
            r.to_dict() | {"seconds": round(s, 4)} for r, s in zip(self.results, self.seconds, strict=True)
        ]
        first = self.results[0]
        return {"notion": first.notion, "k": first.k, "results": rows, "stopped": self.stopped}


@dataclass(frozen=True)
class Repair(Displayed):
    """The answer of `repair`: the `events` to make controllable, and a `solution` once they are.

    `status` and `lower_bound` speak of the number of events.
    """

    notion: str
    k: int | None
    status: Status
    events: tuple[str, ...] | None = None
    lower_bound: int | None = None
    solution: Enforcement | None = None
    conflict: Conflict | None = None
    stopped: str | None = None
    model: Automaton | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        solution = self.solution and self.solution.to_dict()
        return {
            "notion": self.notion,
            "k": self.k,
            "status": self.status,
            "events": None if self.events is None else list(self.events),
            "lower_bound": self.lower_bound,
            "disabled": solution and solution["disabled"],
            "solution": solution,
            "conflict": self.conflict and self.conflict.to_dict(),
            "stopped": self.stopped,
        }


class _Stoppable(Protocol):
    @property
    def stopped(self) -> str | None: ...


Result = TypeVar("Result", bound=_Stoppable)


def delivered(result: Result) -> Result:
    """Hand a result to the caller, passing on a Ctrl-C that cut it short."""
    if result.stopped == INTERRUPTED:
        raise Interrupted(result)
    return result
