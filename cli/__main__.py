"""`python -m trieeg.cli` is the `trieeg` command."""

from trieeg.cli.main import main

main()
