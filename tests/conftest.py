import pytest

from sbo_sat import compiler
from sbo_sat.budget import Budget
from sbo_sat.enforcement import loop
from sbo_sat.search import pruned
from sbo_sat.solvers import walk


def use_kernels(monkeypatch, compiled):
    if compiled:
        assert pruned.COMPILER.ready(Budget(), urgent=True)
        assert walk.COMPILER.ready(Budget(), urgent=True)
    else:
        monkeypatch.setattr(compiler.Compiler, "ready", lambda *_, **__: False)


@pytest.fixture(params=["plain", "compiled"])
def kernels(request, monkeypatch):
    """Runs a test with the kernels as plain Python, and again compiled."""
    use_kernels(monkeypatch, request.param == "compiled")


@pytest.fixture
def as_if_large(monkeypatch):
    """Gives small plants the dives, cutting planes and local search that large ones get."""
    monkeypatch.setattr(loop, "LARGE_PLANT", 0)
