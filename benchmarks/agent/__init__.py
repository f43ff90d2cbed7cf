"""The whole agent: its speed, its success, and what it survives."""
