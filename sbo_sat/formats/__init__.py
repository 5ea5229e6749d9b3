"""Model files: text to drafts, and plants to text."""

from typing import Any

from sbo_sat.formats.registry import save

__all__ = ["load", "save"]


def __getattr__(name: str) -> Any:
    """`load` composes, so it lives a layer above. Programs may still import it from here."""
    if name != "load":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from sbo_sat.networks.loading import load

    return load
