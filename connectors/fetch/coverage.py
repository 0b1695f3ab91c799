"""Which times a file of news is complete for, so that a small quota is never spent twice on the same."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.atomic import atomic_path

Span = tuple[datetime, datetime]


class Coverage:
    """Kept in a hidden file beside the news. Without it, a ticker is covered from its first row to its last."""

    def __init__(self, news: Path | None, held: pd.DataFrame) -> None:
        """`held` has the ticker and date of the rows that the service gave."""
        self._path = news and news.with_name(f".{news.name}.coverage")
        self._spans: dict[str, list[Span]] = {}
        self._asked: dict[str, str] = {}
        for ticker, dates in held.groupby("ticker")["date"]:
            times = (
                pd.to_datetime(dates, utc=True, format="ISO8601", errors="coerce").dropna().dt.floor("min")
            )
            if len(times):
                self._spans[ticker] = [(times.min().to_pydatetime(), times.max().to_pydatetime())]
        counts = held["ticker"].value_counts()
        for ticker, (rows, asked, spans) in self._stored().items() if news and news.exists() else ():
            self._asked[ticker] = asked
            if counts.get(ticker, 0) >= rows:  # else rows were taken out, or the file was replaced
                self._spans[ticker] = spans

    def _stored(self) -> dict[str, tuple[int, str, list[Span]]]:
        try:
            return {
                ticker: (int(rows), str(asked), [(_instant(start), _instant(end)) for start, end in spans])
                for ticker, (rows, asked, spans) in json.loads(
                    self._path.read_bytes() if self._path else ""
                ).items()
            }
        except (OSError, ValueError, TypeError, AttributeError):
            return {}

    def gaps(self, ticker: str, wanted: Span) -> list[Span]:
        start, end = wanted
        found = []
        for first, last in self._spans.get(ticker, ()):
            if start < first:
                found.append((start, min(first, end)))
            start = max(start, last)
        return [(first, last) for first, last in [*found, (start, end)] if first < last]

    def add(self, ticker: str, span: Span) -> None:
        merged: list[Span] = []
        for start, end in sorted([*self._spans.get(ticker, ()), *([span] if span[0] < span[1] else [])]):
            if merged and start <= merged[-1][1]:
                start, end = merged[-1][0], max(end, merged.pop()[1])
            merged.append((start, end))
        self._spans[ticker], self._asked[ticker] = merged, datetime.now(UTC).isoformat()

    def last_asked(self, ticker: str) -> str:
        return self._asked.get(ticker, "")

    def save(self, held: pd.DataFrame) -> None:
        if self._path and self._asked:
            counts = held["ticker"].value_counts()
            stored = {
                t: (int(counts.get(t, 0)), asked, self._spans.get(t, [])) for t, asked in self._asked.items()
            }
            with atomic_path(self._path) as scratch:
                scratch.write_text(json.dumps(stored, default=str), encoding="utf-8")


def _instant(text: Any) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC)
