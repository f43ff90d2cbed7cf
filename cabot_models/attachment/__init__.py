"""Prepositional-phrase attachment. `experiment.py` runs it."""
