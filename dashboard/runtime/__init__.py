"""What pages run on: visitors, their data sets, the cache, background jobs, and the server with its guards."""
