from math import log, nan

import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_bars, read_returns

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

BAR = {"return": log(1.1), "open": 104, "high": 112, "low": 102, "close": 110, "volume": 2500}
LONG = (
    "date,ticker,open,high,low,close,volume\n2020-03-12,NVX,99,101,98,100,7\n2020-03-12,NA,,,,20,\n"
    "2020-03-13,NVX,104,112,102,110,2500\n2020-03-13,NA,,,,21,\n"
)
LAYOUTS = {
    "long": LONG,
    "adjusted close": "Date,Open,High,Low,Close,Adj Close,Volume\n2020-03-12,200,200,200,200,100,7\n"
    "2020-03-13,208,224,204,220,110,2500\n",
    "adjusted bars": "date,close,open,high,low,volume,adjClose,adjOpen,adjHigh,adjLow\n"
    "2020-03-12,1,1,1,1,7,100,100,100,100\n2020-03-13,1,1,1,1,2500,110,104,112,102\n",
    "short volumes": "Date,Price,Open,High,Low,Vol.\n2020-03-13,110,104,112,102,2.5K\n2020-03-12,100,,,,1M\n",
    "german": "Datum;Erster;Hoch;Tief;Schlusskurs;Volumen\n2020-03-12;;;;100,0;7\n"
    "2020-03-13;104,0;112,0;102,0;110,0;2.500\n",
    "yfinance": "Price,Close,Close,High,Low,Open,Open,Volume\nTicker,TLB,NVX,NVX,NVX,TLB,NVX,NVX\nDate,,,,,,,\n"
    "2020-03-12,5,100,100,100,5,100,7\n2020-03-13,6,110,112,102,5,104,2500\n",
    "joined names": "Index,NVX.Open,NVX.High,NVX.Low,NVX.Close,NVX.Volume,NVX.Adjusted\n"
    "2020-03-12,200,200,200,200,7,100\n2020-03-13,208,224,204,220,2500,110\n",
}


def last_bar(bars, asset="NVX"):
    return bars.xs(asset, axis=1, level="asset").iloc[-1].to_dict()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_bar(write, layout):
    path = write("NVX.csv", LAYOUTS[layout])
    bars = read_bars(path)
    assert last_bar(bars) == pytest.approx(BAR)
    pd.testing.assert_frame_equal(bars["return"], read_returns(path), check_names=False)


def test_frames_and_its_own_output(write):
    bars = read_bars(write("p.csv", LONG))
    long = pd.read_csv(write("p.csv", LONG), parse_dates=["date"], keep_default_na=False, na_values="")
    for given in (bars, long, long.set_index(["date", "ticker"]), long.pivot(index="date", columns="ticker")):
        pd.testing.assert_frame_equal(read_bars(given), bars, check_like=True)
    closes = read_bars(long.pivot(index="date", columns="ticker", values="close"))
    only_close = dict.fromkeys(BAR, nan) | {"return": log(21 / 20), "close": 21}
    assert last_bar(closes, "NA") == pytest.approx(only_close, nan_ok=True)


@pytest.mark.parametrize("bar", ["104,102,112", "120,112,102", "104,108,102", "0,112,102"])
def test_a_bar_that_cannot_be_true_keeps_its_close(write, bar):
    path = write("p.csv", LONG.replace("104,112,102", bar))
    with pytest.warns(DataWarning, match="1 bar.*'NVX' on 2020-03-13"):
        found = last_bar(read_bars(path))
    assert found == pytest.approx(BAR | {"open": nan, "high": nan, "low": nan}, nan_ok=True)
    with pytest.raises(InputError, match="2020-03-13"):
        read_bars(path, strict=True)


def test_a_close_that_rounding_put_above_the_high_widens_the_range(write):
    assert last_bar(read_bars(write("p.csv", LONG.replace("104,112", "104,109.99"))))["high"] == 110


def test_the_ticker_of_an_asset_that_is_named_after_its_file(write):
    assert read_bars(write("norvex.csv", LAYOUTS["joined names"])).attrs["tickers"] == {"norvex": "NVX"}
