"""Kriging on a river: covariances, their estimation, and maps of period means."""
