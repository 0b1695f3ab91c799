"""Where a command's table goes: to a file, down a pipe, or onto the screen."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.files.writing import table_format, write_table, write_text
from softinfo.cli.options import say

_SCREEN_ROWS = 60


def emit_table(table: pd.DataFrame | Iterable[pd.DataFrame], output: Path | None) -> None:
    parts: Any = [table] if isinstance(table, pd.DataFrame) else table
    if output is not None and str(output) != "-":
        write_table(parts, output)
    elif output is None and sys.stdout.isatty():
        whole = pd.concat(parts, ignore_index=True)
        print(
            whole.to_string(index=False, max_rows=_SCREEN_ROWS, max_colwidth=70, float_format="{:.4g}".format)
        )
        if len(whole) > _SCREEN_ROWS:
            say(f"{len(whole):,} rows in all. Write them with -o FILE.")
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale
        write_text(parts, sys.stdout)
        sys.stdout.flush()


def check_output(output: Path | None) -> None:
    """Refuse an output that cannot be written, before the long work."""
    if output is not None and str(output) != "-":
        table_format(output)
