"""Pong. `experiment.py` runs it."""
