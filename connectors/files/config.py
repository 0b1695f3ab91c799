"""Reads TOML files: asset lists and studies."""

import re
import tomllib
from typing import Any

from connectors.base.errors import InputError
from connectors.base.report import ReadReport
from connectors.files.sources import Location, one_source
from connectors.parsing.decoding import text_chunks, whole_text

_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
# Web pages and word processors put these around "=", where TOML allows only plain spaces.
_PASTED_SPACE = re.compile("[\xa0\u2009\u202f]")


def read_toml(path: Location, encoding: str | None = None) -> dict[str, Any]:
    report = ReadReport()
    source = one_source(path, report)
    with source.open() as stream:
        text = whole_text(text_chunks(stream, source.name, encoding, report), source.name)
    report.warn()
    text = _FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    text = _PASTED_SPACE.sub(" ", text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            f"{source.name} nests too deeply to be a file of settings. Check the file."
        ) from None
    except ValueError as error:
        raise InputError(
            f'{source.name} is not valid TOML: {error}. Put text in straight quotes, as key = "text", and '
            "write paths with / between folders."
        ) from None
