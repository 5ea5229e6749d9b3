"""Lets models and results show themselves in Jupyter."""

from typing import Any


class Displayed:
    def _repr_html_(self: Any) -> str:
        from sbo_sat.render.html import for_notebook  # late: rendering builds on the data, not the reverse

        return for_notebook(self)
