"""Samples to results."""
