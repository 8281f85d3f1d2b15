"""From a device's samples to an unbroken, filtered signal at 200 Hz."""
