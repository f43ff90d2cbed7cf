"""A map of rooms with coloured doors. `experiment.py` runs it."""
