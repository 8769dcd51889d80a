"""Where the nitrate in a reach comes from, and how much of it must go."""
