"""What the engine, the world and the launcher share: users' files, and authenticated links."""
