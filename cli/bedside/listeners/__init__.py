"""Telling other programs and other rooms: one file for each way of doing it."""
