"""Probability matching. `experiment.py` runs it."""
