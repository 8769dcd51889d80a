"""Daily flow at gauges."""
