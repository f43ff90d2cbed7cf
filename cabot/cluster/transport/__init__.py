"""How messages pass between the workers and the launcher."""
