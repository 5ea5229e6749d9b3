"""One self-contained HTML page about a plant, for a reviewer."""

from collections.abc import Sequence
from typing import Unpack

from sbo_sat.automaton import Automaton
from sbo_sat.questions.options import Options
from sbo_sat.support.extras import require
from sbo_sat.support.files import PathLike, check_writable, write_atomically


def report(
    model: Automaton,
    path: PathLike,
    notion: str | None = None,
    k: int | None = None,
    *,
    command: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> bool:
    """Write the finding and the fix, the leak, the plant, and all that is needed to repeat it."""
    require("pygraphviz", "a report")
    check_writable(path)
    from sbo_sat.render.report.findings import investigate
    from sbo_sat.render.report.page import page

    findings = investigate(model, notion, k, options)
    write_atomically(path, page(findings, command))
    return findings.decided
