"""What headings, names, units and flags say, in many languages."""
