"""What the reader says of a recording, kept beside it and apart from the detector's word."""
