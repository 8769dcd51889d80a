"""Daily flow on any reach, and the loads and flow-normalised concentrations that follow from it."""
