"""The report: one HTML file that prints well. What was measured and what was modelled stand apart throughout."""
