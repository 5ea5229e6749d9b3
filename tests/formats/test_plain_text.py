"""Typed transitions, and files that another tool must convert first."""

import pytest
from running import sbo
from samples import EXAMPLES

import sbo_sat
from sbo_sat import InputError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error::sbo_sat.ModelWarning")


@pytest.fixture
def read(tmp_path):
    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "m.txt").write_bytes(text.encode(encoding))
        return sbo_sat.load(tmp_path / "m.txt", initial=["0"])

    return write_and_load


@pytest.mark.parametrize(
    "line",
    [
        "0 a 1",
        "  0\ta   1 ",
        "0\N{NO-BREAK SPACE}a 1",
        "0 -a-> 1",
        "0-a->1",
        "0 -- a --> 1",
        "0 \N{EN DASH}a\N{RIGHTWARDS ARROW} 1",
        "0 a 1  # a comment -> here",
        "0 a 1 #comment",
        "# my plant\n\n// of two\n% moves\n0 a 1\n0 a 1",
        "Source Event Target\n0 a 1",
    ],
)
@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
def test_the_ways_to_type_a_transition(read, line, line_end, encoding):
    model = read(f"{line}\n1 b 0\n".replace("\n", line_end), encoding)
    assert model.transitions == (("0", "a", "1"), ("1", "b", "0"))


def test_names_may_hold_dashes_and_blanks(read):
    model = read("0 -log-in-> s-1\n-1 -log out-> q#2\n0\tgo on\tlast one")
    assert set(model.transitions) == {
        ("0", "log-in", "s-1"),
        ("-1", "log out", "q#2"),
        ("0", "go on", "last one"),
    }


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("0 a", ""),
        ("0 a 1 2", ""),
        ("0 -> 1", ""),
        ("0 --> 1", ""),
        ("0 -a> 1", ""),
        ("0 -a- 1", ""),
        ("0 <-a- 1", ""),
        ("0 -a-> 1 -b-> 2", ""),
        ("0 -a-> 1 2", ""),
        ("s-0-a->1", ""),
        ("0 a 1;", ""),
        ("0, a, 1", "--format csv"),
        ("secret: 1 2", "--secret"),
        ("initial = 0", "--initial"),
    ],
)
def test_a_malformed_line_is_named(read, line, hint):
    with pytest.raises(InputError, match=f"m.txt: line 3: expected a transition.*{hint}"):
        read(f"0 a 1\n\n{line}")


def test_a_header_in_another_order_is_refused(read):
    with pytest.raises(InputError, match="line 1: the order"):
        read("from to event\n0 1 a")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0 1 a\n1 0 b", "the order is source, event, target"),
        ("0 a 1\n1 a 2\nsecret 1 2", "line 3: .* a state named 'secret'"),
        ("0 -a,b-> 1", "line 1: 'a,b' is read as one event"),
    ],
)
def test_three_words_that_were_hardly_meant_so_are_a_warning(read, text, warning):
    with pytest.warns(ModelWarning, match=warning):
        read(text)


def test_a_cif_file_is_pointed_to_its_converter(tmp_path):
    (tmp_path / "plant.cif").write_text("plant p: location: initial; end")
    with pytest.raises(InputError, match=r"ESCET.*cif2supremica.*\.wmod"):
        sbo_sat.load(tmp_path / "plant.cif")


def test_constraints_may_still_be_written_as_text(tmp_path):
    result = sbo("encode", EXAMPLES / "fig1.json", "-n", "cso", "-o", tmp_path / "clauses.txt")
    assert result.exit_code == 0 and (tmp_path / "clauses.txt").exists()
