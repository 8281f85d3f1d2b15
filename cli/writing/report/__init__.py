"""Self-contained HTML pages: the frame and the figures that every report shares."""
