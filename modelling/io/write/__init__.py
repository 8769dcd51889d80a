"""Writing results as tables and map layers."""
