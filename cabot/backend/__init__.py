"""The built network: its arrays, the compiled kernels that run it, and their cache."""
