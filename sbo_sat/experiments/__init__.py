"""Studies: a grid of runs, one CSV row each, with a summary."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sbo_sat.experiments.runner import run_study
    from sbo_sat.experiments.summary import Summary

__all__ = ["Summary", "run_study"]


def __getattr__(name: str) -> Any:
    """Import the runner late: the generators live here too, and every command loads those."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from sbo_sat.experiments import runner

    return getattr(runner, name)
