"""Warnings about a plant that was read as its files say, but is unlikely to be the one meant."""

import re
import unicodedata

from sbo_sat.formats.draft import Draft, warn
from sbo_sat.support.names import listed

_SILENT_NAMES = {
    "\N{GREEK SMALL LETTER EPSILON}",
    "eps",
    "epsilon",
    "varepsilon",
    "\N{GREEK SMALL LETTER TAU}",
    "tau",
    "empty_trace",
    "silent",
}


def warn_of_look_alikes(whole: Draft, parts: list[Draft]) -> None:
    """One name typed in two ways makes two states or events, which can change a verdict."""
    for noun, origin, names in [("events", parts[0].origin, whole.events)] + [
        ("states", part.origin, part.states) for part in parts
    ]:
        text = "\0".join(names)  # in one piece, a million names are cleared in a moment
        if text.isascii() and not re.search(r"[A-Z\s\x1c-\x1f]|\.(?:\0|\Z)", text):
            continue
        first: dict[str, str] = {}
        pairs = [
            f"{seen!a} and {name!a}"
            for name in names
            if (seen := first.setdefault(_look(name), name)) != name
        ]
        if pairs:
            warn(origin, f"these {noun} look alike but are distinct: {listed(pairs, 3)}")


def warn_of_silent_looks(whole: Draft, parts: list[Draft], origin: str) -> None:
    suspects = {event for event in whole.events if _look(event).strip("\\$@<>:") in _SILENT_NAMES}
    suspects.update(event for part in parts for event in part.looks_silent)
    if seen := suspects.difference(whole.unobservable):
        warn(
            origin,
            f"these events look silent but are observable: {listed(seen)}; see --unobservable",
        )


def warn_of_secrets_everywhere(whole: Draft, parts: list[Draft], origin: str) -> None:
    if len(set(whole.secret)) == len(whole.states):
        culprits = [
            part.name for part in parts if len(parts) > 1 and set(part.secret).issuperset(part.states)
        ]
        cause = f", as every state of {listed(culprits)} is" if culprits else ""
        warn(origin, f"every state is secret{cause}, so nothing can give cover")


def warn_of_stored_supervisors(parts: list[Draft]) -> None:
    """A file that holds a plant often holds a supervisor that was computed for it, too."""
    for part in parts:
        others = [
            other.name
            for other in parts
            if other.origin == part.origin and other.events and not other.supervisor
        ]
        if part.supervisor and others:
            warn(
                part.origin,
                f"the stored supervisor {part.name} is composed with the rest; "
                f"to leave it out, choose with --component from: {listed(others)}",
            )


def _look(name: str) -> str:
    """Single letters keep their case: a and A are commonly two events."""
    plain = unicodedata.normalize("NFKC", name).strip().removesuffix(".")
    return plain.casefold() if len(plain) > 1 else plain
