"""Running `trieeg study` in this process."""

from typer.testing import CliRunner

from support.command import strict_json
from trieeg.cli.main import build_app


def study(*args):
    return (
        CliRunner().invoke(build_app(), ["study", *map(str, args)], catch_exceptions=False).stdout
    )


def document(*args):
    return strict_json(study(*args, "--json"))


def table(path, *rows):
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


def said(*args):
    """The terminal's text, without its line breaks."""
    return " ".join(study(*args).split())
