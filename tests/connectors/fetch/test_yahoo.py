import sys
from datetime import date
from math import log
from unittest.mock import Mock

import pandas as pd
import pytest

from connectors import DataWarning, InputError, fetch_prices, read_returns

# Midnight in Tokyo is the day before in UTC.
BARS = pd.DataFrame({"Close": [100.0, 110.0]}, pd.date_range("2020-03-12", periods=2, tz="Asia/Tokyo"))
NO_PRICES = [pd.DataFrame(), BARS * float("nan"), RuntimeError("Too Many Requests")]


@pytest.fixture(autouse=True)
def yfinance(monkeypatch):
    module = Mock()
    module.Ticker().history.return_value = BARS
    module.Ticker.reset_mock()
    monkeypatch.setitem(sys.modules, "yfinance", module)
    return module


@pytest.fixture
def history(yfinance):
    return yfinance.Ticker.return_value.history


def test_adjusted_closes_keep_their_local_day_and_include_the_end(history, by_day):
    closes = fetch_prices("NVX", "2020-03-12", "2020-03-13")
    assert by_day(closes["NVX"]) == {"2020-03-12": 100, "2020-03-13": 110}
    asked = history.call_args.kwargs
    assert (asked["start"], asked["end"], asked["auto_adjust"]) == (
        date(2020, 3, 12),
        date(2020, 3, 14),
        True,
    )


@pytest.mark.parametrize(
    ("given", "name", "ticker"),
    [
        ("djia", "djia", "^DJI"),
        ("dow=djia", "dow", "^DJI"),
        ("norvex=NVX", "norvex", "NVX"),
        ("EURUSD=X", "EURUSD=X", "EURUSD=X"),
        ("eurusd=x", "eurusd=x", "eurusd=x"),
        ("gold=GC=F", "gold", "GC=F"),
        ("ford=F", "ford", "F"),
    ],
)
def test_names_and_tickers(yfinance, given, name, ticker):
    assert list(fetch_prices(given)) == [name]
    assert yfinance.Ticker.call_args.args == (ticker,)


@pytest.mark.parametrize("reply", NO_PRICES)
def test_no_prices_is_an_error_after_bounded_retries(history, reply):
    history.side_effect = [reply] * 4
    with pytest.raises(InputError, match="Cannot download NVX"):
        fetch_prices("NVX")
    assert history.call_count == 4


@pytest.mark.parametrize("reply", NO_PRICES)
def test_no_prices_never_replaces_the_cached_copy(history, age_cache, reply):
    fetch_prices("NVX")
    age_cache(4)
    history.side_effect = [reply]
    for options in ({"retries": 0}, {"offline": True}):
        with pytest.warns(DataWarning, match="4 days old"):
            assert list(fetch_prices("NVX", **options)["NVX"]) == [100, 110]


def test_another_address_takes_yfinances_requests(yfinance, server):
    server.serve("/v8/chart/NVX", (200, "bars"))
    fetch_prices("NVX", url=server.url)
    session = yfinance.Ticker.call_args.kwargs["session"]
    assert session.get("https://yahoo.invalid/v8/chart/NVX?a=1").text == "bars"
    assert server.requests == ["/v8/chart/NVX?a=1"]


def test_the_command_writes_prices_that_read_back(cli, tmp_path, waits):
    assert cli("fetch", "prices", "djia,sox", "norvex=NVX", "-o", tmp_path / "p.csv").code == 0
    (returns,) = read_returns(tmp_path / "p.csv").to_dict("records")
    assert returns == pytest.approx(dict.fromkeys(["djia", "sox", "norvex"], log(1.1)))
    assert waits == [1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["NVX", "--start", "13/03/2020"], "YYYY-MM-DD"),
        (["NVX", "--start", "2020-03-13", "--end", "2020-03-12"], "Swap them"),
        ([","], "No ticker"),
        (["NVX", "-o", "p.doc"], "End its name"),
    ],
)
def test_bad_arguments_are_refused_before_any_download(cli, history, arguments, message):
    outcome = cli("fetch", "prices", *arguments)
    assert outcome.code == 2 and message in outcome.err
    assert not history.called


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    with pytest.raises(InputError, match="'prices' extra"):
        fetch_prices("NVX")
