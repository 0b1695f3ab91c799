"""Reads the files of news that the model's commands are given."""

from typing import Any

from connectors.base.options import ReadOptions
from shmbs_model.news.settings import NewsInputs
from softinfo.events.table import load_event_dates, load_events


def beside(reading: ReadOptions) -> ReadOptions:
    """For a file beside the prices, whose sheet and delimiter say nothing of it."""
    return ReadOptions(reading.strict, reading.date_order, reading.decimal, reading.encoding)


def news_inputs(news: NewsInputs, reading: ReadOptions) -> dict[str, Any]:
    """Those of `events`, `event_dates` and `as_of` that were given, as the models take them."""
    found = {
        "events": load_events(news.events, beside(reading)) if news.events else None,
        "event_dates": load_event_dates(news.event_dates, beside(reading)) if news.event_dates else None,
        "as_of": news.as_of,
    }
    return {name: value for name, value in found.items() if value is not None}
