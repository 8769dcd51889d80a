"""Simulated catchments, with the truth behind their samples."""
