"""The `softinfo` program: finds the commands, and turns bad input into one message and exit code 2."""

import atexit
import contextlib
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
from softinfo.cli.guides import GUIDES, WAITS
from softinfo.cli.help import add_guides, use_in
from softinfo.cli.options import say
from softinfo.cli.waits import add_waits, waits_named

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
    """Find out what the news says about your assets: which will move a lot tomorrow, and why."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    add_guides(GUIDES)
    add_waits(WAITS)
    for module in (score, events, index, fetch):
        module.register(app)
    for plugin in metadata.entry_points(group="softinfo.commands"):
        plugin.load()(app)
    use_in(app)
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
            with waits_named() if arguments is None else contextlib.nullcontext():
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
