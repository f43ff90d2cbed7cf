"""A running agent: the loop, the body, and what is typed, logged and saved."""
