"""Reading networks, stations and samples, and writing results."""
