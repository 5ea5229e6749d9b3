"""The structures as the paper's figures show them, a few typos of those aside."""

import oracle
from samples import EXAMPLES, small_model

import sbo_sat
from sbo_sat import compositions


def short(state):
    if isinstance(state, tuple):
        return f"{state[0]}:{short(state[1])}"
    return state if isinstance(state, str) else ",".join(sorted(state, key=int))


def shows(structure, initial, edges):
    assert {short(state) for state in structure.initial} == set(initial.split())
    assert {f"{short(a)}-{event}-{short(b)}" for a, event, b in structure.edges} == set(edges.split())
    assert set(structure.states) == {*structure.initial, *(edge[2] for edge in structure.edges)}


def figure(number, *disabled):
    return sbo_sat.load(EXAMPLES / f"fig{number}.json").without(t.split() for t in disabled)


def test_the_observer_of_fig1():
    edges = """0,6-a-1,2,3,4,7 1,2,3,4,7-b-2,5,8 2,5,8-c-5,8 5,8-b-8 5,8-c-5,8 8-b-8 8-c-8
        2,5,8-b-2,8 2,8-c-8 2,8-b-2,8"""
    shows(compositions.observer(figure(1)), "0,6", edges)


def test_the_subautomata_of_fig1():
    shows(compositions.initial_secret_subautomaton(figure(1)), "5 7", "7-b-8 5-c-5 8-b-8 8-c-8")
    shows(compositions.non_secret_subautomaton(figure(1)), "1 2 3 4 8", "1-u-2 3-u-4 2-b-2 8-b-8 8-c-8")
    edges = "1,2,3,4-b-2 2,8-c-8 2,8-b-2,8 2-b-2 8-b-8 8-c-8"
    shows(compositions.non_secret_observer(figure(1)), "1,2,3,4 2,8 8", edges)


def test_the_k_step_compositions_of_fig1_and_fig7():
    edges = "7:1,2,3,4-b-8:2 5:2,8-c-5:8 8:2-c-8: 8:2-b-8:2 5:8-c-5:8 8:-b-8: 8:-c-8:"
    shows(compositions.k_step_composition(figure(1)), "7:1,2,3,4 5:2,8 5:8", edges)
    shows(compositions.k_step_composition(figure(1, "7 b 8")), "7:1,2,3,4 5:2 5:", "5:2-c-5: 5:-c-5:")
    edges = "4:3,11,15-a-5:12 5:12-a-5: 5:12-b-5: 5:-a-5: 5:-b-5: 13:5,12-b-13:5 13:5-b-13:5"
    shows(compositions.k_step_composition(figure(7)), "4:3,11,15 13:5,12 16:5,12 13:5", edges)
    shows(compositions.k_step_composition(figure(7, "3 v 4", "9 u 10")), "16:", "")


def test_the_observer_composition_of_fig5():
    edges = """0:0,6-a-3:Q 0:0,6-u-6:0,6 0:0,6-a-1:Q 3:Q-u-4:Q 6:0,6-a-7:Q 4:Q-b-5:2,5 5:2,5-c-5:5 5:5-c-5:5
        1:Q-u-2:Q 2:Q-b-2:2,5 2:2,5-b-2:2 2:2-b-2:2"""
    shows(compositions.observer_composition(figure(1, "7 b 8")), "0:0,6", edges.replace("Q", "1,2,3,4,7"))


def test_the_secret_free_structures_of_fig14():
    shows(compositions.secret_free_subautomaton(figure(14)), "0", "0-u-2 2-b-4 4-a-7")
    edges = """4:4-a-5:7 2:0,2-b-4:4 3:4-a-5:7 1:0,2-b-3:4 4:4-a-7:7 5:7-v-6:7 3:4-u-6:4 0:0,2-u-2:0,2
        7:7-b-9: 6:7-b-8: 6:4-b-8:"""
    shows(compositions.secret_free_composition(figure(14)), "0:0,2 1:0,2", edges)


def test_the_bound_on_k():
    assert compositions.k_bound(figure(1)) == 3 * 2**7 - 1


def test_the_structures_decide_opacity_as_the_paper_says():
    for seed in range(300):
        data = small_model(seed, states=6, transitions=13)
        model = sbo_sat.Automaton.from_dict(data)
        bare = [x for x, q in compositions.secret_free_composition(model).states if not q]
        assert (not bare) == oracle.opaque(data, "inf-sso")
        assert model.secret.isdisjoint(bare) == oracle.opaque(data, "scso")
        every_k = all(q for _, q in compositions.k_step_composition(model).states)
        assert every_k == oracle.opaque(data, "k-sso", compositions.k_bound(model))
