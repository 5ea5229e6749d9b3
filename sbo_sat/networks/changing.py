"""The changes that can be made to a network without its product, and the network after them."""

from collections.abc import Collection, Iterable, Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from sbo_sat.changes import Change, local_place
from sbo_sat.components import walk
from sbo_sat.networks.naming import NetworkNames
from sbo_sat.networks.network import Network
from sbo_sat.rules import Rule

NETWORK_KINDS = frozenset(("hiding", "events", "local"))


class Edit(NamedTuple):
    """A change in the network's own terms. It lists no transitions, since those are the product's."""

    change: Change
    event: str
    rule: Rule | None = None  # None if it hides the event
    part: int | None = None  # if it is given, the event is disabled only while this part is in `states`
    states: frozenset[str] = frozenset()


def needs_no_product(kinds: Collection[str], objective: str | None) -> bool:
    """Whether the best changes can be found on the network. Hiding loses nothing, so `kept` is its cost."""
    return set(kinds) <= NETWORK_KINDS and (objective == "cost" or set(kinds) == {"hiding"})


def edits(network: Network, kinds: Iterable[str], hideable: Collection[str] | None = None) -> list[Edit]:
    """The changes of some of the `NETWORK_KINDS`. Their names are those that they have in the product."""
    found: list[Edit] = []
    for kind in kinds:
        if kind == "hiding":
            seen = set(network.events if hideable is None else hideable) - network.unobservable
            found += [Edit(Change(f"hide {event}", hide=(event,)), event) for event in sorted(seen)]
        elif kind == "events":
            events = (event for event in network.events if event not in network.uncontrollable)
            found += [Edit(Change(f"disable {event} everywhere"), event, Rule(event)) for event in events]
        else:
            found += _local(network)
    return found


def edited(network: Network, chosen: Collection[Edit]) -> Network:
    """An event stays in the alphabet of a part that loses its last edge, so it is still blocked there."""
    parts = list(network.parts)
    for place, part in enumerate(parts):
        cuts = [
            edit for edit in chosen if edit.rule and edit.part in (None, place) and edit.event in part.events
        ]
        if cuts:
            parts[place] = part = copy(part)
            part.spell_out()
            part.transitions = [t for t in part.transitions if not any(_stops(cut, *t[:2]) for cut in cuts)]
            left = set(part.transitions)
            part.costs = {transition: cost for transition, cost in part.costs.items() if transition in left}
    hidden = {edit.event for edit in chosen if not edit.rule}
    return replace(network, parts=tuple(parts), unobservable=network.unobservable | hidden, is_derived=True)


def named(network: Network, kinds: Iterable[str], changes: Iterable[Change]) -> list[Edit]:
    """The edits that some changes of the product stand for."""
    by_name = {edit.change.name: edit for edit in edits(network, kinds)}
    return [by_name[change.name] for change in changes]


def _stops(cut: Edit, source: str, event: str) -> bool:
    return event == cut.event and (cut.part is None or source in cut.states)


def _local(network: Network) -> Iterator[Edit]:
    names = NetworkNames(network.events, network.components)
    leaves = [(number, one) for number, one in enumerate(walk(network.components)) if not one.components]
    offers = [
        part.transitions if not part.numbering else part.numbering.rows(part.numbering.codes)
        for part in network.parts
    ]
    sources: list[dict[str, set[str]]] = [{} for _ in offers]
    for own, transitions in zip(sources, offers, strict=True):
        for source, event, _ in transitions:
            own.setdefault(event, set()).add(source)
    for number, leaf in leaves:
        events = sorted(set(leaf.events) - network.uncontrollable)
        for state in leaf.states if events else ():
            part, states = names.within_part(number, [state])
            place = local_place(leaf.name, state) if len(leaves) > 1 else f"at {state}"
            for event in events:
                if not states.isdisjoint(sources[part].get(event, ())):
                    rule = Rule(event, ((leaf.name, state),))
                    yield Edit(Change(f"disable {event} {place}"), event, rule, part, states)
