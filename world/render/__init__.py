"""What things look like: the scene, and the agent's eye."""
