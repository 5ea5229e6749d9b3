"""Writes the fix that `enforce` found, and says what the files do not hold of the question."""

from collections.abc import Collection, Sequence
from dataclasses import fields

from sbo_sat.automaton import Automaton
from sbo_sat.changes import Change
from sbo_sat.cli.options import Means, Source
from sbo_sat.cli.terminal import Terminal
from sbo_sat.exact.task import DEFAULT_KINDS
from sbo_sat.formats.registry import save, writer_for
from sbo_sat.networks.folder import check_folder, is_folder, save_components
from sbo_sat.networks.own_module import OwnModule, check_kinds, is_module
from sbo_sat.results import Enforcement
from sbo_sat.support.files import check_writable
from sbo_sat.support.names import listed
from sbo_sat.support.shell import quoted, whole_list

_FLAGS = {"secret_pairs": "secret-pair", "labels": "label", "components": "component"}
_OF_READING = ("models", "format", "max_states")  # these options ask no question


class FixWriter:
    """Writes a folder of components, the user's own module, or the whole plant. It fails early if it must."""

    def __init__(self, output: str | None, means: Means, source: Source) -> None:
        self._output, self._source = output, source
        kinds = [kind.strip() for text in means.by or DEFAULT_KINDS for kind in text.split(",")]
        self._is_folder = bool(output and kinds == ["local"] and is_folder(output))
        self._module: OwnModule | None = None
        if output is not None and not self._is_folder and is_module(output):
            check_kinds(output, ["your own list"] if means.changes else kinds)
        elif not self._is_folder:
            check_model_output(output)

    def prepare(self, plant: Automaton) -> None:
        if self._output and self._is_folder:
            check_folder(plant, self._output)
        elif self._output and is_module(self._output):
            self._module = OwnModule(plant.components, self._output, self._source.encoding)

    def write(self, terminal: Terminal, plant: Automaton, result: Enforcement) -> None:
        if self._output and self._is_folder and result.changes is not None:
            terminal.tell(f"wrote {listed(map(str, save_components(plant, result.changes, self._output)))}")
        elif self._module and result.changes is not None:
            self._module.save(result.changes)
            terminal.tell(f"wrote {self._output}")
            self._tell_what_is_missing(terminal, self._missing_from_module(plant, result.changes))
        else:
            save_model(terminal, result.enforced, self._output)

    def _missing_from_module(self, plant: Automaton, changes: Sequence[Change]) -> list[str]:
        keys = [one.name for one in fields(self._source) if one.name not in _OF_READING]
        spelt = {key: _as_given(key, getattr(self._source, key)) for key in keys}
        hidden = {event for change in changes for event in change.hide}
        if hidden and (spelt["observable"] or spelt["unobservable"]):  # as given, they would undo the fix
            spelt |= {
                "observable": "",
                "unobservable": whole_list("--unobservable", hidden | plant.unobservable),
            }
        return [words for words in spelt.values() if words]

    def _tell_what_is_missing(self, terminal: Terminal, options: Collection[str]) -> None:
        if options:
            terminal.tell(
                f"warning: {self._output} does not hold the whole question; "
                f"to ask it again, give {' '.join(options)}"
            )


def _as_given(key: str, value: str | list[str] | list[tuple[str, str]] | None) -> str:
    flag = "--" + _FLAGS.get(key, key.replace("_", "-"))
    uses = [value] if isinstance(value, str) else value or ()
    return " ".join(" ".join([flag, *map(quoted, [use] if isinstance(use, str) else use)]) for use in uses)


def check_model_output(output: str | None) -> None:
    if output is not None:
        writer_for(output)
        check_writable(output)


def save_model(terminal: Terminal, model: Automaton | None, output: str | None) -> None:
    if output is None:
        return
    if model is None:
        terminal.tell(f"there is no valid set, so {output} was not written")
    else:
        save(model, output)
        terminal.tell(f"wrote {output}")
