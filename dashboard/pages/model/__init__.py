"""The Model page: what the map's model found, and how far it can be trusted."""
