"""A wrong argument is named, and no repr grows with the plant."""

import inspect
import itertools

import numpy
import pytest
from samples import EXAMPLES

import sbo_sat
from sbo_sat import InputError, compositions, experiments

VAN = sbo_sat.load(EXAMPLES / "cash-van.json")
PUBLIC = [getattr(module, name) for module in (sbo_sat, compositions, experiments) for name in module.__all__]
FUNCTIONS = [one for one in PUBLIC if inspect.isfunction(one)]


def parameters(function):
    return inspect.signature(function).parameters


def name_of(function):
    return function.__name__


@pytest.mark.parametrize("function", [one for one in FUNCTIONS if "model" in parameters(one)], ids=name_of)
def test_what_is_no_plant_is_refused_with_the_way_to_get_one(function):
    for wrong in (
        "van.json",
        EXAMPLES,
        VAN.to_dict(),
        compositions.observer(VAN),
        sbo_sat.verify(VAN, "cso"),
    ):
        with pytest.raises(InputError, match=r"model must be an Automaton.*sbo_sat\.load"):
            function(model=wrong)


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_a_value_of_the_wrong_type_and_an_unknown_keyword_are_named(function):
    for name, parameter in parameters(function).items():
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            with pytest.raises(InputError, match=f"^{function.__name__}: {name} must be "):
                function(**{name: object()})
    with pytest.raises(InputError, match=r"unknown .*'colour'"):
        function(*["random"] * (function is sbo_sat.generate), colour=1)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"timeout": 2}, "'timeout'; did you mean 'time_limit'"),
        ({"K": 2}, "'K'; did you mean 'k'"),
        ({"hidden": ["north"]}, "'hidden'; it takes model, notion"),
        ({"certificate": False}, "certificate must be a path or None, not False"),
        ({"no_deadlock": "false"}, "no_deadlock must be True or False, not 'false'"),
    ],
)
def test_the_message_helps(keywords, message):
    with pytest.raises(InputError, match=message):
        sbo_sat.enforce(VAN, "cso", **keywords)


def test_values_that_stand_for_the_right_ones_pass():
    loose = {"keep_secrets": numpy.True_, "no_deadlock": 0, "keep": None, "time_limit": numpy.int64(60)}
    assert sbo_sat.enforce(VAN, "k-sso", numpy.int64(1), **loose) == sbo_sat.enforce(
        VAN, "k-sso", 1, keep_secrets=True
    )


@pytest.mark.parametrize("flag", ["yes", 1.0, ["a list"], {"a set"}, numpy.array(True), "", [], {}], ids=repr)
def test_a_flag_is_whatever_python_takes_as_true_or_false(flag):
    dead_end = sbo_sat.Automaton(initial=["0"], secret=["1"], transitions=[("0", "go", "1")])
    assert sbo_sat.enforce(dead_end, "cso", no_deadlock=flag).status == ("infeasible" if flag else "optimal")


def test_an_option_that_is_false_is_left_out():
    assert sbo_sat.enforce(VAN, "cso", method=False, progress=False) == sbo_sat.enforce(VAN, "cso")


def test_a_generator_is_read_whole():
    options = {"by": ["events", "hiding"], "hideable": VAN.events[:2]}
    once = {name: iter(value) for name, value in options.items()}
    assert sbo_sat.enforce(VAN, "inf-sso", **once) == sbo_sat.enforce(VAN, "inf-sso", **options)


def test_a_limit_may_be_any_number():
    assert sbo_sat.load(EXAMPLES / "cash-van.json", max_states=numpy.float32(1e3)) == VAN


@pytest.mark.parametrize(
    "wrong", [None, 3, [3], b"van.json", VAN, VAN.to_dict()], ids=lambda one: type(one).__name__
)
def test_load_takes_only_paths(wrong):
    with pytest.raises(InputError, match="expected the path of a model file"):
        sbo_sat.load(wrong)


def test_the_entries_of_a_list_are_checked(tmp_path):
    with pytest.raises(InputError, match="list of Change"):
        sbo_sat.draw(VAN, tmp_path / "van.dot", changes=VAN.transitions)


def test_no_repr_grows_with_the_plant(tmp_path):
    names = [f"a state with a long name, number {number}" for number in range(60)]
    rows = [(source, "step", target) for source, target in itertools.pairwise(names)]
    chain = sbo_sat.Automaton(initial=names[:1], secret=names[-1:], transitions=rows)
    stuck = sbo_sat.Automaton.from_dict(chain.to_dict() | {"uncontrollable": ["step"]})
    fix = sbo_sat.enforce(chain, "cso", by="events", certificate=tmp_path / "proof.json")
    refusal, verdict = sbo_sat.enforce(stuck, "cso"), sbo_sat.verify(chain, "cso")
    things = [
        *(fix, fix.changes[0], fix.certified, verdict, verdict.leak),
        *(refusal, refusal.conflict, refusal.conflict.leaks[0]),
        sbo_sat.survey(chain),
        sbo_sat.compare(chain, "cso", objective="cost", by="transitions,events,hiding"),
        sbo_sat.repair(stuck, "cso"),
        sbo_sat.encode(stuck, "cso"),
        sbo_sat.Rule("step", tuple((name, name) for name in names)),
        compositions.observer_composition(chain),
        sbo_sat.generate("dining", philosophers=2).components[0],
    ]
    for thing in things:
        assert len(repr(thing)) <= 1000 and type(thing).__name__ in repr(thing)
    assert "status='optimal'" in repr(fix) and "opaque=False" in repr(verdict)
