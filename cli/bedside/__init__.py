"""A running monitor: its threads, alarms and listeners. It knows no screen and no flag."""
