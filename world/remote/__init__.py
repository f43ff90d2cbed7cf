"""A world in another process: its server, and the launcher's client."""
