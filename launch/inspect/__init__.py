"""Looking into the agent: its structure, one subsystem alone, and past runs."""
