"""What can be said about a fitted additive model: its effects, errors, residual correlation and tests."""
