"""Studies: a grid of runs, one CSV row each, with a summary."""

from sbo_sat.experiments.runner import run_study

__all__ = ["run_study"]
