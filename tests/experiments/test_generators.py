import pytest

import sbo_sat
from sbo_sat.experiments.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_a_plant(family):
    assert sbo_sat.generate(family, 4) == sbo_sat.generate(family, 4)
    assert (sbo_sat.generate(family, 4) == sbo_sat.generate(family, 5)) == (family in ("blowup", "lookback"))


def test_the_knobs_do_what_they_say():
    model = sbo_sat.generate(
        "random", states=200, density=3, nondeterminism=0, secret=0.1, initial=0.05, hidden=0.3
    )
    sizes = map(len, (model.reachable, model.transitions, model.secret, model.initial, model.unobservable))
    assert list(sizes) == [200, 600, 20, 10, 3]
    assert len({t[:2] for t in model.transitions}) == 600
    assert sbo_sat.generate("random", controllable=0).transitions == sbo_sat.generate("random").transitions
    assert sbo_sat.verify(sbo_sat.generate("decoy", missing=0), "inf-sso").opaque
    assert sbo_sat.verify(sbo_sat.generate("blowup", depth=40), "inf-sso").opaque
    assert len(sbo_sat.compositions.observer(sbo_sat.generate("blowup", depth=6)).states) == 2**6


def test_the_modular_families_are_products_that_know_their_components():
    line, dining = (
        sbo_sat.generate("line", machines=3, capacity=2),
        sbo_sat.generate("dining", philosophers=3),
    )
    assert len(line.reachable) == 2**3 * 3**2 and len(line.components) == 5
    assert not any(state.count("eating") > 1 for state in dining.states)
    assert sum(not dining.outgoing(state) for state in dining.states) == 2  # all hold left, or all right
    assert sbo_sat.enforce(line, "scso", by="local").status in ("optimal", "infeasible")
