"""A file of news that downloads add to, run after run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock

from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.files.sources import Location, one_source
from connectors.files.writing import table_format, write_table
from connectors.formats.batch import Reading, key
from connectors.tables.reader import keys, read_table


class Gathered:
    def __init__(self, path: Path | None, held: pd.DataFrame) -> None:
        self.path, self.held = path, held

    def add(self, new: pd.DataFrame, numbers: Sequence[str] = ()) -> None:
        if len(new):
            self.held = pd.concat([self.held, new], ignore_index=True).fillna("")
            if self.path:
                write_table(with_numbers(self.held, numbers), self.path)


def with_numbers(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """These columns as numbers, unless that would lose a cell."""
    typed = {name: pd.to_numeric(table[name], errors="coerce").astype(float) for name in names}
    return table.assign(
        **{name: found for name, found in typed.items() if (found.notna() | (table[name] == "")).all()}
    )


@contextmanager
def gathering(
    output: Location | None, columns: Sequence[str], encoding: str | None = None
) -> Iterator[Gathered]:
    """With no output, nothing is held and nothing is written."""
    if output is None:
        yield Gathered(None, pd.DataFrame(columns=list(columns)))
        return
    path = Path(output).expanduser()
    table_format(path)
    with FileLock(
        path.with_name(f".{path.name}.lock")
    ):  # two runs at once must not lose each other's articles
        yield Gathered(path, _held(path, columns, encoding))


def _held(path: Path, columns: Sequence[str], encoding: str | None) -> pd.DataFrame:
    if not path.exists() or not path.stat().st_size:
        return pd.DataFrame(columns=list(columns))
    report = ReadReport()
    reading = Reading(ReadOptions(encoding=encoding), report, keys(columns))
    table = read_table(one_source(path, report), reading, may_be_empty=True)
    names = [key(name) if key(name) in columns else name for name in table.columns]
    if report.dropped or table.above or "date" not in names or len(set(names)) < len(names):
        raise InputError(
            f"{path} cannot be added to without loss: it needs one header row with a 'date' column, and whole "
            f"rows.{report.first_fault()} Mend it, or choose a new file."
        )
    report.warn()
    is_guarded = table_format(path) in ("csv", "tsv")
    return pd.DataFrame(
        [list(map(unguard, row)) for row in table.rows] if is_guarded else table.rows, columns=names
    )
