"""One package for each command, whose `__init__` holds a function of the same name.

Those are all imported for `--help`, so they import their work inside the function.
"""
