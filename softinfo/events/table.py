"""The events table: its columns, and reading one back."""

import datetime
import os
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, suggest, warn
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.portfolio.event_dates import read_event_dates
from connectors.tables.dated import read_long_table
from softinfo.calendar import exchange_zone
from softinfo.events.announced import HOURS
from softinfo.events.kinds import KINDS, OTHER

FORMAT_VERSION = 1
END_OF_DAY = datetime.time(23, 59)  # the time of news that has only a date
COLUMNS: dict[str, Any] = {
    "id": str,
    "time": "datetime64[ns, UTC]",
    "date": "M8[ns]",
    "asset": str,
    "kind": str,
    "expected_date": "M8[ns]",
    "when": str,
    "about": bool,
    "plain": bool,
    "move": float,
    "score": float,
    "headline": str,
    "calendar": str,
    "format_version": int,
}
_WHEN_LEFT_OUT = {
    **dict.fromkeys(("id", "when", "headline", "calendar"), ""),
    **{"expected_date": pd.NaT, "about": True, "plain": True, "move": 0.0, "score": 0.0},
    "format_version": FORMAT_VERSION,
}
_TEXTS = ("id", "asset", "kind", "when", "about", "plain", "headline", "calendar")


def events_frame(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)


def load_events(source: Any, options: ReadOptions | None = None) -> pd.DataFrame:
    """From a file or a DataFrame, in order of time. A user's own table needs only date, asset and kind."""
    if source is None:
        return events_frame([])
    name = "The events" if isinstance(source, pd.DataFrame) else str(source)
    table: Any = _as_written(source) if isinstance(source, str | os.PathLike) else source
    if not _is_typed(table):
        table = _read(source, options)
    table = table.assign(**{key: value for key, value in _WHEN_LEFT_OUT.items() if key not in table})
    table = table.fillna({key: value for key, value in _WHEN_LEFT_OUT.items() if key != "expected_date"})
    if (version := table["format_version"].max()) > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version:g}, and this softinfo reads up to {FORMAT_VERSION}. Upgrade "
            "softinfo."
        )
    if "time" not in table or table["time"].isna().any():
        zone = exchange_zone(next(iter(table["calendar"]), "") or "XNYS")
        late = (table["date"] + pd.Timedelta(hours=23, minutes=59)).dt.tz_localize(zone).dt.tz_convert("UTC")
        table["time"] = table["time"].fillna(late) if "time" in table else late
    for kind in sorted(set(table["kind"].unique()) - set(KINDS)):
        warn(f"{name}: the kind '{kind}' is unknown, and counts as '{OTHER}'. {suggest(kind, KINDS)}")
    return table[list(COLUMNS)].astype(COLUMNS).sort_values("time", kind="stable", ignore_index=True)


def load_event_dates(source: Any, options: ReadOptions | None = None) -> pd.DataFrame:
    if source is None:
        return pd.DataFrame({"asset": [], "date": pd.DatetimeIndex([]), "kind": [], "when": []})
    return read_event_dates(source, **(options.to_mapping() if options else {}))


def is_date_only(times: pd.Series, calendar: str) -> np.ndarray:
    local = pd.DatetimeIndex(times).tz_convert(exchange_zone(calendar))
    return np.asarray(
        (local.hour == END_OF_DAY.hour) & (local.minute == END_OF_DAY.minute) & (local.second == 0)
    )


def _as_written(path: str | os.PathLike[str]) -> pd.DataFrame | None:
    """A quick way in for a file that nobody has edited. At any doubt, the careful reader takes over."""
    import pyarrow as pa
    from pyarrow import csv

    kinds = {
        str: pa.string(),
        bool: pa.bool_(),
        float: pa.float64(),
        int: pa.int64(),
        "M8[ns]": pa.timestamp("ns"),
    }
    types = {name: kinds.get(kind, pa.timestamp("ns", "UTC")) for name, kind in COLUMNS.items()}
    try:
        if os.fspath(path).lower().endswith(".parquet"):
            return pd.read_parquet(path)
        with pa.input_stream(os.fspath(path)) as file:
            if (
                file.read(4096).partition(b"\n")[0].replace(b'"', b"").strip(b"\xef\xbb\xbf\r")
                != ",".join(COLUMNS).encode()
            ):
                return None
        parsing, converting = (
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=types),
        )
        table: pd.DataFrame = csv.read_csv(
            os.fspath(path), parse_options=parsing, convert_options=converting
        ).to_pandas()
    except (OSError, ValueError, pa.ArrowException):
        return None
    if not (table["kind"].isin(KINDS) & table["when"].isin(("", *HOURS)) & table["date"].notna()).all():
        return None
    for name in ("id", "asset", "headline"):
        is_guarded = table[name].str.startswith("'")
        table.loc[is_guarded, name] = table.loc[is_guarded, name].map(unguard)
    return table


def _is_typed(source: Any) -> bool:
    """As `find_events` gives it, so that no cell needs parsing."""
    if not isinstance(source, pd.DataFrame) or not set(COLUMNS) <= set(source.columns):
        return False
    kinds = [source[name].dtype.kind for name in ("date", "expected_date", "about", "plain", "move")]
    return isinstance(source["time"].dtype, pd.DatetimeTZDtype) and kinds == ["M", "M", "b", "b", "f"]


def _read(source: Any, options: ReadOptions | None) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame) and "date" not in source and "time" in source:
        source = source.assign(date=source["time"])
    try:
        table = read_long_table(
            source,
            ("asset", "kind"),
            ("move", "score", "format_version"),
            _TEXTS,
            options,
            dates=["expected_date"],
            times=["time"],
            may_be_empty=True,
        )
    except InputError as error:
        if "It needs at least" not in str(error):
            raise
        raise InputError(
            f"{error} Make a table of events from news with: softinfo events NEWS -o FILE"
        ) from None
    for name in {"about", "plain"} & set(table):
        table[name] = ~table[name].str.lower().isin(("false", "0", "0.0", "no"))
    if "when" in table:
        table["when"] = table["when"].str.lower()
    return table.assign(kind=table["kind"].str.lower().replace("", OTHER))
