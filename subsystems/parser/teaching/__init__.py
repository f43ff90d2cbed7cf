"""Words that are taught while the agent runs. docs/teaching.md describes the circuits."""
