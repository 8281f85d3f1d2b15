"""Fitting the seizure detector's model to labelled recordings."""
