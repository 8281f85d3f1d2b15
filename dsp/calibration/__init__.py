"""Accuracy, weights, cut-offs and templates from a labelled cohort."""
