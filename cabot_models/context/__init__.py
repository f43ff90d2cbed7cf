"""A response that depends on context. `experiment.py` runs it."""
