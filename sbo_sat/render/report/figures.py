"""The pictures of a report: the components of a product, or else the plant around its leak and its fix."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.components import Component, Parts
from sbo_sat.errors import InputError, LimitError
from sbo_sat.render.pictures.dot import to_dot
from sbo_sat.render.pictures.graphviz import laid_out
from sbo_sat.render.pictures.picture import Picture, picture
from sbo_sat.render.pictures.supervisors import CAPTION, supervisor_picture
from sbo_sat.render.report.findings import Findings
from sbo_sat.results import Enforcement, Leak
from sbo_sat.rules import sure_signs
from sbo_sat.support.budget import INTERRUPTED, TIME_UP
from sbo_sat.support.names import counted

_MOST_STATES = 24  # in one picture; more cannot be read
_MOST_COMPONENTS = 12
_MOST_NEAR = 12  # of a larger automaton, around its leak
_FITS = 1300  # pixels; a wider or taller picture gets its own pan and zoom
_PIXELS_A_POINT = 4 / 3


class Figure(NamedTuple):
    title: str
    caption: str
    svg: str = ""
    width: int = 0
    large: bool = False


def figures(findings: Findings) -> Iterator[Figure]:
    if findings.interrupted or not findings.budget.remaining:
        yield Figure("", f"There is no picture: {INTERRUPTED if findings.interrupted else TIME_UP}.")
        return
    model, leak, fix = findings.model, findings.verdict.leak, findings.fix
    fix = fix if fix and (fix.changes or fix.disablings) else None
    parts = Parts(model.components)
    if parts.is_product:
        yield from _components(findings, parts, fix)
    else:
        yield _figure(
            findings,
            "The plant" + ", with the leak" * bool(leak),
            picture(model, leak=leak, max_shown=_most(model)),
        )
        if fix and not fix.supervisor:
            yield _figure(
                findings,
                "The plant, with the fix",
                picture(model, changes=fix.changes or (), max_shown=_most(model)),
            )
    if fix and fix.supervisor:
        yield _figure(
            findings, "The supervisor", supervisor_picture(fix.supervisor, fix.disablings or ()), CAPTION
        )


def _components(findings: Findings, parts: Parts, fix: Enforcement | None) -> Iterator[Figure]:
    """Those that the leak moves come first."""
    model, leak = findings.model, findings.verdict.leak
    secrets = sure_signs(model, model.secret) if model.reachable - model.secret else set()
    cuts = {
        (rule.event, *rule.when[0])
        for rule in (fix and fix.rules) or ()
        if len(rule.when) == 1 and not rule.to
    }
    cuts |= {(rule.event, "", "") for rule in (fix and fix.rules) or () if not rule.when and not rule.to}
    drawable = [(leaf, one) for leaf, one in enumerate(parts.leaves) if one.initial and not one.variable]
    own_leaks = {leaf: leak and _projected(leak, parts, leaf) for leaf, _ in drawable}
    drawable.sort(
        key=lambda pair: not any(name == pair[1].name for name, _ in secrets) + bool(own_leaks[pair[0]])
    )
    for leaf, component in drawable[:_MOST_COMPONENTS]:
        own = _as_plant(component, model, {state for name, state in secrets if name == component.name})
        disabled = [
            t for t in own.transitions if {(t.event, component.name, t.source), (t.event, "", "")} & cuts
        ]
        sizes = f"{counted(len(own.states), 'state')}, {counted(len(own.transitions), 'transition')}."
        leak_here = own_leaks[leaf]
        loops = {t for t in own.transitions if t.source == t.target}.difference(
            disabled, leak_here.run if leak_here else ()
        )
        if len(loops) > len(own.states):  # they would bury the picture under their labels
            own, sizes = own.without(loops), f"{sizes} Self-loops are left out."
        drawn = picture(own, leak=leak_here, disabled=disabled, max_shown=_most(own), numbered=False)
        yield _figure(
            findings, component.name, drawn, sizes + " Guards and actions are not shown." * component.guarded
        )
    if len(drawable) > _MOST_COMPONENTS:
        yield Figure("", f"{counted(len(drawable) - _MOST_COMPONENTS, 'more component')}, not drawn.")


def _as_plant(component: Component, whole: Automaton, secret: set[str]) -> Automaton:
    events = set(component.events)
    return Automaton(
        initial=frozenset(component.initial),
        states=component.states,
        transitions=tuple(Transition(*row) for row in component.transitions),
        events=component.events,
        secret=frozenset(secret),
        marked=frozenset(component.marked if len(component.marked) < len(component.states) else ()),
        unobservable=whole.unobservable & events,
        uncontrollable=whole.uncontrollable & events,
        labels={event: label for event, label in whole.labels.items() if event in events},
    )


def _projected(leak: Leak, parts: Parts, leaf: int) -> Leak | None:
    """The steps that one component takes in a leak."""
    own = set(parts.leaves[leaf].transitions)
    steps = (Transition(parts.of(t.source)[leaf], t.event, parts.of(t.target)[leaf]) for t in leak.run)
    run = tuple(step for step in steps if step in own)
    return replace(leak, start=run[0].source, run=run) if run else None


def _most(model: Automaton) -> int:
    return _MOST_STATES if len(model.states) <= _MOST_STATES else _MOST_NEAR


def _figure(findings: Findings, title: str, drawn: Picture, caption: str = "") -> Figure:
    caption = " ".join(filter(None, [caption, drawn.caption and f"Shown: {drawn.caption}."]))
    try:
        budget = findings.budget.narrowed(seconds=findings.budget.remaining / 2)
        svg = laid_out(to_dot(replace(drawn, caption=""), legend=False), "svg", budget).decode()
    except (InputError, LimitError) as problem:
        return Figure(title, f"There is no picture: {problem}.")
    svg = re.sub(r'(?<=<g) id="[^"]*"|<title>[^<]*</title>|<!--.*?-->', "", svg[svg.index("<svg") :])
    size = re.search(r'width="([\d.]+)pt" height="([\d.]+)pt"', svg)
    assert size is not None
    width, height = (round(float(side) * _PIXELS_A_POINT) for side in size.groups())
    return Figure(title, caption, svg.replace(size[0], "", 1), width, max(width, height) > _FITS)
