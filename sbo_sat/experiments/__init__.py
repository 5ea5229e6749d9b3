"""Studies: a grid of runs, one CSV row each, with a summary."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sbo_sat.experiments.runner import run_study

__all__ = ["run_study"]


def __getattr__(name: str) -> Any:
    """Import the runner late: the generators live here too, and every command loads those."""
    if name != "run_study":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from sbo_sat.experiments.runner import run_study

    return run_study
