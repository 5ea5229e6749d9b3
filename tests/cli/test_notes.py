"""Notes appear only where they can change what the user does."""

import logging
import time

import pytest
from running import sbo
from samples import EXAMPLES

import sbo_sat
from sbo_sat.cli import terminal

QUESTION = ["verify", EXAMPLES / "cash-van.json", "-n", "cso"]


@pytest.fixture
def slow_first_use(monkeypatch):
    verify = sbo_sat.verify

    def slowly(*arguments, **keywords):
        logging.getLogger("sbo_sat").info("it was compiling", extra={"explains_slowness": True})
        time.sleep(0.3)
        return verify(*arguments, **keywords)

    monkeypatch.setattr(sbo_sat, "verify", slowly)


def test_long_work_with_no_limit_says_once_how_to_stop(monkeypatch, slow_first_use):
    assert sbo(*QUESTION).stderr == ""
    monkeypatch.setattr(terminal, "_PATIENT_SECONDS", 0.01)
    result = sbo(*QUESTION)
    assert result.stderr.count("Ctrl-C") == result.stderr.count("--time-limit") == 1
    assert result.stdout == "cso: opaque\n"
    assert sbo(*QUESTION, "--time-limit", 600).stderr == ""


def test_compiling_is_mentioned_only_if_time_ran_out_and_after_the_answer(slow_first_use):
    assert sbo(*QUESTION, "--time-limit", 0.2).output.splitlines()[1:] == ["note: it was compiling"]
