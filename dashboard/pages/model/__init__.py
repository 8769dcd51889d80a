"""The Model page: what the additive model found, and how far it can be trusted."""
