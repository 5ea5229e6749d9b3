"""Whether this program can start another Python."""

import os
import sys


def can_start_python() -> bool:
    """In a frozen application, or one that embeds Python, `sys.executable` is the application itself."""
    name = os.path.basename(sys.executable or "").lower()
    return "python" in name and not getattr(sys, "frozen", False) and "__compiled__" not in globals()
