"""Recordings: a BDF+ file that is valid at every moment, and an event log beside it."""
