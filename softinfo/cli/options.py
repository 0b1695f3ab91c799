"""Turns groups of settings into flags, and holds what all commands share."""

import dataclasses
import datetime
import functools
import inspect
import sys
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from connectors.base.settings import Settings, alternatives, field_types, flag

TableOutput = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="A .csv, .jsonl or .parquet file to write."),
]
NEWS_HELP = "News files, folders or patterns, or - for standard input."
News = Annotated[list[str], typer.Argument(metavar="NEWS...", help=NEWS_HELP, show_default=False)]
Assets = Annotated[
    str | None,
    typer.Option(
        "--assets", metavar="A", help="Built-in lists (djia,nasdaq,sox), or a TOML file of your own."
    ),
]

_METAVARS = {int: "N", float: "X", Path: "FILE", datetime.date: "DATE"}


def say(text: str) -> None:
    """Summaries go to standard error, which leaves standard output to tables."""
    print(text, file=sys.stderr)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command one flag for each field of its `Settings` parameters.

    The first line of a group's docstring titles its panel in the help. A field that two groups
    share is one flag, and reaches both.
    """
    hints = typing.get_type_hints(command, include_extras=True)
    groups = {
        name: kind for name, kind in hints.items() if inspect.isclass(kind) and issubclass(kind, Settings)
    }
    own = {
        name: parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])
        for name, parameter in inspect.signature(command).parameters.items()
        if name not in groups
    }
    flags = {
        field.name: _flag(group, field) for group in groups.values() for field in dataclasses.fields(group)
    }

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        settings = {
            name: group(**{key: values[key] for key in field_types(group) if values[key] is not None})
            for name, group in groups.items()
        }
        command(**{name: values[name] for name in own}, **settings)

    parameters = [*own.values(), *flags.values()]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def _flag(group: type[Settings], field: dataclasses.Field[Any]) -> inspect.Parameter:
    kinds = [kind for kind in alternatives(field_types(group)[field.name]) if kind is not type(None)]
    name, default, text = flag(field.name), field.default, field.metadata["help"]
    metavar = field.metadata["metavar"] or _metavar(kinds[0])
    annotation: Any = list[str] | None if field.metadata["repeat"] else str | None
    if kinds == [bool]:
        annotation, metavar = bool | None, None
        name = name if default is False else f"{name}/--no-{name[2:]}"
    if default is not None and default is not False and default != ():
        text += f" Default: {_as_typed(default)}."
    panel = (inspect.getdoc(group) or "").partition("\n")[0].rstrip(".")
    details = typer.Option(name, help=text, metavar=metavar, show_default=False, rich_help_panel=panel)
    return inspect.Parameter(
        field.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[annotation, details]
    )


def _metavar(kind: Any) -> str:
    if typing.get_origin(kind) is Literal:
        return "|".join(typing.get_args(kind))
    return "LIST" if typing.get_origin(kind) in (tuple, dict) else _METAVARS.get(kind, "TEXT")


def _as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_as_typed, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
