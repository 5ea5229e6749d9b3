"""Matching what people type against the names that exist."""

import difflib
import re
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase
from itertools import islice

from sbo_sat.errors import InputError

_MOST_COMPARED = 20_000


def unknown(what: str, name: object, known: Collection[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    candidates = sorted(islice(known, _MOST_COMPARED))
    folded = {candidate.casefold(): candidate for candidate in reversed(candidates)}
    nearest = difflib.get_close_matches(str(name)[:200].casefold(), folded, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {what} {name!r}; did you mean {folded[nearest[0]]!r}?")
    return InputError(f"unknown {what} {name!r}; choose from: {listed(candidates, 12) or 'none'}")


def one_of(what: str, name: object, known: Collection[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise unknown(what, name, known)
    return name


def as_name(value: object, place: str) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value:
        raise InputError(f"{place}: a name is a non-empty string or an integer, not {value!r:.60}")
    return value


def as_list(values: object, place: str) -> Iterable[object]:
    if isinstance(values, str | bytes | dict) or not isinstance(values, Iterable):
        raise InputError(f"{place}: expected a list, not {values!r:.60}")
    return values


def as_names(values: object, place: str) -> list[str]:
    return [as_name(value, place) for value in as_list(values, place)]


def select(
    what: str,
    patterns: object,
    known: Collection[str],
    qualified: Collection[str] = (),
    *,
    strict: bool = True,
) -> frozenset[str]:
    """The names meant by patterns: each is a name, or else names and globs between commas.

    A pattern with a colon that fits no `known` name may fit `qualified` ones. If `strict`, each must fit.
    """
    pools = dict.fromkeys(known), dict.fromkeys(qualified)
    chosen: set[str] = set()
    for pattern in as_list(patterns, what):
        if pattern == "":  # how a command line says "none"
            continue
        text = as_name(pattern, what)
        exact = any(text in pool for pool in pools)
        for part in [text] if exact else filter(None, map(str.strip, text.split(","))):
            usable = pools if ":" in part else pools[:1]
            if any(part in pool for pool in usable):
                chosen.add(part)
                continue
            matches = next(filter(None, ([n for n in pool if fnmatchcase(n, part)] for pool in usable)), [])
            if strict and not matches:
                raise unknown(what, part, usable[-1] or usable[0])
            chosen.update(matches)
    return frozenset(chosen)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sorted as people count: s2 before s10."""
    return sorted(names, key=lambda name: (re.sub(r"[0-9]+", lambda run: run[0].zfill(20), name), name))


def listed(names: Iterable[str], most: int = 8) -> str:
    ordered = in_natural_order(names)
    rest = f", ... ({len(ordered):,} in all)" if len(ordered) > most else ""
    return ", ".join(ordered[:most]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
