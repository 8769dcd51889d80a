"""From a layer of lines to a network, and from a table of places to stations on it."""
