"""Ordinary inputs on which a column, key, pattern or default decides the verdict."""

import json
import warnings

import numpy as np
import pytest
from running import sbo
from samples import FAULTS, SHARED, needs_shared

import sbo_sat
from sbo_sat import Automaton, InputError, ModelWarning


@pytest.fixture
def read(tmp_path):
    def write_and_load(files, **options):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return sbo_sat.load([tmp_path / name for name in files], **options)

    return write_and_load


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("glob.json --secret s*", 1, ""),
        ("marked-as-secret.wmod --secret-from marked", 0, ""),
        ("marked-as-secret.wmod --secret *", 1, "every state is secret"),
        ("comma-names.fsm --secret *,crit*", 1, "write '*[,]crit*'"),
        ("comma-names.fsm --secret *[,]crit*", 0, ""),
        ("comma-names.fsm --secret idle,cr*", 0, ""),
        ("comma-names.fsm --secret idle,crit,crit,idle", 2, "a comma inside a name is written [,]"),
        ("flags.csv --initial 0 --secret 1", 0, ""),
        ("matrix.csv --initial 0 --secret 1", 2, "line 1: this is a table of states by events"),
        ("umdes-empty-trace.fsm --secret s1", 0, ""),
        ("umdes-empty-trace.fsm --secret s1 --observable *", 0, ""),
        ("entity.xml --secret b", 2, "line 3: the XML entity 'eacute' is refused"),
        ("observable-hint.json", 0, ""),
        ("observable-hint.json --observable a,u", 1, ""),
        ("observable-hint.json --observable a --unobservable u", 2, "not both"),
        ("van.fsm stop.json --secret van:vault", 0, "no secret state is reachable"),
        ("van.fsm stop.json --secret vault|s", 0, "no secret state is reachable"),
        ("van.fsm stop.json", 2, "no secret state; give --secret"),
        ("spec/*.gen --secret plant:busy", 1, ""),
        ("states-count.gen --secret 3", 1, "are not declared, and are added as libFAUDES does: 1, 2"),
        ("empty-supervisor.wmod --secret van:vault", 2, "--component"),
        ("empty-supervisor.wmod --secret van:vault --component van", 1, ""),
    ],
)
def test_verdicts(monkeypatch, arguments, status, message):
    monkeypatch.chdir(FAULTS)
    result = sbo("verify", "--notion", "cso", *arguments.split())
    assert result.exit_code == status
    assert message in result.stderr if message else not result.stderr


def test_a_generator_with_no_flag_has_no_say_in_a_product_and_alone_is_uncontrollable():
    plant, spec = FAULTS / "spec/plant.gen", FAULTS / "spec/spec.gen"
    assert sbo_sat.load(spec, plant).uncontrollable == {"b"}
    assert sbo_sat.load(spec, spec).uncontrollable == sbo_sat.load(spec).uncontrollable == {"a", "b"}


@needs_shared
def test_the_real_elevator_composes_with_its_specification():
    plant, spec = (SHARED / f"models/gen/syn_ele{name}.gen" for name in ("plant", "spec"))
    alone = sbo_sat.load(plant)
    assert sbo_sat.load(plant, spec).uncontrollable.intersection(alone.events) == alone.uncontrollable


def test_the_rarer_forms_of_fsm(tmp_path):
    assert sbo_sat.load(FAULTS / "umdes-lone-uc.fsm").uncontrollable == {"a"}
    model = sbo_sat.load(FAULTS / "umdes-events.fsm")
    assert (model.events, model.unobservable, model.uncontrollable) == (("a", "b"), {"b"}, {"b"})
    sbo_sat.save(model, tmp_path / "again.fsm")
    assert sbo_sat.load(tmp_path / "again.fsm") == model


def test_empty_moves_do_not_synchronise():
    twice = sbo_sat.load(*[FAULTS / "umdes-empty-trace.fsm"] * 2)
    assert (len(twice.states), twice.unobservable) == (4, set(twice.events))


def test_a_component_that_marks_nothing_has_no_say_on_unmarked_secrets(read):
    files = {"van.fsm": "2\nhome 1 1\ngo vault\nvault 0 0", "clock.fsm": "1\nt 0 1\ntick t"}
    assert read(files, secret_from="unmarked").secret == {"vault|t"}


@pytest.mark.parametrize("event", ["\N{GREEK SMALL LETTER EPSILON}", "eps", "TAU", "\\tau"])
def test_an_observable_event_that_looks_silent_is_warned_of(read, event):
    with pytest.warns(ModelWarning, match="look silent"):
        read({"t.csv": f"0,{event},1\n1,a,0"}, initial=["0"])
    with warnings.catch_warnings(action="error"):
        read({"t.csv": f"0,{event},1\n1,a,0"}, initial=["0"], unobservable=[event])


def test_supremicas_epsilon_and_a_stored_supervisor_are_warned_of(read):
    automaton = """<Automaton name="{}" type="{}"><Events><Event id="0" label="t" epsilon="true"/></Events>
        <States><State id="0" name="a" initial="true"/></States></Automaton>"""
    text = f"<Automata>{automaton.format('g', 'Plant')}{automaton.format('s', 'Supervisor')}</Automata>"
    with pytest.warns(ModelWarning) as caught:
        read({"x.xml": text})
    assert ["stored supervisor s" in str(caught[0].message), "look silent" in str(caught[1].message)] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("titles", "of_u", "of_a"),
    [
        ("observable,controllable", "no,no", "yes,yes"),
        ("Is observable?,Controllability", "FALSE,0", "TRUE,1"),
        ("hidden,uncontrollable", "x,x", ","),
        ("obs,ctrl", "no,no", ","),
        ("kind,type", "uo,uc", "o,c"),
        ("flags,note", "uc uo,slips", "c o,"),
    ],
)
def test_event_flags_in_columns(read, titles, of_u, of_a):
    with warnings.catch_warnings(action="ignore"):
        model = read({"t.csv": f"from,event,to,{titles}\n0,u,1,{of_u}\n1,a,0,{of_a}"}, initial=["0"])
    assert model.unobservable == model.uncontrollable == {"u"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,event,to,observable\n0,a,1,yes\n1,a,0,no", "line 3: the event 'a' is both"),
        ("from,event,to,observable\n0,a,1,yes\n1,b,0,", "line 3: .* is blank for the event 'b'"),
        ("from,event,to,observable\n0,a,1,maybe", "line 2: .* takes yes or no"),
        ("from,event,to,sichtbar\n0,a,1,no", "'sichtbar' is not understood"),
        ("from,event,to,guard\n0,a,1,x>0", "'guard' is not understood"),
        ("from,event,to,secret\n0,a,1,1", "give the list with --secret"),
        (",a,b\n0,1,\n1,,0", "states by events"),
        ("q;open;shut\n0;1;-\n1;-;0", "states by events"),
        ("Door\nState,0,1\n0,,a\n1,b,", "line 2: .*states by events"),
        ("0,1,a\n1,0,b", "the second column holds states"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read({"t.csv": text}, initial=["0"])


@pytest.mark.parametrize(("cell", "cost"), [("5E+00", 5), ("1.25e3", 1250), ("7.00", 7)])
def test_costs_as_spreadsheets_write_them(read, cell, cost):
    assert list(read({"t.csv": f"0,a,1,{cell}\n1,a,0"}, initial=["0"]).costs.values()) == [cost]


def test_numpy_integers_are_names_and_costs():
    rows = np.array([[0, 7, 1, 5], [1, 8, 0, 2]])
    model = Automaton.from_dict({"initial": rows[:1, 0], "transitions": rows[:, :3], "costs": rows})
    assert json.loads(json.dumps(model.to_dict()))["costs"] == [["0", "7", "1", 5], ["1", "8", "0", 2]]
    assert sbo_sat.generate("random", np.int64(1), states=np.int64(5)) == sbo_sat.generate(
        "random", 1, states=5
    )


def test_brackets_in_a_pattern_may_be_part_of_a_name(read):
    table = {"t.csv": "0,R[1].go,1\n1,R[2].go,0\n1,R[2].stop,0\n0,e1,0\n0,e3,0"}
    assert read(table, initial=["0"], unobservable=["R[2].*"]).unobservable == {"R[2].go", "R[2].stop"}
    assert read(table, initial=["0"], unobservable=["e[12]"]).unobservable == {"e1"}


@pytest.mark.parametrize("key", ["unmarked", "notsecret", "non-initial"])
def test_the_opposite_of_a_key_is_never_suggested(key):
    with pytest.raises(InputError) as error:
        Automaton.from_dict({"initial": [0], "transitions": [], key: []})
    assert not any(
        f"did you mean '{opposite}'" in str(error.value) for opposite in ("marked", "secret", "initial")
    )


def test_the_opposite_of_an_option_is_never_suggested():
    assert "--unobservable" not in sbo("verify", "x.json", "--observabel", "a").stderr
    assert "--no-deadlock" not in sbo("enforce", "x.json", "--deadlock").stderr


def test_weights_that_other_solvers_misread_are_warned_of():
    rows = [[0, "a", 1, 10**30]]
    model = Automaton.from_dict({"initial": [0], "secret": [1], "transitions": [rows[0][:3]], "costs": rows})
    with pytest.warns(ModelWarning, match="2\\^63"):
        sbo_sat.encode(model, "cso")
