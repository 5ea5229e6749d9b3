"""Verify state-based opacity of automata, and enforce it with provably best disabling sets."""

import logging

from sbo_sat import compositions
from sbo_sat.automaton import Automaton, Transition
from sbo_sat.budget import Progress
from sbo_sat.enforcement import compare, encode, enforce, minimal_sets, repair
from sbo_sat.errors import CheckError, InputError, Interrupted, LimitError, ModelWarning, SboSatError
from sbo_sat.formats import load, save
from sbo_sat.generators import generate
from sbo_sat.notions import NOTIONS as _NOTIONS
from sbo_sat.render.drawing import draw
from sbo_sat.reporting import report
from sbo_sat.results import Comparison, Conflict, Encoding, Enforcement, Leak, Repair, Survey, Verdict
from sbo_sat.verification import survey, verify
from sbo_sat.version import __version__

NOTIONS = tuple(_NOTIONS)

__all__ = [
    "NOTIONS",
    "Automaton",
    "CheckError",
    "Comparison",
    "Conflict",
    "Encoding",
    "Enforcement",
    "InputError",
    "Interrupted",
    "Leak",
    "LimitError",
    "ModelWarning",
    "Progress",
    "Repair",
    "SboSatError",
    "Survey",
    "Transition",
    "Verdict",
    "__version__",
    "compare",
    "compositions",
    "draw",
    "encode",
    "enforce",
    "generate",
    "load",
    "minimal_sets",
    "repair",
    "report",
    "save",
    "survey",
    "verify",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())
