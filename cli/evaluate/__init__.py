"""`trieeg evaluate`: alerts scored against annotated recordings."""
