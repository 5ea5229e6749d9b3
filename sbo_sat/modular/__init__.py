"""Answers for a network that is never multiplied out. Start with `deciding.py`."""
