"""When the kernels get compiled."""

import json
import os
import subprocess
import sys

import sbo_sat
from sbo_sat.search import compiler, pruned, tuning
from sbo_sat.support.budget import Budget

JOB = """
import json, sys, sbo_sat
model = sbo_sat.generate("building", 1, side=int(sys.argv[1]), sensors=3, secret=0.01)
answer = sbo_sat.verify(model, "inf-sso")
print(json.dumps([answer.to_dict(), "numba" in sys.modules]))
"""


def job(side, **environment):
    done = subprocess.run(
        [sys.executable, "-c", JOB, str(side)], capture_output=True, env=os.environ | environment, check=True
    )
    return json.loads(done.stdout)


def test_an_easy_job_imports_no_compiler_and_fills_no_cache(tmp_path):
    verdict, imported = job(7, NUMBA_CACHE_DIR=str(tmp_path))
    assert verdict["opaque"] is not None and not imported and not list(tmp_path.iterdir())


def test_a_job_goes_on_while_another_process_compiles_and_does_not_wait_for_it(monkeypatch):
    class NeverDone:
        def poll(self):
            return None

    def not_cached(self, *, from_cache):
        raise compiler._NotCached

    started = []
    model = sbo_sat.generate("building", 1, side=8, sensors=3)
    expected = sbo_sat.verify(model, "inf-sso", search="pruned")
    monkeypatch.setattr(tuning, "SECONDS_TO_IMPORT", 0)
    monkeypatch.setattr(compiler.Compiler, "build", not_cached)
    monkeypatch.setattr(compiler.Compiler, "_start", lambda self: started.append(self) or NeverDone())
    for name, value in (("_compiled", {}), ("_process", None), ("_plain_seconds", 1)):
        monkeypatch.setattr(pruned.COMPILER, name, value)
    assert sbo_sat.verify(model, "inf-sso", search="pruned") == expected
    assert started == [pruned.COMPILER] and not pruned.COMPILER.ready(Budget())


def test_an_empty_cache_is_told_from_a_filled_one_without_numba(tmp_path, monkeypatch):
    assert pruned.COMPILER.wait(Budget()) and not pruned.COMPILER._cache_looks_empty()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert pruned.COMPILER._cache_looks_empty()
