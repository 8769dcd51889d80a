"""The river as a forest of reaches: flow shares, distances, snapping and splitting."""
