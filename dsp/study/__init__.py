"""The source papers' analyses, on any number of channels.

Each takes a `Recording`, and raises `NoResultError` with the reason where it cannot carry it.
"""
