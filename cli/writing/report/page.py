"""Filling a template in `templates/`. Everything is escaped, and nothing is fetched."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

from trieeg.cli.writing.files import result_file
from trieeg.cli.writing.text import clock, number, printable


def write_page(path: Path, template: str, **values: Any) -> None:
    """Render a template that extends `page.html`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("trieeg.cli.writing.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"clock": clock, "number": number, "printable": printable}
    with result_file(path) as file:
        file.writelines(
            environment.get_template(template).generate(version=version("trieeg"), **values)
        )
