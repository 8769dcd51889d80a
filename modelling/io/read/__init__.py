"""Reading networks, stations, samples and rules from files."""
