"""Alarms as on a bedside monitor: what raises them, their states and their sound."""
