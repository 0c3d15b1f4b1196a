"""The web page, and the routes that it needs."""
