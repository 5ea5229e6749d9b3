"""Seeded networks, and their products by brute force. It shares no code with the product.

A component is a dict of `states`, `events`, `initial`, `marked` and `edges`. An edge is (source, event,
target, guard, actions, cost). An expression is a number, a name, or (sign, left, right).
"""

import itertools
import json
import operator
import random
from xml.sax.saxutils import quoteattr

import oracle_changes

SIGNS = {"+": operator.add, "-": operator.sub, "<": operator.lt, "==": operator.eq, "!=": operator.ne}
SIGNS |= {"&": lambda a, b: bool(a and b), "|": lambda a, b: bool(a or b), "*": operator.mul}


def value_of(expression, values):
    if isinstance(expression, tuple):
        return int(SIGNS[expression[0]](value_of(expression[1], values), value_of(expression[2], values)))
    return values.get(expression, expression)


def names_in(expression):
    return (
        names_in(expression[1]) | names_in(expression[2]) if isinstance(expression, tuple) else {expression}
    )


class Net:
    """A few components in a rough chain, and a question about them."""

    def __init__(self, seed, *, parts=4, variables=False, standard=False, costs=False, histories=True):
        self.rng = rng = random.Random(seed)
        count = rng.randint(2, parts)
        self.variables = {name: rng.randint(2, 3) for name in "xy"[: rng.randint(1, 2) * variables]}
        alphabets = [[f"e{n}"] * (rng.random() < 0.8) for n in range(count)]
        for n in range(count + 1):
            for owner in {n % count, (n + 1) % count} if n < count - 1 else rng.sample(range(count), 2):
                alphabets[owner].append(f"s{n}")
        self.components = {f"c{n}": self._component(events, costs) for n, events in enumerate(alphabets)}
        self.events = sorted({event for events in alphabets for event in events})
        self.places = {name: one["states"] for name, one in self.components.items()}
        self.places |= {name: list(range(size)) for name, size in self.variables.items()}
        self.unobservable = [event for event in self.events if rng.random() < 0.5]
        self.uncontrollable = [event for event in self.events if rng.random() < 0.35]
        self.labels = {
            e: rng.choice(["L", "L", "s0"]) for e in self.events if seed % 3 == 0 and rng.random() < 0.6
        }
        self.secret = [self.cube() for _ in range(rng.choice([1, 1, 1, 2]))]
        self.non_secret = self.language = self.pairs = None
        way = rng.random() if histories else 1
        if way < 0.12:
            self.language = self._language()
        elif way < 0.24:
            start = rng.choice(list(self.components))
            self.pairs = [({start: rng.choice(self.components[start]["initial"])}, self.cube())]
        elif standard and way < 0.5:
            self.secret = self.secret[:1]
            name, state = next(iter(self.secret[0].items()))
            self.non_secret = [self.cube() | {name: rng.choice([x for x in self.places[name] if x != state])}]

    def cube(self):
        names = self.rng.sample(list(self.places), self.rng.choice([1, 1, 1, 2]))
        return {name: self.rng.choice(self.places[name][self.rng.random() < 0.9 :]) for name in names}

    def _component(self, events, costs):
        rng = self.rng
        states = list("pqr"[: rng.randint(2, 3)])
        rows = [
            (rng.choice(states), event, rng.choice(states)) for event in events * 2 if rng.random() < 0.85
        ]
        rows += [(x, rng.choice(events), states[(n + 1) % len(states)]) for n, x in enumerate(states)]
        edges = [(*row, *self._effect(), rng.choice([1, 2, 5]) if costs else 1) for row in sorted(set(rows))]
        initial, marked = states[: rng.choice([1, 1, 1, 2])], states[: rng.randint(1, 3)]
        return {"states": states, "events": events, "initial": initial, "marked": marked, "edges": edges}

    def _effect(self):
        rng, names = self.rng, list(self.variables)
        if not names or rng.random() < 0.55:
            return 1, []
        x, y, number = rng.choice(names), rng.choice(names), rng.randint(0, 2)
        guards = [1, 1, ("<", x, 2), ("!=", x, y + "'"), ("|", ("==", x, number), ("==", "c0", "q"))]
        guards += [("<", ("+", x, y), 3), ("&", ("<", x, x + "'"), ("!=", y, number))]
        actions = [[], [(x, ("+", x, 1))], [(x, number)], [(x, y)], [(x, ("-", 1, y))]]
        return rng.choice(guards), rng.choice(actions)

    def _language(self):
        events = self.rng.sample(self.events, 2)
        rows = [[x, e, self.rng.choice("012")] for x in "012" for e in events * 2 if self.rng.random() < 0.6]
        return {
            "states": list("012"),
            "initial": ["0"],
            "marked": ["1"],
            "events": events,
            "transitions": rows,
        }

    def moves(self, state):
        """Each as (event, following state, cost)."""
        for event in self.events:
            movers = [name for name, one in self.components.items() if event in one["events"]]
            offers = (
                [e for e in self.components[name]["edges"] if e[:2] == (state[name], event)]
                for name in movers
            )
            for edges in itertools.product(*offers):
                actions = [action for edge in edges for action in edge[4]]
                named = set().union(*(names_in(edge[3]) for edge in edges))
                written = [x for x in self.variables if x + "'" in named or x in dict(actions)]
                for values in itertools.product(*(self.places[x] for x in written)):
                    new = dict(zip(written, values, strict=True))
                    known = state | {x + "'": value for x, value in new.items()}
                    if all(value_of(edge[3], known) for edge in edges) and all(
                        new[x] == value_of(expression, state) for x, expression in actions
                    ):
                        targets = {name: edge[2] for name, edge in zip(movers, edges, strict=True)}
                        yield event, state | targets | new, max(edge[5] for edge in edges)

    def product(self):
        """As a model of `oracle`."""
        starts = [one["initial"] for one in self.components.values()] + [[0]] * len(self.variables)
        found = [dict(zip(self.places, start, strict=True)) for start in itertools.product(*starts)]
        initial, rows = list(found), {}
        for state in found:
            for event, target, cost in self.moves(state):
                rows[name_of(state), event, name_of(target)] = cost
                found += [target] * (target not in found)
        self.parts = {name_of(state): state for state in found}
        model = {
            "states": list(self.parts),
            "events": self.events,
            "initial": list(map(name_of, initial)),
            "secret": self.within(self.secret),
            "marked": [
                n
                for n, x in self.parts.items()
                if all(x[c] in one["marked"] for c, one in self.components.items())
            ],
            "unobservable": self.unobservable,
            "uncontrollable": self.uncontrollable,
            "labels": self.labels,
            "transitions": [list(row) for row in rows],
            "costs": [[*row, cost] for row, cost in rows.items()],
        }
        pairs = (itertools.product(self.within([a]), self.within([b])) for a, b in self.pairs or ())
        model |= {
            "secret_pairs": [list(pair) for some in pairs for pair in some if pair[0] in model["initial"]]
        }
        model |= {"non_secret": self.within(self.non_secret)} if self.non_secret else {}
        return model | ({"secret_language": self.language} if self.language else {})

    def within(self, cubes):
        return [name for name, state in self.parts.items() if any(c.items() <= state.items() for c in cubes)]

    def offered(self, model, kind):
        if kind != "local":
            return oracle_changes.offered(model, kind)
        changes = []
        for name, one in self.components.items():
            own = model | {"transitions": [t for t in model["transitions"] if t[1] in one["events"]]}
            changes += oracle_changes.disabling(own, lambda t, name=name: (t[1], self.parts[t[0]][name]))
        return changes

    def options(self):
        """The question, as keywords of `load`, but for the language."""
        options = {key: getattr(self, key) for key in ("unobservable", "uncontrollable", "labels")}
        options |= {
            key: list(map(spelt, getattr(self, key)))
            for key in ("secret", "non_secret")
            if getattr(self, key)
        }
        return options | (
            {"secret_pairs": [tuple(map(spelt, pair)) for pair in self.pairs]} if self.pairs else {}
        )

    def write(self, folder):
        """The files: a module if there are variables."""
        if self.variables:
            (folder / "net.wmod").write_text(self._module())
            return [folder / "net.wmod"]
        for name, one in self.components.items():
            data = {key: one[key] for key in ("states", "events", "initial", "marked")}
            data |= {
                "transitions": [e[:3] for e in one["edges"]],
                "costs": [[*e[:3], e[5]] for e in one["edges"]],
            }
            (folder / f"{name}.json").write_text(json.dumps(data))
        return [folder / f"{name}.json" for name in self.components]

    def _module(self):
        text = "".join(f'<EventDecl Kind="CONTROLLABLE" Name="{event}"/>' for event in self.events)
        text = f'<Module Name="net"><EventDeclList>{text}</EventDeclList><ComponentList>'
        for name, one in self.components.items():
            blocked = "".join(map(_xml, sorted(set(one["events"]) - {edge[1] for edge in one["edges"]})))
            text += f'<SimpleComponent Kind="PLANT" Name="{name}"><Graph>'
            text += f"<LabelBlock>{blocked}</LabelBlock><NodeList>"
            for state in one["states"]:
                marks = f"<EventList>{_xml(':accepting')}</EventList>" * (state in one["marked"])
                text += f'<SimpleNode Name="{state}" Initial="{state in one["initial"]}">{marks}</SimpleNode>'
            text += "</NodeList><EdgeList>"
            for source, event, target, guard, actions, _ in one["edges"]:
                effect = f"<Guards>{_xml(guard)}</Guards>" * (guard != 1)
                effect += "".join(f"<Actions>{_xml(('=', *action))}</Actions>" for action in actions)
                text += f'<Edge Source="{source}" Target="{target}"><LabelBlock>{_xml(event)}</LabelBlock>'
                text += f"<GuardActionBlock>{effect}</GuardActionBlock>" * bool(effect) + "</Edge>"
            text += "</EdgeList></Graph></SimpleComponent>"
        for name, size in self.variables.items():
            text += (
                f'<VariableComponent Name="{name}"><VariableRange>{_xml(("..", 0, size - 1))}</VariableRange>'
            )
            text += f"<VariableInitial>{_xml(('==', name, 0))}</VariableInitial></VariableComponent>"
        return text + "</ComponentList></Module>"


def name_of(state):
    return "|".join(map(str, state.values()))


def spelt(cube):
    return "&".join(f"{name}:{state}" for name, state in cube.items())


def _xml(expression):
    if isinstance(expression, tuple):
        sign, left, right = expression
        return f"<BinaryExpression Operator={quoteattr(sign)}>{_xml(left)}{_xml(right)}</BinaryExpression>"
    if isinstance(expression, int):
        return f'<IntConstant Value="{expression}"/>'
    if expression.endswith("'"):
        return f'<UnaryExpression Operator="\'">{_xml(expression[:-1])}</UnaryExpression>'
    return f'<SimpleIdentifier Name="{expression}"/>'
