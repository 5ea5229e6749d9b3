"""An intruder who sees one direction of a protocol, whose events are named `input/output`."""

from collections.abc import Collection, Iterable

from sbo_sat.errors import InputError
from sbo_sat.formats.draft import warn
from sbo_sat.support.names import listed, one_of

HALVES = ("inputs", "outputs")


def watched_labels(
    events: Iterable[str], watch: str, settled: Collection[str], origin: str
) -> dict[str, str]:
    """Each event's half as its label. What is seen of the `settled` events is said elsewhere."""
    place = HALVES.index(one_of("half to watch", watch, HALVES))
    halves = {event: event.split("/", 1)[place].strip() if "/" in event else "" for event in events}
    if not any(halves.values()):
        raise InputError("--watch needs events that are named input/output, and there are none")
    if whole := [event for event, half in halves.items() if not half and event not in settled]:
        warn(
            origin, f"these events have no {watch[:-1]}, and are seen under their own names: {listed(whole)}"
        )
    return {event: half for event, half in halves.items() if half}
