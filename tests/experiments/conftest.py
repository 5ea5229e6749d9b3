import pytest

from sbo_sat.experiments import runner


@pytest.fixture(autouse=True)
def no_figures(monkeypatch, request):
    if "figures" not in request.node.name:
        monkeypatch.setattr(runner, "write_figures", lambda *_: None)
