"""What people get: text, JSON, progress, result files and the parts of reports."""
