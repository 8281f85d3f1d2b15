"""`review FILE --browse`: the whole recording in a web browser."""
