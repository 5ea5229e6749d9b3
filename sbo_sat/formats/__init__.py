"""Reading and writing model files."""

from sbo_sat.formats.loading import load
from sbo_sat.formats.registry import save

__all__ = ["load", "save"]
