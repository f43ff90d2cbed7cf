"""Judge the agent on random worlds, from its true poses."""
