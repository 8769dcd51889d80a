"""Smoothers on the river: the additive model, kernels, and what can be said about their errors."""
