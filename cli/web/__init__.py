"""Serving pages: the server, its guard, and the script and style that pages share."""
