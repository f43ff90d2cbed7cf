"""What `rules` and `matching` share: the task, and the circuit of their paper."""
