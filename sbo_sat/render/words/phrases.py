"""Small pieces of sentences that several answers share."""

import math
from collections.abc import Iterable
from decimal import Decimal

from sbo_sat.results import Leak

GAVE_UP = "Greedy gave up: its own cuts exposed a leak that cannot be cut. A solution may still exist."
_MOST_SEEN = 40


def joined(items: Iterable[object], word: str = "", most: int | None = None) -> str:
    """As in "a, b or c". Past `most` items, the rest are only counted."""
    names = [str(item) for item in items]
    if most and len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if word and len(names) > 1 else ", ".join(names)


def seen_as(leak: Leak) -> str:
    labels, half = leak.observation, _MOST_SEEN // 2
    shown = labels if len(labels) <= _MOST_SEEN else (*labels[:half], "...", *labels[-half:])
    return f'"{" ".join(shown)}"' if labels else "nothing at all"


def percent(share: float, *, up: bool = False) -> str:
    """Rounded down, or `up`, so that no claim grows by rounding; with more digits the nearer it is to all."""
    digits = 0 if share >= 1 or share < 0.9 else 1 if share < 0.999 else 2 if share < 0.9999 else 3
    scaled = round(share * 100 * 10**digits, 6)
    return f"{(math.ceil if up else math.floor)(scaled) / 10**digits:.{digits}f}%"


def large_number(number: int) -> str:
    """With all its digits up to a trillion, and then as a power of ten."""
    if number < 10**12:
        return f"{number:,}"
    return f"{Decimal(number):.1e}".replace("e+", " x 10^")
