"""Asset lists: the built-in ones, and a user's own as TOML or as a mapping."""

import datetime
import functools
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from connectors.base.errors import InputError, suggest
from connectors.files.config import read_toml

_WORD_LISTS = ("names", "tickers", "products", "sector", "ambiguous", "context", "exclude")
_DATES = ("since", "until")


@dataclass(frozen=True)
class Entity:
    """An asset, or one of its members, with the words that name it."""

    asset: str
    key: str
    names: tuple[str, ...] = ()
    tickers: tuple[str, ...] = ()
    products: tuple[str, ...] = ()
    sector: tuple[str, ...] = ()  # words that are about the asset without being a name
    ambiguous: tuple[str, ...] = ()  # names that need evidence, beyond those that the dictionary flags
    context: tuple[str, ...] = ()  # words that are such evidence
    exclude: tuple[str, ...] = ()  # phrases in which a name means something else
    since: datetime.date = datetime.date.min
    until: datetime.date = datetime.date.max


@functools.cache
def data_file(name: str) -> str:
    return resources.files("softinfo").joinpath("data", name).read_text(encoding="utf-8")


@functools.cache
def data_table(name: str) -> dict[str, Any]:
    return tomllib.loads(data_file(name))


def load_assets(given: Any, encoding: str | None = None) -> tuple[Entity, ...]:
    """From names of built-in lists, paths, a mapping like the TOML, or a list of these. None gives none."""
    if given is None:
        return ()
    entities: dict[str, list[Entity]] = {}
    for place, tables in _tables(given, encoding):
        if not tables:
            raise InputError(f'{place} holds no asset. Give each a table: [norvex], then names = ["Norvex"].')
        for name, table in tables.items():
            if str(name).lower() in entities:
                raise InputError(f"{place}: the asset '{name}' is given twice. Rename or remove one.")
            entities[str(name).lower()] = _entities(str(name), table, place)
    if not entities:
        raise InputError("--assets is empty. Name built-in lists, such as djia,nasdaq,sox, or a TOML file.")
    return tuple(entity for found in entities.values() for entity in found)


def asset_names(entities: tuple[Entity, ...]) -> list[str]:
    return list(dict.fromkeys(entity.asset for entity in entities))


def _tables(given: Any, encoding: str | None) -> list[tuple[str, Mapping[str, Any]]]:
    built_in = data_table("assets.toml")
    if isinstance(given, Mapping):
        return [("The assets", given)]
    if not isinstance(given, str | os.PathLike):
        if not isinstance(given, list | tuple):
            raise InputError(f"assets must be names, a path or a mapping, not {type(given).__name__}.")
        return [table for item in given for table in _tables(item, encoding)]
    name = str(given).strip()
    if name.lower() in built_in:
        return [("The built-in lists", {name.lower(): built_in[name.lower()]})]
    if Path(name).expanduser().is_file():
        return [(name, read_toml(name, encoding))]
    if "," in name or not name:
        return _tables([part for part in name.split(",") if part.strip()], encoding)
    raise InputError(
        f"--assets: '{name}' is neither a file nor a built-in list. {suggest(name, built_in)} Your own "
        "assets go in a TOML file."
    )


def _entities(asset: str, table: Any, place: str) -> list[Entity]:
    if not isinstance(table, Mapping):
        raise InputError(
            f"{place}: '{asset}' is not a table. Start each asset with a line such as [norvex], then names "
            '= ["Norvex"].'
        )
    own = {str(key).lower(): value for key, value in table.items()}
    members = own.pop("members", {})
    if isinstance(members, list) and all(isinstance(member, str) for member in members):
        members = {member: {} for member in members}
    if not isinstance(members, Mapping) or not all(
        isinstance(member, Mapping) for member in members.values()
    ):
        raise InputError(f"{place}, [{asset}]: give each member a table, as [{asset}.members.NAME].")
    found = [_entity(asset, asset, own, f"{place}, [{asset}]", may_be_empty=bool(members))]
    for key, member in members.items():
        given = {str(name).lower(): value for name, value in member.items()}
        known = (
            {} if given.keys() & {"names", "tickers"} else data_table("companies.toml").get(key.lower(), {})
        )
        found.append(
            _entity(asset, key, known | given, f"{place}, [{asset}.members.{key}]", may_be_empty=False)
        )
    return found


def _entity(asset: str, key: str, table: dict[str, Any], place: str, may_be_empty: bool) -> Entity:
    fields: dict[str, Any] = {}
    for name, value in table.items():
        if name in _DATES:
            try:
                fields[name] = datetime.datetime.fromisoformat(str(value)).date()
            except ValueError:
                raise InputError(f"{place}: {name} must be a date as YYYY-MM-DD, not {value!r}.") from None
        elif name in _WORD_LISTS:
            words = [value] if isinstance(value, str) else value
            if not isinstance(words, list | tuple) or not all(_is_name(word) for word in words):
                raise InputError(
                    f'{place}: {name} must be a list of words in quotes, as ["Norvex"], not {value!r}.'
                )
            fields[name] = tuple(" ".join(word.split()) for word in words)
        elif isinstance(value, Mapping):
            raise InputError(
                f"{place}: unknown table '{name}'. A name with a dot needs quotes, as [\"{key}.{name}\"]."
            )
        else:
            raise InputError(
                f"{place}: unknown key '{name}'. {suggest(name, (*_WORD_LISTS, *_DATES, 'members'))}"
            )
    entity = Entity(asset, key, **fields)
    if not (may_be_empty or entity.names or entity.tickers or entity.products or entity.sector):
        raise InputError(f'{place} has nothing to look for. Add names = ["..."], tickers or products.')
    if entity.since > entity.until:
        raise InputError(f"{place}: since ({entity.since}) is after until ({entity.until}). Swap them.")
    return entity


def _is_name(word: Any) -> bool:
    return isinstance(word, str) and any(map(str.isalnum, word))
