"""The Zones tab of the Assessment page: which land drains to failing water, with the user's own polygons."""
