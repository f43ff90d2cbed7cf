"""The user's side of a run: the terminal, the pipe, the pace and signals."""
