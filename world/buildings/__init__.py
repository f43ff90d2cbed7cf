"""Buildings: rooms on a grid, with loops, hubs and dead ends, and the tasks that are set there."""
