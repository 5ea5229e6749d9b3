"""Brute force, written from the definitions. It shares no code with the product.

Models are plain dicts with the keys of the JSON file. A run is judged by what it remembers of the
secrets, and covers are judged together as the set of all runs with one observation.
"""

from itertools import combinations

K_NOTIONS = ("k-sso", "k-sso-zhang", "k-sso-falcone", "k-so")
NOTIONS = ("k-sso", "scso", "siso", "inf-sso", "k-sso-zhang", "k-sso-falcone", "cso", "iso", "k-so", "inf-so")


def transitions(model, disabled=()):
    return sorted({tuple(t) for t in model["transitions"]} - {tuple(t) for t in disabled})


def label(model, event):
    return None if event in model.get("unobservable", ()) else model.get("labels", {}).get(event, event)


def closure(states, edges):
    states = set(states)
    while more := {target for source, _, target in edges if source in states} - states:
        states |= more
    return frozenset(states)


class Observer:
    """Follows sets of states along observations, inside the whole plant or clear of its secrets."""

    def __init__(self, model, disabled):
        self.secret = frozenset(model["secret"])
        self.initial = frozenset(model["initial"])
        neutral = set(model["states"]) - set(model["non_secret"]) if "non_secret" in model else ()
        self.no_cover = self.secret.union(neutral)
        self.hidden = {None}
        self.edges = [
            (source, label(model, event), target) for source, event, target in transitions(model, disabled)
        ]
        self.events = sorted({event for _, event, _ in self.edges} - self.hidden)
        self.silent = [t for t in self.edges if t[1] in self.hidden]
        self.public_silent = [t for t in self.silent if t[2] not in self.secret]

    def settle(self, states, public=False):
        return (
            closure(set(states) - self.secret, self.public_silent) if public else closure(states, self.silent)
        )

    def jump(self, states, event):
        return frozenset(
            target for source, label, target in self.edges if source in states and label == event
        )

    def step(self, states, event, public=False):
        return self.settle(self.jump(states, event), public)

    def explore(self, start, step, depth=None):
        """Everything that `step` gives after some observation of at most `depth` events."""
        seen, level, steps = {start}, {start}, 0
        while level and (depth is None or steps < depth):
            level = {step(item, event) for item in level for event in self.events} - seen
            seen |= level
            steps += 1
        return seen

    def pairs(self, runs, covers, public, depth=None):
        """Where some runs, and their covers, can be after each observation."""
        start = self.settle(runs), self.settle(covers, public)
        return self.explore(start, lambda p, e: (self.step(p[0], e), self.step(p[1], e, public)), depth)

    def covered(self, runs, covers, public, depth=None):
        return all(left or not going for going, left in self.pairs(runs, covers, public, depth))


def with_histories(model, disabled=()):
    """A plant whose states remember their start, and where the secret language's automaton can be."""
    language = model.get("secret_language") or {"initial": [], "marked": [], "events": [], "transitions": []}
    states, rows = [(x, x, frozenset(language["initial"])) for x in model["initial"]], []
    for state, start, read in states:
        for _, event, target in (t for t in transitions(model, disabled) if t[0] == state):
            then = frozenset(t[2] for t in language["transitions"] if t[0] in read and t[1] == event)
            following = target, start, then if event in language["events"] else read
            rows.append((str(states.index((state, start, read))), event, following))
            states += [following] if following not in states else []
    secret = [
        str(number)
        for number, (state, start, read) in enumerate(states)
        if state in model["secret"]
        or [start, state] in model.get("secret_pairs", ())
        or read & set(language["marked"])
    ]
    covering = model.get("non_secret", [state for state, _, _ in states])
    return {key: model[key] for key in ("unobservable", "labels") if key in model} | {
        "states": [str(number) for number in range(len(states))],
        "non_secret": [str(number) for number, (state, _, _) in enumerate(states) if state in covering],
        "initial": [str(number) for number in range(len(model["initial"]))],
        "secret": secret,
        "transitions": [(source, event, str(states.index(target))) for source, event, target in rows],
    }


def opaque(model, notion, k=None, disabled=()):
    if model.get("secret_language") or model.get("secret_pairs"):
        return opaque(with_histories(model, disabled), notion, k)
    plant = Observer(model, disabled)
    secret, initial, no_cover = plant.secret, plant.initial, plant.no_cover
    if notion in ("siso", "iso"):
        return plant.covered(initial & secret, initial - no_cover, public=notion == "siso")
    if notion == "inf-sso":
        return plant.covered(initial, initial, public=True)
    if notion == "scso":
        return all(clean or not now & secret for now, clean in plant.pairs(initial, initial, True))
    if notion == "k-sso-zhang":
        return all(
            plant.covered(now & secret, clean, True, k) for now, clean in plant.pairs(initial, initial, True)
        )
    if notion == "k-sso-falcone":
        arrivals = plant.explore(initial, lambda states, event: plant.jump(plant.settle(states), event))
        return all(plant.covered(now, now, True, k) for now in arrivals)
    estimates = plant.explore(plant.settle(initial), plant.step)
    if notion == "cso":
        return all(now - no_cover or not now & secret for now in estimates)
    return all(plant.covered(now & secret, now - no_cover, notion == "k-sso", k) for now in estimates)


def leaks(model, notion, k, start, run, disabled=()):
    """Whether this very run is a run of the plant that has no cover."""
    plant = Observer(model, disabled)
    states = [start] + [t[2] for t in run]
    if start not in plant.initial or any(
        t[0] != states[i] or tuple(t) not in transitions(model, disabled) for i, t in enumerate(run)
    ):
        return False

    def seen(steps):
        return [label(model, t[1]) for t in steps if label(model, t[1])]

    def follow(states, word, public):
        states = plant.settle(states, public)
        for event in word:
            states = plant.step(states, event, public)
        return states

    word, secret, initial = seen(run), plant.secret, plant.initial
    if notion in ("siso", "iso"):
        return start in secret and not follow(initial - plant.no_cover, word, notion == "siso")
    if notion in ("inf-sso", "scso"):
        return (notion == "inf-sso" or states[-1] in secret) and not follow(initial, word, True)
    if notion == "cso":
        return states[-1] in secret and follow(initial, word, False) <= plant.no_cover
    if notion == "k-sso-falcone":
        cut = max(0, len(word) - k)
        arrivals = plant.jump(follow(initial, word[: cut - 1], False), word[cut - 1]) if cut else initial
        return not follow(arrivals, word[cut:], True)
    for i, state in enumerate(states):
        before, after = seen(run[:i]), seen(run[i:])
        if state in secret and (k is None or len(after) <= k):
            then = follow(initial, before, notion == "k-sso-zhang") - plant.no_cover
            if not follow(then, after, notion in ("k-sso", "k-sso-zhang")):
                return True
    return False


def reachable(model, disabled=()):
    return closure(model["initial"], transitions(model, disabled))


def kept(model, disabled=()):
    alive = reachable(model, disabled)
    return [t for t in transitions(model, disabled) if t[0] in alive]


def cost(model, disabled, objective="cost"):
    costs = {tuple(row[:3]): row[3] for row in model.get("costs", ())}
    lost = disabled if objective == "cost" else set(kept(model)) - set(kept(model, disabled))
    return sum(costs.get(tuple(t), 1) for t in lost)


def meets(model, disabled, keep=(), keep_secrets=False, no_deadlock=False, nonblocking=False):
    alive, edges = reachable(model, disabled), transitions(model, disabled)
    wanted = set(keep) | (reachable(model) & set(model["secret"]) if keep_secrets else set())
    deadlocked = alive & {t[0] for t in transitions(model)} - {t[0] for t in edges}
    if not wanted <= alive or (no_deadlock and deadlocked):
        return False
    return not nonblocking or all(closure([state], edges) & set(model["marked"]) for state in alive)


def subsets(items):
    return (frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


def disabling_sets(model):
    return subsets([t for t in transitions(model) if t[1] not in model.get("uncontrollable", ())])


def solutions(model, notion, k=None, **requirements):
    for disabled in disabling_sets(model):
        if meets(model, disabled, **requirements) and opaque(model, notion, k, disabled):
            yield disabled


def minimal(sets):
    sets = list(sets)
    return {one for one in sets if not any(other < one for other in sets)}


def fewest_events(model, notion, k=None, **requirements):
    for chosen in subsets(model["uncontrollable"]):
        freed = model | {"uncontrollable": [e for e in model["uncontrollable"] if e not in chosen]}
        if next(solutions(freed, notion, k, **requirements), None) is not None:
            return len(chosen)
    return None


def greedy_round(model, notion, k, disabled, longest):
    """The last controllable transition, or None, of each leaking run up to a length."""
    edges, cuts = transitions(model, disabled), set()
    runs = [(start, ()) for start in model["initial"]]
    for start, run in runs:
        if leaks(model, notion, k, start, run, disabled):
            cuts.add(next((t for t in reversed(run) if t[1] not in model["uncontrollable"]), None))
        if len(run) < longest:
            runs += [(start, (*run, t)) for t in edges if t[0] == (run[-1][2] if run else start)]
    return cuts
