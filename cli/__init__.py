"""People: commands, the dashboard, alarms and reports."""
