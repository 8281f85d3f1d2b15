"""What every headset link shares: one time axis across connections, and a watch on its pace."""
