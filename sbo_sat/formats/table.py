"""A table of transitions, `.csv` or `.tsv`: source, event, target and an optional cost."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from sys import intern

from sbo_sat.automaton import EVENT_LISTS, STATE_LISTS, Automaton, Transition
from sbo_sat.errors import InputError
from sbo_sat.formats.draft import Draft, at_line, warn
from sbo_sat.formats.writing import renamed, warn_of_loss
from sbo_sat.names import listed
from sbo_sat.spreadsheets import guarded, unguarded

Row = tuple[int, list[str]]
_COLUMNS = {
    "source": ("source", "src", "from", "origin", "start", "state", "current", "x1"),
    "event": ("event", "label", "action", "symbol", "input", "trigger"),
    "target": ("target", "dst", "dest", "destination", "to", "end", "next", "x2"),
    "cost": ("cost", "costs", "weight"),
}
_ROLES = {word: role for role, words in _COLUMNS.items() for word in words}
_TOP_ROWS = 50  # in which the separator shows and the header must be
_COST = re.compile(r"\+?([0-9]{1,99})(?:[.,]0{1,2})?")


def read(text: str, origin: str) -> list[Draft]:
    declared = re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    rows = _rows(text, declared[1] if declared else max(",;\t|", key=lambda separator: _fit(text, separator)))
    top = list(islice(rows, _TOP_ROWS))
    if not top:
        raise InputError("the table is empty")
    columns, skipped = _layout(top, origin)
    width = max(columns.values()) + 1
    known = len(top[skipped - 1][1]) if "header" in columns else width
    component = Draft(silent_on=EVENT_LISTS)
    costs: dict[Transition, int] = {}
    for line, cells in chain(top[skipped:], rows):
        if "header" in columns and cells == top[skipped - 1][1]:
            continue  # the header again, from joined files
        if len(cells) > known:
            raise at_line(
                line, f"{len(cells)} cells, but a row is source, event, target and an optional cost"
            )
        cells += [""] * (width - len(cells))
        names = [intern(cells[columns[role]]) for role in ("source", "event", "target")]
        if not all(names):
            raise at_line(
                line, f"the {('source', 'event', 'target')[names.index('')]} is missing in {cells!r:.80}"
            )
        cost = _cost(line, cells[columns["cost"]]) if "cost" in columns else 1
        if costs.setdefault(transition := Transition(*names), cost) != cost:
            raise at_line(line, f"{transition} already has the cost {costs[transition]}")
    component.transitions, component.costs = list(costs), {t: cost for t, cost in costs.items() if cost != 1}
    return [component]


def write(model: Automaton, origin: str, separator: str = ",") -> str:
    used = {state for t in model.transitions for state in (t.source, t.target)}
    if stranded := model.initial - used:
        raise InputError(
            f"a table cannot hold an initial state with no transition ({listed(stranded)}); use .json"
        )
    if unused := (set(model.states) - used) | set(model.events).difference(
        t.event for t in model.transitions
    ):
        warn(origin, f"a table cannot hold states and events with no transition: {listed(unused)}")
    warn_of_loss(model, origin, "a table", *STATE_LISTS, *EVENT_LISTS)
    model = renamed(model, origin, "a table", re.compile(r"[\x00\r]"))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    header = list(_COLUMNS)[: 4 if model.costs else 3]
    cells = {name: guarded(name) for name in (*model.states, *model.events)}
    rows = [
        [*map(cells.__getitem__, t), *([str(model.cost(t))] if model.costs else [])]
        for t in model.transitions
    ]
    writer.writerows([[name.title() for name in header] if header in rows else header, *rows])
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        for row in reader:
            cells = [unguarded(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise at_line(reader.line_num, f"not a valid table: {error}") from None


def _fit(text: str, separator: str) -> tuple[bool, int]:
    """How well a separator explains the top of the table: by a header, else by rows of three or four."""
    top: list[Row] = []
    try:
        for row in islice(_rows(text[:100_000], separator), _TOP_ROWS):
            top.append(row)
    except InputError:
        pass
    widths = Counter(sum(map(bool, cells)) for _, cells in top)
    return any(_header(cells) for _, cells in top), widths[3] + widths[4]


def _header(cells: list[str]) -> dict[str, int] | None:
    words = [re.sub(r"[\W_]+", "", cell.lower()) for cell in cells]
    roles = [_ROLES.get(word) or _ROLES.get(re.sub(r"state|name", "", word)) for word in words]
    found = {role: column for column, role in enumerate(roles) if role}
    distinct = len(found) == sum(map(bool, roles))
    return found if distinct and found.keys() >= {"source", "event", "target"} else None


def _layout(top: list[Row], origin: str) -> tuple[dict[str, int], int]:
    """The column of each role, and the number of rows before the first transition."""
    for number, (line, cells) in enumerate(top):
        columns = _header(cells)
        # Names such as start, input and end could be a transition too; they are one if other rows use them.
        others = {cell for _, row in top if row != cells for cell in row}
        if columns and (
            {"source", "target"} <= {c.lower() for c in cells}
            or not others.issuperset(cells[columns[role]] for role in ("source", "target"))
        ):
            if extra := [
                cell for column, cell in enumerate(cells) if cell and column not in columns.values()
            ]:
                warn(origin, f"these columns are ignored: {listed(extra)}")
            if not {"source", "from"} & {cell.lower() for cell in cells}:
                warn(origin, f"line {line} is taken as the header: {', '.join(cells)}")
            return columns | {"header": 0}, number + 1
        if sum(map(bool, cells)) >= 3:
            break
    words = {cell.lower() for cell in top[0][1]} & {"source", "event", "target", "cost", "from", "to"}
    if len(words) > 1 and words.isdisjoint(cell.lower() for _, row in top[1:] for cell in row):
        raise at_line(
            top[0][0], f"a header must name source, event and target, once each, not {top[0][1]!r:.80}"
        )
    first = min(next(column for column, cell in enumerate(cells) if cell) for _, cells in top)
    if len(top) > 1 and {cell for _, row in top[1:] for cell in row}.isdisjoint(filter(None, top[0][1])):
        warn(
            origin, f"line {top[0][0]} is taken as a transition; a header must name source, event and target"
        )
    return {role: first + column for column, role in enumerate(_COLUMNS)}, 0


def _cost(line: int, cell: str) -> int:
    match = _COST.fullmatch(cell or "1")
    if not match or not int(match[1]):
        raise at_line(line, f"a cost must be a positive integer, in digits alone, not {cell!r:.40}")
    return int(match[1])
