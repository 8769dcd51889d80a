"""Bases, solvers, covariances and optimisers, which the methods share."""
