"""Tables whose cells already have types: Parquet files and DataFrames."""

import io
from collections.abc import Iterator
from typing import Any

from connectors.base.errors import InputError
from connectors.files.sources import check_unpacked_size
from connectors.formats.batch import BATCH_ROWS, Batch, as_cell, record_batches


def parquet_batches(source: str, file: Any) -> Iterator[Batch]:
    import pyarrow
    from pyarrow import parquet

    try:
        size = file.seek(0, io.SEEK_END)
        table = parquet.ParquetFile(file)
        groups = range(table.num_row_groups)
        check_unpacked_size(source, sum(table.metadata.row_group(i).total_byte_size for i in groups), size)
        records = (record for batch in table.iter_batches(BATCH_ROWS) for record in batch.to_pylist())
        yield from record_batches(source, enumerate(records, 1), "row")
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{source} cannot be read as Parquet ({error}). Get a whole copy.") from None


def flat_frame(frame: Any) -> tuple[Any, list[str]]:
    """A DataFrame or a Series, and its columns' names. An index that is more than a count becomes a column."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    return frame, [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns
    ]


def frame_batches(source: str, frame: Any) -> Iterator[Batch]:
    frame, columns = flat_frame(frame)
    for start in range(0, max(len(frame), 1), BATCH_ROWS):
        part = frame.iloc[start : start + BATCH_ROWS]
        rows = [[as_cell(value) for value in row] for row in part.itertuples(index=False, name=None)]
        yield Batch(source, columns, rows, range(start + 1, start + len(rows) + 1), decimal="point")
