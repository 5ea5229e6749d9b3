"""Small helpers that know nothing of automata."""
