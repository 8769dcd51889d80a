"""Files that arrive from the browser."""

MOST_BYTES = 200_000_000
