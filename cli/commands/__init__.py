"""One module for each command, holding a function of the same name.

These modules are all imported for `--help`, so they import anything heavy inside the function.
"""
