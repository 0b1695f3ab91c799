"""The `softinfo` program: finds the commands, and turns bad input into one message and exit code 2."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated, Any

import typer

from connectors.base.errors import DataWarning, InputError
from softinfo.cli import events, fetch, index, score
from softinfo.cli.options import say

BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"softinfo {metadata.version('softinfo')}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Score news about your assets, build the index D, and find out whether it helps to forecast them.

    New here? Start with: softinfo demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in (score, events, index, fetch):
        module.register(app)
    for plugin in metadata.entry_points(group="softinfo.commands"):
        plugin.load()(app)
    return app


def _show_warning(message: Warning | str, *details: Any, **named: Any) -> None:
    say(f"warning: {message}")


def main(arguments: Sequence[str] | None = None) -> None:
    atexit.register(gc.freeze)  # spares a last walk over the lexicon, which takes seconds
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # news holds characters that a code page lacks
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = _show_warning
        try:
            build_app()(args=arguments, prog_name="softinfo")
        except InputError as error:
            say(f"error: {error}")
            sys.exit(BAD_INPUT)
        except BrokenPipeError:
            # The reader, such as `head`, has all it wants. Keep Python from flushing to it at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            say(f"error: {place}{error.strerror or error}. Check the path, its rights and the free space.")
            sys.exit(BAD_INPUT)
