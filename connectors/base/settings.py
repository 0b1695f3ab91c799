"""Settings that the Python API, the commands and study.toml share, so that an option is defined once.

A group is a frozen dataclass derived from `Settings`. Each value is converted to its annotated type,
whether it arrives as a Python object, a TOML value or the text of a flag.
"""

import dataclasses
import datetime
import functools
import math
import numbers
import os
import types
import typing
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, Self

from connectors.base.errors import InputError, suggest

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
    datetime.date: "a date as YYYY-MM-DD",
    type(None): "none",
}


def option(default: Any, help: str, *, metavar: str | None = None, repeat: bool = False) -> Any:
    """A field with its help text. With `repeat`, the flag is given once for each item of a tuple."""
    return dataclasses.field(default=default, metadata={"help": help, "metavar": metavar, "repeat": repeat})


@dataclasses.dataclass(frozen=True)
class Settings:
    def __post_init__(self) -> None:
        for name, kind in field_types(type(self)).items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, _convert(value, kind))
            except (ValueError, TypeError, ZeroDivisionError, OverflowError):
                raise InputError(f"{option_name(name)} must be {_describe(kind)}, not {value!r}.") from None
        self.check()

    def check(self) -> None:
        """Raise `InputError` for values of the right type that make no sense."""

    def require(self, name: str, holds: bool, rule: str) -> None:
        if not holds:
            raise InputError(f"{option_name(name)} must be {rule}, not {getattr(self, name)!r}.")

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        return typing.cast(Self, split_options(values, cls)[0])

    def to_mapping(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def join_options(*groups: Settings) -> dict[str, Any]:
    """The keywords of several groups: the reverse of `split_options`."""
    return {name: value for group in groups for name, value in group.to_mapping().items()}


def split_options(values: Mapping[str, Any], *groups: type[Settings]) -> list[Any]:
    """One settings object for each group, from keywords that may belong to any of them."""
    given = {key.replace("-", "_").lower(): value for key, value in values.items()}
    known = [name for group in groups for name in field_types(group)]
    for key in given:
        if key not in known:
            raise InputError(f"Unknown setting '{key}'. {suggest(key, known)}")
    return [group(**{key: given[key] for key in field_types(group) if key in given}) for group in groups]


def field_types(group: type) -> dict[str, Any]:
    return _field_types(group)


@functools.cache
def _field_types(group: type) -> dict[str, Any]:
    hints = typing.get_type_hints(group)
    return {field.name: hints[field.name] for field in dataclasses.fields(group)}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_name(name: str) -> str:
    return f"{name} ({flag(name)})"


def alternatives(kind: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(kind) in (typing.Union, types.UnionType)
    return typing.get_args(kind) if is_union else (kind,)


def _convert(value: Any, kind: Any) -> Any:
    choices = alternatives(kind)
    if value is None and type(None) in choices:
        return None
    if len(choices) > 1:
        # None is tried last, so that the word "none" can also be a value of its own.
        for choice in sorted(choices, key=lambda choice: choice is type(None)):
            try:
                return _convert(value, choice)
            except (ValueError, TypeError):
                continue
        raise ValueError
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Literal:
        for choice in arguments:
            if isinstance(value, str) and value.strip().lower() == choice.lower():
                return choice
        raise ValueError
    if origin is tuple:
        items = _items(value)
        kinds = [arguments[0]] * len(items) if arguments[-1] is Ellipsis else arguments
        return tuple(_convert(item, item_kind) for item, item_kind in zip(items, kinds, strict=True))
    if origin is dict:
        if isinstance(value, str):
            value = dict(item.split("=", 1) for item in _items(value))
        if not isinstance(value, Mapping):
            raise TypeError
        return {str(key).strip(): _convert(item, arguments[1]) for key, item in value.items()}
    return _convert_scalar(value, kind)


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    if isinstance(value, Mapping):
        raise TypeError
    return list(value) if isinstance(value, Iterable) else [value]


def _convert_scalar(value: Any, kind: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else None
    if kind is Any or (kind is str and word is not None):
        return value
    if kind is type(None) and (value is None or word == "none"):
        return None
    if kind is bool and (isinstance(value, bool) or word in _TRUTH):
        return _TRUTH[word] if word else value
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if kind is int and (word is not None or (is_number and value == int(value))):
        return int(value)
    if kind is float and (word is not None or is_number):
        top, slash, bottom = (word or "").partition("/")
        number = float(top) / float(bottom) if slash else float(value)
        if math.isfinite(number):
            return number
    if kind in (Path, str) and isinstance(value, str | os.PathLike):
        return kind(Path(value).expanduser())
    if kind is datetime.date and value is not None:
        return datetime.datetime.fromisoformat(str(value).strip()).date()
    raise TypeError


def _describe(kind: Any) -> str:
    choices = alternatives(kind)
    if len(choices) > 1:
        return " or ".join(_describe(choice) for choice in choices if choice is not type(None))
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Literal:
        return " or ".join(f"'{choice}'" for choice in arguments)
    if origin is tuple:
        count = "values" if arguments[-1] is Ellipsis else f"{len(arguments)} values"
        return f"{count} with commas between them, each {_describe(arguments[0])}"
    if origin is dict:
        return "NAME=VALUE pairs with commas between them"
    return _KINDS[kind]
