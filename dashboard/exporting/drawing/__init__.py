"""The Map page's drawing without a browser. It reads the same bytes as assets/*.js, and tests hold the two together."""
