"""New moves from overlapping assemblies. `experiment.py` runs it."""
