"""Comparing maps, and asking what a map would be with other data, smoothing, flows or inputs."""
