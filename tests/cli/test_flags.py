"""Repeated flags, and flags that nearly exist."""

import click
import pytest
from running import sbo
from samples import EXAMPLES

from sbo_sat.cli.app import app

VAN = EXAMPLES / "cash-van.json"


def test_the_last_of_a_repeated_flag_counts_and_the_others_are_named():
    result = sbo("verify", VAN, "-n", "inf-sso", "--notion=k-so", "-k", 5, "-k0")
    assert result.stdout.startswith("k-so (K=0): ")
    assert "--notion/-n is repeated, but takes one value: k-so is used, and not inf-sso" in result.stderr
    assert "0 is used, and not 5" in result.stderr


@pytest.mark.parametrize("name", sorted(app.commands))
def test_no_flag_of_any_command_drops_a_value_in_silence(name, capsys):
    command = app.commands[name]
    for option in (one for one in command.params if isinstance(one, click.Option) and not one.is_flag):
        words = [word for value in "12" for word in (option.opts[0], *value * option.nargs)]
        values = command.make_context(name, words, resilient_parsing=True).params
        was_named = f"warning: {option.opts[0]}" in capsys.readouterr().err
        assert was_named != isinstance(values[option.name], list), option.name


def test_a_repeated_knob_is_named(tmp_path):
    result = sbo("generate", "random", "states=5", "states=6", "-o", tmp_path / "x.json")
    assert "6 is used, and not 5" in result.stderr and "6 states" in result.stdout


def test_a_repeat_that_drops_nothing_gets_no_warning():
    assert not sbo("enforce", VAN, "-n", "cso", "-n", "cso", "--by", "events", "--by", "hiding").stderr


@pytest.mark.parametrize("command", ["verify", "enforce"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("-K", "-k"),
        ("-K2", "-k"),
        ("--K=2", "-k"),
        ("-N", "-n"),
        ("-json", "--json"),
        ("--hidden", "--unobservable"),
        ("--invisible", "--unobservable"),
        ("--visible", "--observable"),
        ("--timeout", "--time-limit"),
        ("--time_limit", "--time-limit"),
        ("--non-controllable", "--uncontrollable"),
    ],
)
def test_a_near_miss_points_to_its_flag(command, typed, meant):
    result = sbo(command, VAN, "-n", "cso", typed, "2")
    assert result.exit_code == 2 and f"Did you mean '{meant}'?" in result.stderr
