"""Where things are: the floor plan, and movement on it."""
