"""Wild worlds: anything that a world file allows, any lines, and a referee of all that is said."""
