"""The keyword arguments that the enforcing functions share, and how they become a task."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, cast

from sbo_sat.automaton import Automaton
from sbo_sat.changes import Change
from sbo_sat.errors import InputError
from sbo_sat.exact.task import (
    ALL_KINDS,
    DEFAULT_KINDS,
    EDITING,
    EXACT_METHODS,
    MENU,
    Mechanism,
    Task,
    observations,
)
from sbo_sat.formats.menu import read_menu
from sbo_sat.notions import ask
from sbo_sat.results import Requirement
from sbo_sat.support.budget import Budget, Limits
from sbo_sat.support.files import PathLike
from sbo_sat.support.keywords import Keyword
from sbo_sat.support.names import as_names, is_whole, one_of
from sbo_sat.support.patterns import select
from sbo_sat.vocabulary import Vocabulary

Names = Iterable[str] | None
NARROWING = {"hideable": "hiding", "addable": "adding", "controller_unobservable": "supervisor"}
NARROWING |= dict.fromkeys(("insertable", "erasable", "max_edits"), EDITING)


class Options(Limits, total=False):
    """The changes on offer, requirements on the changed plant, choices of algorithm, and limits."""

    by: Annotated[
        str | Iterable[str] | None,
        Keyword(
            "The kind of change, or several: `transitions` (the default), `choices`, `events`, `local`, "
            "`supervisor`, `hiding`, `adding` or `editing`."
        ),
    ]
    changes: Annotated[
        PathLike | Iterable[Change | Mapping[str, Any]] | None,
        Keyword("Your own changes, as a list or a JSON file. They are offered alone unless `by` is given."),
    ]
    hideable: Annotated[Names, Keyword("The events that `hiding` may hide; all by default.")]
    addable: Annotated[Names, Keyword("The events that `adding` may use; the controllable ones by default.")]
    controller_unobservable: Annotated[
        Names, Keyword("The events that a supervisor misses; by default, those that the intruder misses.")
    ]
    insertable: Annotated[Names, Keyword("The observations that an editor may make up; all by default.")]
    erasable: Annotated[Names, Keyword("The observations that an editor may erase; none by default.")]
    max_edits: Annotated[
        int | None, Keyword("Any editor will do that makes at most this many edits for one observation.")
    ]
    keep: Annotated[Iterable[str], Keyword("States that must stay reachable.", ())]
    keep_secrets: Annotated[bool, Keyword("Every reachable secret state must stay reachable.", False)]
    no_deadlock: Annotated[bool, Keyword("No reachable state may lose its last transition.", False)]
    nonblocking: Annotated[bool, Keyword("Every reachable state must still lead to a marked one.", False)]
    no_new_observations: Annotated[
        bool, Keyword("The intruder must see nothing new. Not with hiding.", False)
    ]
    keep_behaviour: Annotated[bool, Keyword("Every sequence of events must stay possible.", False)]
    search: Annotated[str, Keyword("`auto`, `explicit` to build the composition, or `pruned`.", "auto")]
    clauses: Annotated[str, Keyword("`auto`, `composition` or `run`: how a leak becomes clauses.", "auto")]


def read_options(
    model: Automaton, notion: str, k: int | None, method: str | None, objective: str, options: Options
) -> tuple[Task, Budget]:
    return make_task(model, notion, k, method, objective, options, read_mechanism(model, options)), Budget(
        **limits_in(options)
    )


def make_task(
    model: Automaton,
    notion: str,
    k: int | None,
    method: str | None,
    objective: str,
    options: Options,
    mechanism: Mechanism,
) -> Task:
    for name in options:
        one_of("argument", name, sorted(Options.__optional_keys__))
    wanted = _wanted(model, options)
    if options.get("nonblocking") and not model.marked:
        raise InputError("nonblocking needs a marked state, and the model has none")
    general = [
        Requirement(kind)
        for kind in ("no-deadlock", "nonblocking", "no-new-observations", "keep-behaviour")
        if options.get(kind.replace("-", "_"))
    ]
    search, clauses = options.get("search", "auto"), options.get("clauses", "auto")
    return Task(
        model,
        ask(notion, k),
        method or "auto",
        objective,
        (*wanted, *general),
        search,
        clauses,
        mechanism,
        wanted,
    )


def limits_in(options: Options) -> Limits:
    return cast(Limits, {key: value for key, value in options.items() if key in Limits.__optional_keys__})


def exact_method(method: str | None) -> str:
    return one_of("exact method", method or "auto", EXACT_METHODS)


def read_mechanism(model: Automaton, options: Options) -> Mechanism:
    by, changes = options.get("by"), options.get("changes")
    if by is None:
        by = DEFAULT_KINDS if changes is None else ()
    names = [
        name.strip()
        for text in as_names([by] if isinstance(by, str) else by, "by")
        for name in text.split(",")
    ]
    kinds = tuple(dict.fromkeys(one_of("kind of change", name, ALL_KINDS) for name in names))
    if not kinds and changes is None:
        raise InputError(f"by: name at least one kind of change: {', '.join(ALL_KINDS)}")
    lists: dict[str, Any] = {}
    for key, kind in NARROWING.items():
        if options.get(key) is not None:
            if kind not in kinds:
                raise InputError(f"--{key.replace('_', '-')} needs --by {kind}")
            lists[key] = _narrowing(model, key, options.get(key))
    if changes is None:
        return Mechanism(kinds, (), **lists)
    addable = lists.get("addable", set(model.events) - model.uncontrollable) if "adding" in kinds else ()
    return Mechanism((*kinds, MENU), read_menu(changes, model, addable), **lists)


def _narrowing(model: Automaton, key: str, value: object) -> frozenset[str] | int:
    if key == "max_edits":
        if not is_whole(value) or value < 0:
            raise InputError(f"--max-edits must be a whole number of 0 or more, not {value!r:.20}")
        return int(value)
    if NARROWING[key] == EDITING:
        return select(f"{key} observation", value, observations(model))
    return _vocabulary(model).events(f"{key.replace('_', '-')} event", value)


def _wanted(model: Automaton, options: Options) -> dict[Requirement, frozenset[str]]:
    keep = options.get("keep")
    groups = {} if keep is None else _vocabulary(model).state_groups("state to keep", keep)
    wanted = {Requirement("keep", name): states for name, states in groups.items()}
    if options.get("keep_secrets"):
        if model.has_secret_histories:
            raise InputError(
                "--keep-secrets needs secret states, not a language or pairs; name states with --keep"
            )
        for state in sorted((model.secret & model.reachable).difference(groups)):
            wanted[Requirement("keep-secrets", state)] = frozenset([state])
    return wanted


def _vocabulary(model: Automaton) -> Vocabulary:
    return Vocabulary(model.states, model.events, model.components)
