"""A zone's evidence sheet: one HTML file that stands alone and prints on A4."""
