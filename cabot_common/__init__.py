"""What the engine, the world and the launcher share: users' files, links, and the system."""
