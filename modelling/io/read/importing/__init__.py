"""From the files that users bring to a catchment, with an account of everything left out or repaired."""
