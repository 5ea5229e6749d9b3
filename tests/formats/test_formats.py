import random
import warnings
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import SHARED, needs_shared, shared_json, small_model

import sbo_sat
from sbo_sat import Automaton, InputError, ModelWarning
from sbo_sat.formats.registry import read_components

pytestmark = pytest.mark.filterwarnings("ignore::sbo_sat.ModelWarning")

DOOR = Automaton.from_dict(
    {
        "initial": ["shut"],
        "marked": ["shut"],
        "unobservable": ["slip"],
        "uncontrollable": ["slip"],
        "transitions": [["shut", "open", "ajar"], ["ajar", "slip", "shut"]],
    }
)
DOORS = {
    "door.json": """{"initial": ["shut"], "marked": ["shut"], "unobservable": ["slip"],
"uncontrollable": ["slip"], "transitions": [["shut", "open", "ajar"], ["ajar", "slip", "shut"]]}""",
    "door.fsm": "2\n\nshut\t1\t1\nopen\tajar\tc\to\n\najar\t0\t1\nslip\tshut\tuc\tuo\n",
    "door.gen": """% a <door> & its latch
<Generator name="door"> <Alphabet> open +C+ "slip" 0x0 </Alphabet> <States> shut ajar </States>
<TransRel> shut open 2 ajar slip shut </TransRel> <I> 1 </I> <M> <Consecutive> 1 1 </Consecutive> </M>
</Generator>""",
    "flavoured.gen": """<?xml version="1.0"?><!DOCTYPE Generator SYSTEM "generator.dtd">
<Generator><Alphabet><Event name="open"><Controllable/></Event>
<Event name="slip"><Observable value="false"/></Event></Alphabet>
<StateSet><State id="1" name="shut"><Initial/><Marked/></State><State id="5" name="ajar"/></StateSet>
<TransitionRelation><Transition x1="1" event="open" x2="5"/><Transition x1="ajar" event="slip" x2="1"/>
</TransitionRelation></Generator>""",
    "wrapped.gen": """<cGenerator><Generator><T> shut open ajar ajar slip shut </T><M> shut </M><I> shut </I>
</Generator><Controllable> open </Controllable><Observable> open </Observable></cGenerator>""",
    "supremica.xml": """<Automata><Automaton name="door" type="Plant"><Events><Event id="a" label="open"/>
<Event id="b" label="slip" controllable="false" observable="false"/></Events>
<States><State id="-1" name="shut" initial="true" accepting="true"/><State id="0" name="ajar"/></States>
<Transitions><Transition source="-1" dest="0" event="a"/><Transition source="0" dest="-1" event="b"/>
</Transitions></Automaton></Automata>""",
    "ultrades.xml": """<Automaton Name="door"><States><State Name="shut" Marking="Marked" Id="0"/>
<State Name="ajar" Marking="Unmarked" Id="1"/></States><InitialState Id="0"/>
<Events><Event Name="open" Controllability="Controllable" Id="0"/>
<Event Name="slip" Controllability="Uncontrollable" Id="1"/></Events><Transitions>
<Transition Origin="0" Trigger="0" Destination="1"/><Transition Origin="1" Trigger="1" Destination="0"/>
</Transitions></Automaton>""",
    "door.wmod": """<Module xmlns:B="base" Name="m"><B:Comment>hi</B:Comment><EventDeclList>
<EventDecl Kind="PROPOSITION" Name=":accepting"/><EventDecl Kind="CONTROLLABLE" Name="open"/>
<EventDecl Kind="UNCONTROLLABLE" Name="slip" Observable="false"/></EventDeclList><ComponentList>
<SimpleComponent Kind="PLANT" Name="door"><Graph><NodeList><SimpleNode Initial="true" Name="shut">
<EventList><SimpleIdentifier Name=":accepting"/></EventList></SimpleNode>
<SimpleNode Name="ajar"><PointGeometry><B:Point X="1" Y="2"/></PointGeometry></SimpleNode></NodeList>
<EdgeList><Edge Source="shut" Target="ajar"><LabelBlock><SimpleIdentifier Name="open"/></LabelBlock></Edge>
<Edge Source="ajar" Target="shut"><LabelBlock><SimpleIdentifier Name="slip"/></LabelBlock></Edge>
</EdgeList></Graph></SimpleComponent></ComponentList></Module>""",
    "door.csv": "source,event,target\nshut,open,ajar\najar,slip,shut\n",
    "door.tsv": "shut\topen\tajar\najar\tslip\tshut\n",
}
TABLE_FLAGS = {"initial": ["shut"], "marked": ["shut"], "unobservable": ["slip"], "uncontrollable": ["slip"]}


@pytest.fixture
def read(tmp_path):
    def write_and_load(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return sbo_sat.load(tmp_path / name, **options)

    return write_and_load


def flags_for(name):
    return (
        TABLE_FLAGS
        if name.lower().endswith("sv")
        else {"unobservable": ["slip"]}
        if "ultra" in name.lower()
        else {}
    )


SAVINGS = {
    "clean": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blanks and empty rows": lambda text: ("\n" + text.replace("\n", " \t\n\n")).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", DOORS)
def test_every_format_gives_the_same_door_however_it_was_saved(read, name, saving):
    assert read(name.upper(), SAVINGS[saving](DOORS[name]), **flags_for(name)) == DOOR


@pytest.mark.parametrize(
    "text",
    [
        "My door\n\nFROM;EVENT;TO;\n;;;\nshut ; open ; ajar\najar;slip;shut;\n",
        "sep=;\nshut;open;ajar\najar;slip;shut\n",
        'Event,Target state,Source state,Cost\n"open","ajar","shut",1.0\nslip,shut,ajar,\n',
        ",source,event,target\n0,shut,open,ajar\n1,ajar,slip,shut\n",
    ],
)
def test_tables_as_spreadsheets_save_them(read, text):
    assert read("door.csv", text, **TABLE_FLAGS) == DOOR


def test_a_first_row_that_could_be_a_header_is_a_transition_if_others_use_its_states(read):
    assert len(read("t.csv", "start,input,end\nend,reset,start\n", initial=["start"]).transitions) == 2


def test_a_code_page_is_named_in_a_warning_or_given(read):
    with pytest.warns(ModelWarning, match="line 1 is not UTF-8"):
        assert read("t.csv", "é,a,ü".encode("cp1252"), initial=["é"]).states == ("é", "ü")
    assert read("t.csv", "ж,a,я".encode("cp1251"), initial=["ж"], encoding="cp1251").states == ("ж", "я")


@pytest.mark.parametrize("twin", ["CAFÉ", "cafe\N{COMBINING ACUTE ACCENT}", "café."])
def test_one_name_typed_in_two_ways_is_warned_of(read, twin):
    with pytest.warns(ModelWarning, match="states look alike"):
        read("t.csv", f"0,a,café\n{twin},b,0", initial=["0"])


def test_veips_dialect(read):
    with pytest.warns(ModelWarning, match="no block.*z"):
        model = read("v.fsm", "3 2\nx 0 1\na y uo\ny 1 1\nb z\n", secret_from="unmarked")
    assert (model.initial, model.secret, model.unobservable) == ({"x", "y"}, {"x", "z"}, {"a"})
    assert not model.uncontrollable


def test_gen_keeps_a_name_and_an_index_apart_and_reads_only_the_first_flag(read):
    text = '<Generator><A> a +C+ +o+ </A><S> "2" 2 x#7 </S><T> "2" a 2 2 a 7 </T><I> 1 </I></Generator>'
    model = read("g.gen", text)
    assert model.transitions == (("#2", "a", "x"), ("2", "a", "#2"))
    assert not model.unobservable and not model.uncontrollable


def changed(name, old, new):
    assert old in DOORS[name]
    return name, DOORS[name].replace(old, new)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (changed("door.json", '"marked"', '"initial"'), "'initial' appears twice"),
        (changed("door.json", "]]}", "]}"), "line 2, column"),
        (("x.json", "[" * 100_000), "nested too deeply"),
        (("x.json", '{"initial": ["\\ud800"], "transitions": []}'), "surrogate"),
        (
            changed("door.fsm", "shut\t1\t1", "shut\t1\t2"),
            "line 6: .*line 3 gives the state 'shut' a count of 2",
        ),
        (changed("door.fsm", "shut\t1\t1", "shut\t1\t0"), "line 4: .*a count of 0"),
        (changed("door.fsm", "2\n", "3\n"), "line 1: .*does not fit the 2 states"),
        (changed("door.fsm", "2\n", "1000000000\n"), "past the limit"),
        (
            changed("door.gen", "<States> shut", "<States> <Consecutive> 3 1000000000 </Consecutive>"),
            "past the limit",
        ),
        (changed("door.gen", "<States>", "stray <States>"), "line 2: expected <TransRel>"),
        (changed("door.gen", "ajar </States>", "ajar shut </States>"), "'shut' is declared twice"),
        (changed("door.gen", "open 2", "opne 2"), "line 3: .*did you mean 'open'"),
        (changed("door.gen", "<I> 1 </I>", ""), "no initial state; give one with --initial"),
        (changed("door.gen", "<I>", "<X>" * 200), "nested more than 100"),
        (changed("supremica.xml", 'label="open"', 'label="open" prioritized="false"'), "prioritized"),
        (changed("supremica.xml", 'dest="0"', 'dest="9"'), "line 4: unknown state id '9'"),
        (
            changed("supremica.xml", "<Automata>", '<!DOCTYPE a [<!ENTITY e "x">]><Automata>'),
            "entity 'e' is refused",
        ),
        (("x.xml", "<a>" * 200), "nested more than 100"),
        (("x.xml", "<html/>"), "the root <html>"),
        (changed("door.wmod", "</NodeList>", '<GroupNode Name="g"/></NodeList>'), "GroupNode"),
        (changed("door.csv", "open,ajar", "open"), "line 2: the target is missing"),
        (changed("door.tsv", "ajar\n", "ajar\t0\n"), "line 1: a cost must be a positive integer"),
        (changed("door.tsv", "ajar\n", "ajar\t1.000\n"), "line 1: a cost must be"),
        (changed("door.csv", "event,target", "target,cost"), "line 1: a header must name"),
        (("x.model", "?"), "give --format"),
        (("x.csv", "\n"), "it is empty"),
    ],
)
def test_bad_files_are_refused_by_name_place_and_cause(read, file, message):
    with pytest.raises(InputError, match=f"{file[0]}: .*{message}"):
        read(*file)


@pytest.mark.parametrize(
    ("name", "word"), [("door.gen", "</Alphabet"), ("door.fsm", "uo"), ("door.json", '"marked')]
)
def test_an_error_quotes_only_the_start_of_an_endless_word(read, name, word):
    with pytest.raises(InputError) as refusal:
        read(name, DOORS[name].replace(word, word + "9" * 5000))
    assert len(str(refusal.value)) < 1000


@pytest.mark.parametrize("name", DOORS)
def test_a_mutated_file_is_a_model_or_a_clear_error(read, name):
    outcomes = set()
    for seed in range(400):
        rng, data = random.Random(seed), bytearray(DOORS[name].encode())
        for _ in range(rng.randint(1, 3)):
            at, other, length = (
                rng.randrange(len(data)),
                rng.randrange(len(data)),
                rng.choice([0, 1, 1, 5, 30]),
            )
            noise = [b"", data[other : other + 12], bytes([rng.randrange(256)]), b"9" * 30, b'"', b"<", b"\t"]
            data[at : at + length] = rng.choice(noise)
            data = data or bytearray(b" ")
        try:
            outcomes.add(type(read(name, bytes(data), **flags_for(name))))
        except InputError as error:
            assert name in str(error)
            outcomes.add(InputError)
    assert outcomes == {Automaton, InputError}


AWKWARD = [
    "<b>",
    "a:b",
    "%a",
    "=1+1",
    "x_1^2",
    "end\\",
    "007",
    "1,0",
    "'",
    "'=1",
    "&amp;",
    "true",
    "+C+",
    "0x3",
    "7",
]
ANY_NAME = st.sampled_from([*AWKWARD, "source", "event", "target", 'a "q"', "é;", "a\nb", " a"]) | st.text(
    st.characters(exclude_categories=["Cs"]), min_size=1, max_size=4
)


def with_names(data, states, events):
    def moved(row):
        return [states[int(row[0])], events["abuv".index(row[1])], states[int(row[2])], *row[3:]]

    lists = {key: [states[int(x)] for x in data[key]] for key in ("states", "initial", "secret", "marked")}
    lists |= {
        key: [events["abuv".index(e)] for e in data[key]]
        for key in ("events", "unobservable", "uncontrollable")
    }
    return Automaton.from_dict(lists | {key: list(map(moved, data[key])) for key in ("transitions", "costs")})


@pytest.mark.parametrize("form", ["json", "fsm", "gen", "xml", "csv", "tsv"])
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 999), names=st.lists(ANY_NAME, min_size=5, max_size=5, unique=True))
def test_what_is_written_reads_back_or_its_loss_is_told(tmp_path_factory, form, seed, names):
    data = small_model(seed, costs=True)
    data["initial"] = [data["transitions"][0][0]] if form in ("fsm", "csv", "tsv") else data["initial"]
    model, path = with_names(data, names, names[::-1]), tmp_path_factory.getbasetemp() / f"round.{form}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sbo_sat.save(model, path)
    told = " ".join(str(warning.message) for warning in caught)
    back = sbo_sat.load(path, initial=["*"] if form.endswith("sv") else None)
    assert len(back.transitions) == len(model.transitions)
    if "were changed" in told:
        return
    assert back.transitions == model.transitions
    used = {t.event for t in model.transitions}
    for key in ("initial", "secret", "marked", "unobservable", "uncontrollable"):
        same = getattr(back, key) == getattr(model, key) & (
            used if form.endswith("sv") and key[0] == "u" else set(names)
        )
        assert same or f"the {key} " in told
    assert back.costs == model.costs or "costs" in told
    assert (back.states, back.events) == (model.states, model.events) or "with no transition" in told


def test_a_spreadsheet_is_given_no_formula_date_or_padded_number(tmp_path):
    rows = [["=1+1", "@x", "-1"], ["007", "1-2", "12"]]
    sbo_sat.save(Automaton.from_dict({"initial": ["12"], "transitions": rows}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == ["'007,'1-2,12", "'=1+1,'@x,'-1"]


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    path = tmp_path / "old.fsm"
    path.write_text("old")
    with pytest.raises(InputError, match="one initial state"):
        sbo_sat.save(replace(DOOR, initial=DOOR.states), path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        sbo_sat.save(DOOR, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.fsm", "old")]


def test_libfaudes_reads_our_gen(tmp_path):
    faudes = pytest.importorskip("faudes")
    for seed in range(30):
        names = random.Random(seed).sample(AWKWARD, 5)
        model = with_names(small_model(seed, costs=True), names, names[::-1])
        sbo_sat.save(model, tmp_path / "ours.gen")
        theirs = faudes.System(str(tmp_path / "ours.gen"))
        plain, state, event = faudes.Generator(theirs), theirs.StateName, theirs.EventName
        assert sorted((state(t.X1), event(t.Ev), state(t.X2)) for t in plain.TransRel()) == list(
            model.transitions
        )
        assert {state(x) for x in theirs.States()} == set(model.states)
        assert {state(x) for x in theirs.InitStates()} == model.initial
        assert {state(x) for x in theirs.MarkedStates()} == model.marked
        assert {event(e) for e in theirs.Alphabet() if not theirs.Controllable(e)} == model.uncontrollable
        assert {event(e) for e in theirs.Alphabet() if not theirs.Observable(e)} == model.unobservable


@needs_shared
@pytest.mark.parametrize("entry", shared_json("models/index.json"), ids=lambda entry: entry["file"])
def test_real_files_load_with_the_right_counts(entry):
    path = SHARED / "models" / entry["file"]
    if entry.get("needs_compiler"):
        if "Instance" in entry["needs_compiler"]:  # the others are in the extended index
            with pytest.raises(InputError, match=r"ForeachComponent.*Instance"):
                sbo_sat.load(path)
        return
    for part, expected in zip(read_components(path, None, None), entry["automata"], strict=True):
        for key in expected.keys() & {"states", "transitions", "initial", "marked"}:
            assert len(set(getattr(part, key))) == expected[key]
    model = sbo_sat.load(path)
    if "events" in entry:
        assert (len(model.reachable), len(model.events)) == (
            entry["reachable_product_states"],
            entry["events"],
        )
        assert (sorted(model.unobservable), sorted(model.uncontrollable)) == (
            entry["unobservable"],
            entry["uncontrollable"],
        )


@needs_shared
@pytest.mark.parametrize("name", ["test1_G", "test2_G"])
def test_veips_examples_are_not_opaque(name):
    assert (
        sbo_sat.verify(sbo_sat.load(SHARED / f"models/veip/{name}.fsm", secret_from="unmarked"), "cso").opaque
        is False
    )
