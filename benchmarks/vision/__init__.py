"""How well the agent sees."""
