import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_prices

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

NORVEX = {"2020-03-12": 1200.5, "2020-03-13": 1210.25}
TALBO = {"2020-03-12": 20.0, "2020-03-13": 21.0}
INVESTING = '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n'
ONE_ASSET = {
    "yahoo": "Date,Open,High,Low,Close,Adj Close,Volume\n2020-03-12,1,2,1,1300,1200.5,0\n"
    "2020-03-13,1,2,1,1310,1210.25,0\n"
    "2020-03-16,null,null,null,null,null,null\n",
    "yfinance": "Price,Close,High,Low,Open,Volume\nTicker,NVX,NVX,NVX,NVX,NVX\nDate,,,,,\n"
    "2020-03-12,1200.5,2,1,1,0\n2020-03-13,1210.25,2,1,1,0\n",
    "yfinance history": "Date,Open,Close,Dividends\n2020-03-12 00:00:00+09:00,1,1200.5,0\n"
    "2020-03-13 00:00:00+09:00,1,1210.25,0\n",
    "investing": INVESTING
    + '"13/03/2020","1,210.25","1","2","1","9.1M","0.81%"\n"12/03/2020","1,200.50","1","2","1","","0%"\n',
    "investing with footer": INVESTING + '"Mar 13, 2020","1,210.25","1","2","1","9M","0.8"\n'
    '"Mar 12, 2020","1,200.50","1","2","1","-","0"\n""\n'
    '"","Highest:1,210.25","Lowest:1,200.50","Difference:9.75"\n',
    "nasdaq": "Date,Close/Last,Volume,Open,High,Low\n03/13/2020,$1210.25,5,$1,$2,$1\n"
    "03/12/2020,$1200.50,5,$1,$2,$1\n",
    "wsj": "Date, Open, High, Low, Close\n03/13/20, 1, 2, 1, 1210.25\n03/12/20, 1, 2, 1, 1200.50\n",
    "stooq with short rows": "Date,Open,High,Low,Close,Volume\n2020-03-12,1,2,1,1200.5\n"
    "2020-03-13,1,2,1,1210.25,7\n",
    "stooq in polish": "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n"
    "2020-03-12,1,2,1,1200.5,7\n2020-03-13,1,2,1,1210.25,7\n",
    "stooq in bulk": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>\nNVX.US,D,20200312,000000,1,1200.5\n"
    "NVX.US,D,20200313,000000,1,1210.25\n",
    "fred with dots": "DATE,NVXCOM\n2020-03-11,.\n2020-03-12,1200.50\n2020-03-13,1210.25\n",
    "fred with blanks": "observation_date,NVXCOM\n2020-03-11,\n2020-03-12,1200.500\n2020-03-13,1210.250\n",
    "ariva": "Datum;Erster;Hoch;Tief;Schlusskurs;Volumen\n2020-03-13;1,0;2,0;1,0;1.210,25;1.469.000\n"
    "2020-03-12;1,0;2,0;1,0;1.200,50;7\n",
    "compact dates": '\ufeffdate,close,open\n20200313,"1,210.25",1\n20200312,"1,200.50",1\n',
    "unnamed dates": ",open,close,adjClose\n2020-03-12,1,1300,1200.5\n2020-03-13,1,1310,1210.25\n",
    "no header": "2020-03-12,1200.5\n2020-03-13,1210.25\n",
    "title and footer": "Norvex daily\n\nDATE,CLOSE\n2020-03-12,1200.5\n\n2020-03-13,1210.25\n"
    "Average,1205.4\n",
    "equal repeat": "date,close\n2020-03-12,1200.5\n2020-03-13,1210.25\n2020-03-12,1200.50\n",
}
TWO_ASSETS = {
    "wide": "date,NVX,TLB\n2020-03-12,1200.5,20\n2020-03-13,1210.25,21\n",
    "long": "date,ticker,close,volume\n2020-03-12,NVX,1200.5,1\n2020-03-12,TLB,20,1\n"
    "2020-03-13,NVX,1210.25,1\n2020-03-13,TLB,21,1\n",
    "fields above tickers": "Price,Adj Close,Adj Close,Close,Close\nTicker,NVX,TLB,NVX,TLB\nDate,,,,\n"
    "2020-03-12,1200.5,20,1,1\n2020-03-13,1210.25,21,1,1\n",
    "tickers above fields": "Ticker,NVX,NVX,TLB,TLB\nPrice,Open,Close,Open,Close\nDate,,,,\n"
    "2020-03-12,1,1200.5,1,20\n2020-03-13,1,1210.25,1,21\n",
    "joined names": "Index,NVX.Close,NVX.Adjusted,TLB.Close,TLB.Adjusted\n2020-03-12,1,1200.5,1,20\n"
    "2020-03-13,1,1210.25,1,21\n",
}


@pytest.mark.parametrize("layout", ONE_ASSET)
def test_one_asset_is_named_after_its_file(write, by_day, layout):
    prices = read_prices(write("norvex.csv", ONE_ASSET[layout]))
    assert list(prices) == ["norvex"]
    assert by_day(prices["norvex"]) == NORVEX
    assert prices.index.is_monotonic_increasing


@pytest.mark.parametrize("layout", TWO_ASSETS)
def test_several_assets_in_one_file(write, by_day, layout):
    prices = read_prices(write("both.csv", TWO_ASSETS[layout]))
    assert {name: by_day(column) for name, column in prices.items()} == {"NVX": NORVEX, "TLB": TALBO}


def test_a_frame_with_two_levels_of_columns(by_day):
    frame = pd.DataFrame({("Close", "NVX"): NORVEX, ("Close", "TLB"): TALBO, ("Open", "NVX"): TALBO})
    assert {name: by_day(column) for name, column in read_prices(frame).items()} == {
        "NVX": NORVEX,
        "TLB": TALBO,
    }


def test_an_asset_with_no_values_is_named(write):
    with pytest.warns(DataWarning, match="passed over the column 'TLB'"):
        assert list(read_prices(write("prices.csv", "date,NVX,TLB\n2020-03-12,5,\n2020-03-13,6,\n"))) == [
            "NVX"
        ]


def test_options_choose_the_columns(write, by_day):
    path = write(
        "p.csv", "date,settled,firm,bid,close\n2020-03-10,2020-03-12,A,5,9\n2020-03-10,2020-03-12,B,6,9\n"
    )
    prices = read_prices(path, date_column="settled", asset_column="firm", price_column="bid")
    assert {name: by_day(column) for name, column in prices.items()} == {
        "A": {"2020-03-12": 5},
        "B": {"2020-03-12": 6},
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,open,high,low\n2020-03-12,1,2,1\n", "closing prices.*--price-column"),
        ("date,close,close\n2020-03-12,1,2\n", "several columns named 'close'"),
        ("date,ticker,close\n2020-03-12,NVX,1\n2020-03-13,,2\n", "row 3 names no asset"),
        ("close,volume\n5,7\n", "--date-column"),
        ("date;close\n2020-03-12;1.200\n2020-03-13;1.210\n", "--decimal"),
        ("date,close\n", "no rows"),
    ],
)
def test_unclear_tables_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_prices(write("p.csv", content))
