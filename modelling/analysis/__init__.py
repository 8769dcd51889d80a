"""Questions that are asked of a catchment or of a `Fit`, whichever method made it."""
