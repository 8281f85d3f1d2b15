"""What `faults.py` puts inside the monitor's process."""
