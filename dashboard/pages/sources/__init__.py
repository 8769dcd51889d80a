"""The Sources page: where a reach's nitrate comes from, and how much of it must go."""
