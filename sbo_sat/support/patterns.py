"""What a list of names, globs and commas means. Where it can be read in two ways, that is said."""

import re
import warnings
from abc import abstractmethod
from collections.abc import Callable, Collection
from fnmatch import translate

from sbo_sat.errors import InputError, ModelWarning
from sbo_sat.support.names import as_list, as_name, listed, unknown

_SEPARATOR = re.compile(r"(?<!\[),|,(?!\])")  # any comma but the one in [,]
_OPENING_BRACKET = re.compile(r"\[(?![,\[]\])")  # any but those of [,] and [[]

Refusal = Callable[[str, str], InputError | None]  # from what was sought, and the name that fits nothing


class Unlisted(dict[str, None]):
    """Names that are too many to list. It tells which are among them, and whether a glob fits any."""

    @abstractmethod
    def fits(self, glob: str) -> bool: ...


def select(
    what: str,
    patterns: object,
    known: Collection[str],
    qualified: Collection[str] = (),
    *,
    strict: bool = True,
    refusal: Refusal | None = None,
) -> frozenset[str]:
    """The names meant by patterns: each is a name, or else names and globs between commas.

    A pattern with a colon that fits no `known` name may fit `qualified` ones, and several such joined
    by `&` are returned as they are. If `strict`, each pattern must fit something; `refusal` may word
    the error. A glob that fits `Unlisted` names is returned as it is.
    """
    selector = _Selector(what, known, qualified, strict, refusal)
    texts = [as_name(pattern, what) for pattern in as_list(patterns, what) if pattern != ""]  # "" says "none"
    return frozenset(name for text in texts for name in selector.meaning(text))


class _Selector:
    def __init__(
        self,
        what: str,
        known: Collection[str],
        qualified: Collection[str],
        strict: bool,
        refusal: Refusal | None,
    ) -> None:
        self._what, self._strict, self._refusal = what, strict, refusal
        self._known, self._qualified = (
            known if isinstance(known, dict) else dict.fromkeys(known),
            dict.fromkeys(qualified),
        )

    def meaning(self, text: str) -> list[str]:
        if text in self._known or text in self._qualified:
            return [text]
        pieces = [piece for piece in map(str.strip, _SEPARATOR.split(text)) if piece]
        matches = [self._matches(piece) for piece in pieces]
        as_list = [name for names in matches for name in names]
        as_one = self._matches(text) if len(pieces) > 1 else []
        if as_one and not all(matches):
            return as_one
        if as_one and set(as_one) != set(as_list):
            self._warn(text, "is split at its commas", as_list, as_one, _SEPARATOR.sub("[,]", text))
        if self._strict and not all(matches):
            raise self._unknown(pieces[matches.index([])], split=len(pieces) > 1)
        return as_list

    def _matches(self, piece: str) -> list[str]:
        pools = [self._known, self._qualified] if ":" in piece else [self._known]
        if piece in self._known or piece in self._qualified:
            return [piece]
        literal = _OPENING_BRACKET.sub("[[]", piece)
        for pool in pools:
            as_glob = _globbed(piece, pool)
            as_text = _globbed(literal, pool) if literal != piece else []
            if as_glob and as_text and as_glob != as_text:
                self._warn(piece, "has brackets, which stand for one character", as_glob, as_text, literal)
            if as_glob or as_text:
                return as_glob or as_text
        conditions = [condition.strip() for condition in piece.split("&")]
        if len(conditions) > 1 and all(self._is_qualified(condition) for condition in conditions):
            return [piece]
        return []

    def _is_qualified(self, condition: str) -> bool:
        matches = self._matches(condition)
        return bool(matches) and all(name in self._qualified for name in matches)

    def _unknown(self, piece: str, *, split: bool) -> InputError:
        if "&" in piece and self._qualified:
            conditions = map(str.strip, piece.split("&"))
            piece = next((one for one in conditions if not self._is_qualified(one)), piece)
        error = (self._refusal and self._refusal(self._what, piece)) or unknown(
            self._what, piece, (":" in piece and self._qualified) or self._known
        )
        if split and any("," in name for name in self._known):
            return InputError(f"{error} (a comma inside a name is written [,])")
        return error

    def _warn(self, text: str, reading: str, taken: list[str], other: list[str], spelling: str) -> None:
        warnings.warn(
            f"the {self._what} pattern {text!r} {reading}, and so means {listed(map(repr, set(taken)), 4)}; "
            f"to mean {listed(map(repr, other), 4)} instead, write {spelling!r}",
            ModelWarning,
            stacklevel=2,
        )


def _globbed(pattern: str, names: Collection[str]) -> list[str]:
    if not any(sign in pattern for sign in "*?["):
        return []
    if isinstance(names, Unlisted):
        return [pattern] if names.fits(pattern) else []
    return list(filter(re.compile(translate(pattern)).match, names))
