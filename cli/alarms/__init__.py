"""Alarms as on a bedside monitor: their states, their sound, and who else is told."""
