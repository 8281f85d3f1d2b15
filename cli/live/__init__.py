"""Following a source as it runs: its threads, its outputs and how it ends."""
