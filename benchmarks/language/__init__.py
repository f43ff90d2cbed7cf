"""How well, and how fast, the agent reads and learns words."""
