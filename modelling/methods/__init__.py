"""The ways to make a map. Each has a folder, and one line in the registry."""
