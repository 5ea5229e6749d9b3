"""The commands that make a file."""

from typing import Annotated

import sbo_sat
from sbo_sat.cli.app import Exit, command
from sbo_sat.cli.options import Json, Source, output_option
from sbo_sat.cli.terminal import Terminal
from sbo_sat.formats.registry import writer_for
from sbo_sat.render.blocks import Line
from sbo_sat.render.text import summary

ModelOutput = Annotated[str, output_option("The file to write: .json, .fsm, .gen, .xml, .csv or .tsv.")]


@command
def convert(terminal: Terminal, *, output: ModelOutput, json: Json = False, source: Source) -> Exit:
    """Write a model, or a product, in another format."""
    writer_for(output)
    return _save(terminal, source.load(), output, json)


def _save(terminal: Terminal, model: sbo_sat.Automaton, output: str, json: bool) -> Exit:
    sbo_sat.save(model, output)
    if json:
        terminal.show_json({"output": output, "states": len(model.states), "transitions": len(model.transitions)})
    else:
        terminal.show([Line(f"wrote {output}: {summary(model)}")])
    return Exit.YES
