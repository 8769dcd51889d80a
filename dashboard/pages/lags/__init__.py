"""The Rain and flow page."""
