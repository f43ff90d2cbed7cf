"""The published cell-assembly models, one to a folder, and what they share."""
