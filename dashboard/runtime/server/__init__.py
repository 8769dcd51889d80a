"""What stands between the network and the dashboard: set-up, guards and the web server."""
