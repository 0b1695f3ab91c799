"""The real yfinance, against a local server."""

from math import log

import pytest

from connectors import DataWarning, fetch_prices, read_bars, read_returns

DAYS = ("2020-04-16", "2020-04-21")


@pytest.mark.parametrize(
    "broken", [(500, "Oops"), (200, "<html>Will be right back</html>"), (429, "Too many")]
)
def test_a_retry_really_asks_again(server, yahoo, chart, broken):
    replies = iter([broken] * 2)
    # The first request only asks for the exchange's zone.
    yahoo("NVX", lambda query: next(replies, chart([100, 110])) if "period1" in query else chart([100, 110]))
    assert list(fetch_prices("NVX", *DAYS)["NVX"]) == [100, 110]
    assert sum("period1" in path for path in server.requests) == 3


def test_bars_are_adjusted_and_read_back(cli, yahoo, chart, tmp_path):
    yahoo("NVX", chart([100, 110]))
    yahoo("NA", chart([50, 40, 50]))
    assert cli("fetch", "prices", "NVX", "NA", "--bars", "--end", DAYS[1], "-o", tmp_path / "p.csv").code == 0
    assert (
        (tmp_path / "p.csv").read_text().startswith("date,ticker,open,high,low,close,volume\n2020-04-16,NVX,")
    )
    bars = read_bars(tmp_path / "p.csv")
    assert list(bars["close"]) == ["NVX", "NA"]
    assert list(bars.xs("NVX", axis=1, level="asset").iloc[0]) == pytest.approx(
        [log(1.1), 110, 111.1, 108.9, 110, 700]
    )


@pytest.mark.parametrize("bars", [False, True])
def test_a_close_below_zero_is_named_and_the_rest_is_kept(yahoo, chart, bars):
    yahoo("OIL", chart([20, 18, -37, 17]))
    yahoo("NVX", chart([100, 110, 121, 121]))
    with pytest.warns(DataWarning, match=r"OIL closed at 0 or below.*2020-04-20 \(-37\)"):
        returns = read_returns(fetch_prices(["OIL", "NVX"], *DAYS, bars=bars))
    assert returns.count().to_dict() == {"OIL": 2, "NVX": 3}
