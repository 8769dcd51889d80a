"""The Dash application and the command line."""
