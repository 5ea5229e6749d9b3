import pytest
from kernels import use_kernels

from sbo_sat.exact import tuning


@pytest.fixture(params=["plain", "compiled"])
def kernels(request, monkeypatch):
    """Runs a test with the kernels as plain Python, and again compiled."""
    use_kernels(monkeypatch, request.param == "compiled")


@pytest.fixture
def as_if_large(monkeypatch):
    """Gives small plants the dives, cutting planes and local search that large ones get."""
    monkeypatch.setattr(tuning, "LARGE_PLANT", 0)
