import itertools
import json

import oracle
import pytest
from samples import small_model

import sbo_sat
from sbo_sat import InputError

ARM = {"initial": ["up"], "marked": ["up"], "transitions": [["up", "grab", "down"], ["down", "lift", "up"]]}
BELT = {"initial": ["0"], "marked": ["0"], "transitions": [["0", "feed", "1"], ["1", "grab", "0"]]}


@pytest.fixture
def compose(tmp_path):
    def write_and_load(parts, **options):
        for name, data in parts.items():
            (tmp_path / f"{name}.json").write_text(json.dumps(data))
        return sbo_sat.load([tmp_path / f"{name}.json" for name in parts], **options)

    return write_and_load


def test_the_product_is_the_reachable_part_of_the_definition(compose):
    for seed in range(100):
        plain = {"unobservable": [], "uncontrollable": []}
        left, right = small_model(seed) | plain, small_model(seed + 1000) | plain

        def moves(part, state, event):
            return (
                [t for s, e, t in part["transitions"] if (s, e) == (state, event)]
                if event in part["events"]
                else [state]
            )

        rows = [
            (f"{a}|{b}", event, f"{c}|{d}")
            for a, b, event in itertools.product(
                left["states"], right["states"], {*left["events"], *right["events"]}
            )
            for c, d in itertools.product(moves(left, a, event), moves(right, b, event))
        ]
        whole = {
            "initial": [f"{a}|{b}" for a in left["initial"] for b in right["initial"]],
            "transitions": rows,
        }
        product = compose({"left": left, "right": right})
        assert list(product.transitions) == oracle.kept(whole)
        pairs = {state: state.split("|") for state in oracle.reachable(whole)}
        assert product.secret == {
            x for x, (a, b) in pairs.items() if a in left["secret"] or b in right["secret"]
        }
        assert product.marked == {
            x for x, (a, b) in pairs.items() if a in left["marked"] and b in right["marked"]
        }


@pytest.mark.parametrize(
    ("options", "secret"),
    [
        ({"secret": ["arm:down"]}, {"down|0", "down|1"}),
        ({"secret": ["up|1,down|0"]}, {"up|1", "down|0"}),
        ({"secret": ["*|1"]}, {"up|1", "down|1"}),
        ({"secret": ["arm:d*", "up|0"]}, {"down|0", "down|1", "up|0"}),
        ({"secret_from": "unmarked"}, {"up|1", "down|0", "down|1"}),
        ({"components": ["belt"], "secret": ["belt:1"]}, {"1"}),
    ],
)
def test_ways_to_name_the_secrets(compose, options, secret):
    assert compose({"arm": ARM, "belt": BELT}, **options).secret == secret


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"secret": ["arm:dwon"]}, "did you mean 'arm:down'"),
        ({"secret": ["z*"]}, "unknown secret state"),
        ({"secret": "up|0"}, "expected a list"),
        ({"secret_from": "forbidden"}, "no state is forbidden"),
        ({"components": ["blet"]}, "did you mean 'belt'"),
        ({"max_states": 3}, "outgrew 3 states; raise --max-states"),
    ],
)
def test_mistakes_in_the_options(compose, options, message):
    with pytest.raises(InputError, match=message):
        compose({"arm": ARM, "belt": BELT}, **options)


def test_conflicting_flags_name_both_sources_until_a_flag_settles_them(compose):
    parts = {"arm": ARM | {"uncontrollable": ["grab"]}, "belt": BELT}
    with pytest.raises(
        InputError, match=r"'grab' is uncontrollable for arm in .*arm.json.* for belt in .*belt.json"
    ):
        compose(parts)
    assert compose(parts, uncontrollable=["lift"]).uncontrollable == {"lift"}


def test_a_component_can_start_elsewhere(compose):
    assert compose({"arm": ARM, "belt": BELT | {"initial": []}}, initial=["belt:1"]).initial == {"up|1"}


def test_product_names_stay_distinct_when_parts_hold_the_separator(compose):
    parts = {
        "l": {"initial": ["a|b", "a"], "transitions": []},
        "r": {"initial": ["c", "b|c"], "transitions": []},
    }
    assert len(compose(parts).states) == 4


def test_a_name_with_a_comma_or_a_star_is_first_of_all_itself(compose):
    grid = {"initial": ["0"], "states": ["1", "0,1", "*"], "transitions": []}
    assert compose({"grid": grid}, secret=["0,1", "*"]).secret == {"0,1", "*"}
