"""Writes a plant, and a network as its components where the format can hold those."""

import os
from collections.abc import Collection
from copy import copy
from pathlib import Path

from sbo_sat.automaton import Automaton
from sbo_sat.formats import registry, supremica
from sbo_sat.formats.draft import Draft, warn
from sbo_sat.networks.folder import is_folder, save_components
from sbo_sat.networks.local_question import TITLES, Lists, local_lists
from sbo_sat.networks.network import Network, is_one_automaton
from sbo_sat.support.arguments import checked
from sbo_sat.support.files import PathLike, write_atomically
from sbo_sat.support.names import listed
from sbo_sat.support.shell import whole_list

_XML = "Supremica's .xml"


@checked
def save(model: Automaton | Network, path: PathLike, *, format: str | None = None) -> None:
    """Write a model. A file is replaced whole or not at all.

    What the format cannot hold is a `ModelWarning`. Only JSON holds everything.

    Args:
        model: The plant, or its network. A network without variables is written as its components to a
            folder, or to one `xml` file. In any other case its product is written.
        path: The file to write. For a network, a path with no extension is a folder.
        format: `json`, `fsm`, `gen`, `xml`, `csv` or `tsv`; by default, the extension.

    Raises:
        InputError: The file cannot be written, the plant would behave differently in this format, or the
            product is needed and has over `max_states` states.
    """
    if isinstance(model, Automaton):
        registry.save(model, path, format=format)
    elif format is None and is_folder(os.fspath(path)):
        for key in save_components(model, (), path).lost:
            _warn_of_loss(path, "a folder", key)
    elif stays_apart(model, path, format):
        _save_xml(model, path)
    else:
        registry.writer_for(path, format)  # a wrong name is told before the product is built
        registry.save(model.product(), path, format=format)


def stays_apart(network: Network, path: PathLike, form: str | None = None) -> bool:
    """Whether this file would hold the components, so that no product is needed."""
    is_xml = (form or Path(path).suffix).lower().lstrip(".") == "xml"
    is_plain = all(part.stands_alone() for part in network.parts)
    return is_xml and is_plain and not is_one_automaton(network.parts)


def _save_xml(network: Network, path: PathLike) -> None:
    origin, lists = os.fspath(path), local_lists(network)
    marks = lists.pop("marked")
    parts = [_flagged(part, network, marks[n] if marks else ()) for n, part in enumerate(network.parts)]
    with registry.blaming(path):
        text = supremica.write_components(parts, network.name)
    write_atomically(path, text)
    if (secrets := lists.pop("secret")) is None:
        _warn_of_loss(path, _XML, "secret")
    elif any(secrets):
        names = _qualified(network, secrets)
        warn(origin, f"{_XML} cannot hold {TITLES['secret']}; give {whole_list('--secret', names)}")
    for key in [*lists, *["marked"] * (marks is None), *["secret_language"] * bool(network.secret_language)]:
        _warn_of_loss(path, _XML, key)
    if network.labels:
        pairs = listed(f"{event} as {label}" for event, label in network.labels.items())
        warn(origin, f"{_XML} cannot hold labels ({pairs}); give them with --label")
    if any(part.costs for part in parts):
        warn(origin, f"{_XML} cannot hold costs; all will read back as 1")
    if nested := [part.name for part in parts if part.components]:
        warn(origin, f"each of these is a product, and will read back as one automaton: {listed(nested)}")


def _flagged(part: Draft, network: Network, marked: Collection[str]) -> Draft:
    """The part with what the whole network says of its events and states."""
    part = copy(part)
    part.spell_out()
    part.marked = list(marked)
    part.unobservable = [event for event in part.events if event in network.unobservable]
    part.uncontrollable = [event for event in part.events if event in network.uncontrollable]
    return part


def _qualified(network: Network, lists: Lists) -> list[str]:
    return [f"{part.name}:{x}" for part, states in zip(network.parts, lists, strict=True) for x in states]


def _warn_of_loss(path: PathLike, form: str, key: str) -> None:
    flag = key.replace("_", "-").removesuffix("s")
    warn(os.fspath(path), f"{form} cannot hold {TITLES[key]} of this network; give --{flag} again")
