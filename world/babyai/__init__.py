"""BabyAI's grid world: the body that senses it, its levels, and their window."""
