"""An option replaces a whole list. So advice that names one must keep all that it does not speak of."""

import json

import pytest
from modules import component, module, variable
from running import advised, sbo

import sbo_sat

ODD = ["f(x,y)", "it's *", "a&b"]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def convert_twice(files, *options):
        for name, content in files.items():
            (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        command = "convert", *files, "-o", "out.json", *options
        second = sbo(*command, *advised(sbo(*command)))
        assert second.exit_code == 0 and " give " not in second.stderr
        return sbo_sat.load("out.json")

    return convert_twice


def loops(events, **lists):
    return {"initial": ["s"], "transitions": [["s", event, "s"] for event in events], **lists}


@pytest.mark.parametrize("key", ["uncontrollable", "unobservable"])
def test_settling_a_flag_keeps_the_others(follow, key):
    many = [f"e{number}" for number in range(20)]
    van = loops(["tick", "tock", "go", *ODD, *many], **{key: ["tock", *ODD, *many]})
    clock = loops(["tick", "tock", "skid"], **{key: ["tick", "skid"]})
    model = follow({"van.json": van, "clock.json": clock})
    assert getattr(model, key) == set(model.events) - {"go"}


def test_hiding_what_looks_silent_keeps_the_hidden_events(follow):
    model = follow({"m.json": loops(["tau", "slip", "go"], unobservable=["slip"])})
    assert model.unobservable == {"tau", "slip"}


@pytest.mark.parametrize("kind", ["SUPERVISOR", "SPEC"])
def test_leaving_out_a_stored_component_keeps_all_others(follow, kind):
    plants = [component(f"p{n}", "s", ("s", "a", "s", ("==", "x", 0))) for n in range(10)]
    text = module("a", *plants, component("stored", "s", blocked="a", kind=kind), variable("x", range(2), 0))
    model = follow({"m.wmod": text, "clock.json": loops(["tick"])})
    assert {part.name for part in model.components[0].components} == {
        "x",
        "clock",
        *(f"p{n}" for n in range(10)),
    }


@pytest.mark.parametrize(("kind", "options"), [("PROPERTY", []), ("PLANT", ["--component", "van,lamp"])])
def test_adding_a_writer_keeps_the_chosen_components(follow, kind, options):
    van = component("van", "s", ("s", "a", "s", ("==", "x", 1)))
    porter = component("porter", "s", ("s", "b", "s", None, ("=", "x", 1)), kind=kind)
    text = module("a b", van, porter, component("lamp", "s"), variable("x", range(2), 0))
    model = follow({"m.wmod": text}, *options)
    assert {part.name for part in model.components[0].components} == {"van", "porter", "lamp", "x"}
