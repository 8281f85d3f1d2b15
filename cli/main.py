"""The `trieeg` command."""

import functools
import io
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

_COMMANDS = (
    "monitor",
    "ward",
    "screen",
    "review",
    "devices",
    "history",
    "calibrate",
    "evaluate",
    "train",
    "study",
)
_WITHOUT_KERNELS = ("devices", "history", "review", "ward")

# The arrays here are small. A pool of BLAS threads would only spin between calls.
_THREAD_LIMITS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"trieeg {version('trieeg')}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """A real-time monitor for portable 3-electrode EEG. A research aid, not a medical device.

    Try it without a headset: trieeg monitor sim:demo
    """


def _announcing(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**values: Any) -> None:
        from trieeg.cli.writing.compiling import announce_compiling

        announce_compiling()
        command(**values)

    return run


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in _COMMANDS:
        package = import_module(f"trieeg.cli.commands.{name}")
        command = getattr(package, name)
        register = app.command(name, cls=getattr(package, "Command", None))
        register(command if name in _WITHOUT_KERNELS else _announcing(command))
    return app


def main() -> None:
    for variable in _THREAD_LIMITS:
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        build_app()(prog_name="trieeg")
    except Exception as error:
        from trieeg.cli.writing.terminal import explain

        sys.exit(explain(error))
