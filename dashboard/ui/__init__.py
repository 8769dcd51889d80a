"""The shell around the pages, and the parts that they share."""
