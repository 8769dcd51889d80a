"""What surrounds every page: the header, messages, and the way to open data and to export."""
