"""Rules learnt from reward. `experiment.py` runs it."""
