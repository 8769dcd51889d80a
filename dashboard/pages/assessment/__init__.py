"""The Assessment page: which waters fail a rule, and how surely."""
