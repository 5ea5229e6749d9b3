"""Loads the seeded networks of the oracle, and forces one search of a network at a time."""

import os
import warnings

import oracle

import sbo_sat

SEEDS = int(os.environ.get("NETWORK_SEEDS", "0"))  # more, for a long run outside CI


def seeds(usual):
    return range(SEEDS or usual)


def loaded(net, folder, max_states):
    language = net.language and sbo_sat.Automaton.from_dict(net.language)
    with warnings.catch_warnings(action="ignore", category=sbo_sat.ModelWarning):
        return sbo_sat.load_network(
            net.write(folder), secret_language=language, max_states=max_states, **net.options()
        )


def is_small(model, states):
    """Small enough for the oracle's observer, also with its histories unfolded."""
    return (
        len(model["states"]) <= states
        and len({t[0] for t in oracle.with_histories(model)["transitions"]}) <= states
    )
