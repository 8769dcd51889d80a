"""What pages run on: data sets and uploads, fits, the cache, background jobs, and the server with its guards."""
