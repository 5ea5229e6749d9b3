"""UMDES, DESUMA and M-DESops `.fsm`, and VEiP's dialect of it."""

import re
from collections.abc import Iterator
from sys import intern

from sbo_sat.automaton import Automaton, Transition
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import MOST_STATES, Draft, at_line, warn, whole_number
from sbo_sat.formats.writing import renamed, warn_of_loss
from sbo_sat.names import in_natural_order, listed

_CONTROLLABLE = {"c": True, "uc": False}
_OBSERVABLE = {"o": True, "0": True, "uo": False}


def read(text: str, origin: str) -> list[Draft]:
    rows = _rows(text)
    first_line, header = next(rows, (1, []))
    numbers = [whole_number(field) for field in " ".join(header).split()]
    if len(numbers) not in (1, 2) or None in numbers:
        raise at_line(first_line, f"expected the number of states, not {' '.join(header)!r:.60}")
    promised, initial = numbers[0] or 0, numbers[1] or 0 if len(numbers) == 2 else 1
    if promised > MOST_STATES:
        raise at_line(first_line, f"{promised:,} states are past the limit of {MOST_STATES:,}")

    component = Draft()
    blocks: dict[str, int] = {}
    flags: dict[str, set[tuple[bool, bool]]] = {}
    probabilities, last_block = False, ""
    for line, fields in rows:
        count = whole_number(fields[2]) if len(fields) in (3, 4) else None
        if count is None or fields[1] not in ("0", "1") or not fields[0]:
            raise at_line(line, f"expected 'state 0|1 count', not {' '.join(fields)!r:.60}{last_block}")
        state = intern(fields[0])
        if blocks.setdefault(state, line) != line:
            raise at_line(line, f"the state {state!r} already has a block, on line {blocks[state]}")
        component.add_state(state, initial=len(blocks) <= initial, marked=fields[1] == "1")
        last_block = f" (line {line} gives the state {state!r} a count of {count})"
        for _ in range(count):
            line, fields = next(rows, (line, []))
            if (flag := _flags(fields)) is None:
                found = f"{' '.join(fields)!r:.60}" if fields else "the end of the file"
                raise at_line(line, f"expected 'event target c|uc o|uo', not {found}{last_block}")
            component.transitions.append(Transition(state, intern(fields[0]), intern(fields[1])))
            flags.setdefault(fields[0], set()).add(flag)
            probabilities |= len(fields) == 5

    strays = {t.target for t in component.transitions}.difference(blocks)
    if promised not in (len(blocks), len(blocks) + len(strays)) or initial > max(1, len(blocks)):
        raise at_line(
            first_line, f"the header {' '.join(header)!r} does not fit the {len(blocks)} states that follow"
        )
    if strays:
        warn(
            origin, f"these targets have no block, and are taken as states with no way out: {listed(strays)}"
        )
    if probabilities:
        warn(origin, "the probabilities in the fifth column are ignored")
    if mixed := [event for event, seen in flags.items() if len(seen) > 1]:
        warn(origin, f"these events have conflicting flags, and 'uc' and 'uo' win: {listed(mixed)}")
    for event, seen in flags.items():
        component.add_event(event, controllable=all(c for c, _ in seen), observable=all(o for _, o in seen))
    return [component]


def write(model: Automaton, origin: str) -> str:
    if len(model.initial) > 1:
        raise InputError(
            f".fsm holds one initial state, and this plant has {len(model.initial)}; use .json or .gen"
        )
    if unused := set(model.events).difference(t.event for t in model.transitions):
        warn(
            origin,
            f".fsm cannot hold events with no transition, which a product would block: {listed(unused)}",
        )
    warn_of_loss(model, origin, ".fsm", "secret", "costs")
    model = renamed(model, origin, ".fsm", re.compile(r"[\x00-\x1f]|^\s|\s$"))
    lines = [str(len(model.states))]
    for state in [*model.initial, *in_natural_order(set(model.states) - model.initial)]:
        lines += ["", f"{state}\t{int(state in model.marked)}\t{len(model.outgoing(state))}"]
        for _, event, target in model.outgoing(state):
            control = "uc" if event in model.uncontrollable else "c"
            lines.append(f"{event}\t{target}\t{control}\t{'uo' if event in model.unobservable else 'o'}")
    return "\n".join(lines) + "\n"


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if line := line.strip():
            yield (
                number,
                [field for field in map(str.strip, line.split("\t" if "\t" in line else None)) if field],
            )


def _flags(fields: list[str]) -> tuple[bool, bool] | None:
    """Whether a transition line says controllable and observable; None if it is no such line."""
    match [field.lower() for field in fields[2:]] if len(fields) >= 2 else None:
        case []:
            return True, True
        case [sight] if sight in ("o", "uo"):  # a 0 here is the count of the next state's line
            return True, _OBSERVABLE[sight]
        case [control, sight] | [control, sight, _] if control in _CONTROLLABLE and sight in _OBSERVABLE:
            return _CONTROLLABLE[control], _OBSERVABLE[sight]
    return None
