"""Saved replies of services whose JSON is not a list of records."""

import datetime
import re
from typing import Any

_COMPLAINTS = {"Information", "Note", "Error Message"}  # Alpha Vantage's, which come with the status 200
_KEY = re.compile(r"\b(?=[A-Z]*\d)[A-Z\d]{12,}\b|(?<=key as )\w+")


def complaint(reply: dict[str, Any]) -> str:
    """What a service said in place of data, if anything. Some repeat the user's key, which is hidden."""
    is_error = "fault" in reply or str(reply.get("status")).lower() in ("error", "not_authorized")
    return _KEY.sub("***", str(reply))[:200] if is_error or (reply and reply.keys() <= _COMPLAINTS) else ""


def reply_records(reply: dict[str, Any]) -> list[dict[str, Any]] | None:
    try:
        if "resultsCount" in reply:  # Polygon
            return [{"ticker": reply.get("ticker", bar.get("T"))} | bar for bar in reply.get("results", ())]
        return _alpha_vantage(reply) if "Meta Data" in reply else _yahoo(reply) if "chart" in reply else None
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError, OSError):
        return None


def _alpha_vantage(reply: dict[str, Any]) -> list[dict[str, Any]]:
    (series,) = (value for name, value in reply.items() if "Time Series" in name)
    symbol = next((value for name, value in reply["Meta Data"].items() if name.endswith(". Symbol")), "")
    return [{"date": day, "symbol": symbol} | bar for day, bar in series.items()]


def _yahoo(reply: dict[str, Any]) -> list[dict[str, Any]]:
    (chart,) = reply["chart"]["result"]
    fields = {name: values for (group,) in chart["indicators"].values() for name, values in group.items()}
    zone = datetime.timezone(datetime.timedelta(seconds=chart["meta"].get("gmtoffset", 0)))
    return [
        {"date": datetime.datetime.fromtimestamp(stamp, zone), "symbol": chart["meta"]["symbol"]}
        | {name: values[row] for name, values in fields.items()}
        for row, stamp in enumerate(chart["timestamp"])
    ]
