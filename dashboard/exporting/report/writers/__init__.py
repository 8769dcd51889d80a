"""The report as a file. Each writer takes the same `Report`, and adds no words or figures of its own."""
