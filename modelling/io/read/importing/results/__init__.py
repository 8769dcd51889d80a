"""From the tables' cells to one believable result for each bottle, in one unit."""
