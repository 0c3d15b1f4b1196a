"""atros in a browser: the JavaScript library, and a page that needs no server."""
