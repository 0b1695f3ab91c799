"""The one way out for tables: CSV, TSV, JSON Lines or Parquet, written whole or not at all."""

import bz2
import csv
import gzip
import json
import lzma
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from connectors.base.atomic import atomic_path, check_writable
from connectors.base.errors import InputError
from connectors.base.formulas import RISKY_START
from connectors.files.sources import Location

if TYPE_CHECKING:
    import pandas as pd

_FORMATS = {".csv": "csv", ".tsv": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".parquet": "parquet"}
_PACKERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def table_format(path: Location) -> str:
    """The format that the name asks for. Commands call this before long work."""
    target = check_writable(path)
    is_packed = target.suffix.lower() in _PACKERS
    found = _FORMATS.get((Path(target.stem) if is_packed else target).suffix.lower())
    if found is None and target.exists() and not target.is_file():
        return "csv"  # a device or a pipe
    if found is None or (is_packed and found == "parquet"):
        raise InputError(
            f"Cannot tell what format to write to {path}. End its name in .csv, .jsonl or .parquet."
        )
    return found


def write_table(table: "pd.DataFrame | Iterable[pd.DataFrame]", path: Location) -> None:
    """Write a table, or its parts as they come."""
    kind = table_format(path)
    parts: Any = [table] if hasattr(table, "iloc") else table
    with atomic_path(path) as scratch:
        if kind == "parquet":
            _write_parquet(parts, scratch)
            return
        with _PACKERS.get(scratch.suffix.lower(), open)(scratch, "wt", encoding="utf-8", newline="") as file:
            write_text(parts, file, kind)


def write_text(parts: Iterable["pd.DataFrame"], file: IO[str], kind: str = "csv") -> None:
    for number, given in enumerate(parts):
        part = given.infer_objects().copy(deep=False)  # a negative number is not a formula
        for name, column in part.items():
            if column.dtype.kind == "M":
                part[name] = _iso(column)
        if kind == "jsonl":
            # pandas' own writer rounds to 15 digits.
            for record in part.astype(object).where(part.notna(), None).to_dict("records"):
                file.write(json.dumps(record, ensure_ascii=False, default=str) + "\n")
        else:
            _write_delimited(part, file, "\t" if kind == "tsv" else ",", with_header=not number)


def _iso(column: "pd.Series") -> "pd.Series":
    """An instant keeps its time even at midnight, so that every part of a table is written alike."""
    known = column.dropna()
    if column.dt.tz is None and (known == known.dt.normalize()).all():
        return column.dt.strftime("%Y-%m-%d")
    return (
        column.dt.strftime("%Y-%m-%dT%H:%M:%S.%f%z").astype("string").str.replace(".000000", "", regex=False)
    )


def _write_delimited(part: "pd.DataFrame", file: IO[str], delimiter: str, with_header: bool) -> None:
    has_bare_return = False
    for name, column in part.items():
        if column.dtype.kind in "OUT":
            part[name] = column.astype("string").str.replace(RISKY_START, r"'\1", regex=True)
            has_bare_return = has_bare_return or part[name].str.contains("\r", regex=False).any()
    # The csv module leaves a carriage return unquoted, and what follows it would start a new row.
    quoting = csv.QUOTE_NONNUMERIC if has_bare_return else csv.QUOTE_MINIMAL
    part.to_csv(file, sep=delimiter, index=False, header=with_header, lineterminator="\n", quoting=quoting)


def _write_parquet(parts: Iterable["pd.DataFrame"], path: Path) -> None:
    import pyarrow
    from pyarrow import parquet

    writer, empty = None, None
    try:
        for part in parts:
            bare = part.copy(deep=False)
            bare.attrs = {}
            table = pyarrow.Table.from_pandas(bare, preserve_index=False)
            if not len(table):  # it may not show its columns' types
                empty = table
                continue
            if writer is None:
                # A column with no value yet is taken as text, which can hold whatever comes later.
                fields = [
                    f.with_type(pyarrow.string()) if f.type == pyarrow.null() else f for f in table.schema
                ]
                writer = parquet.ParquetWriter(path, pyarrow.schema(fields, table.schema.metadata))
            writer.write_table(table.cast(writer.schema))
        if writer is None and empty is not None:
            parquet.write_table(empty, path)
    finally:
        if writer:
            writer.close()
