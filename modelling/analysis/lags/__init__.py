"""Distributed lags: river flow as a smooth function of the rain before it (Rushworth 2014, chapter 3)."""
