import pytest
from typer.testing import CliRunner

from trieeg.cli.main import build_app


@pytest.fixture(scope="session")
def trieeg():
    """The command in this process. It returns stdout, and raises what `main` would explain."""
    app = build_app()

    def invoke(*args):
        return CliRunner().invoke(app, list(map(str, args)), catch_exceptions=False).stdout

    return invoke
