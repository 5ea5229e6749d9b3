"""Chooses whether the kernels run compiled."""

from sbo_sat.search import compiler, pruned
from sbo_sat.solvers import walk
from sbo_sat.support.budget import Budget


def use_kernels(monkeypatch, compiled):
    if compiled:
        assert pruned.COMPILER.ready(Budget(), urgent=True)
        assert walk.COMPILER.ready(Budget(), urgent=True)
    else:
        monkeypatch.setattr(compiler.Compiler, "ready", lambda *_, **__: False)
