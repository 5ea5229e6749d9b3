"""A leak step by step, beside what the intruder can work out."""

from collections.abc import Iterable

from sbo_sat.automaton import Automaton
from sbo_sat.compositions.sides import MARKER, Place, UnfoldedSide
from sbo_sat.notions import ALL, NOTIONS, Layer, Side
from sbo_sat.render.blocks import Table
from sbo_sat.results import Leak
from sbo_sat.support.names import listed

_CONTEXT = 20  # steps shown around the start, the secret and the end of a long run
_MOST_WORK = 100_000  # members of estimates; the answer must not wait for its illustration


def trace(model: Automaton, notion: str, leak: Leak) -> Table:
    side = NOTIONS[notion].cover
    plant, cover = UnfoldedSide(model, Side(ALL, (Layer(ALL, ALL),))), UnfoldedSide(model, side)
    estimate, covers = plant.closure(plant.starts), cover.closure(cover.starts)
    rows, work = [], 0
    for step in range(len(leak.run) + 1):
        action, seen, state = f"starts in {leak.start}", "", leak.start
        if step:
            action, (_, event, state) = str(leak.run[step - 1]), leak.run[step - 1]
            seen = model.label(event) or "(nothing)"
            if event not in model.unobservable and work < _MOST_WORK:
                estimate, covers = plant.step(estimate, seen), cover.step(covers, seen)
                work += len(estimate) + len(covers)
        if step == leak.marker:
            covers = cover.step(covers, MARKER)
        distance = min(step, abs(step - leak.secret_step), len(leak.run) - step)
        if distance <= _CONTEXT:
            innocent = [place for place in covers if place[0] < len(side.layers) - 1 or cover.accepts(place)]
            note = " (given away)" if step == leak.secret_step else " (secret)" * (state in model.secret)
            sets = [_states(estimate), _states(innocent)] if work < _MOST_WORK else ["(not computed)"] * 2
            work += (len(estimate) + len(covers)) // 4
            rows.append([str(step), action + note, seen, *sets])
        elif rows[-1][0] != "...":
            rows.append(["...", "", "", "", ""])
    return Table(["step", "the plant", "the intruder sees", "it could be in", "innocent runs are in"], rows)


def _states(places: Iterable[Place]) -> str:
    return listed({state for _, state in places}, 6) or "none"
