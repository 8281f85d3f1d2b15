"""The `screen` and `history` commands."""
