"""How a cell assembly forms and competes. `experiment.py` runs it."""
