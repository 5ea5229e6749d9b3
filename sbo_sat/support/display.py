"""Lets models and results show themselves in Jupyter."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    # The package sets this, so that the data need not import what draws them.
    renderer: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed.renderer(self)
