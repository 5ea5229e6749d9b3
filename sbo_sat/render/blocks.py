"""The parts of a description, which the terminal and HTML each show in their own way."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Tone = Literal["plain", "good", "bad", "warning", "heading"]


class Line(NamedTuple):
    text: str
    tone: Tone = "plain"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = Line | Table
