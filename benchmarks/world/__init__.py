"""What a large world and the window cost."""
