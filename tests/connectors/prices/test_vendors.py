import json
from math import log

import pytest

from connectors import DataWarning, InputError, read_bars, read_prices, read_returns

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")


@pytest.fixture
def returns(write, by_day):
    def read(content, **options):
        found = read_returns(write("p.txt", content), **options)
        return {name: pytest.approx(by_day(column)) for name, column in found.items()}

    return read


# NVX does not trade on 5 July. Only TLB's dates tell that the month comes first.
SIDE_BY_SIDE = "7/2/2021,100,,7/2/2021,50\n7/6/2021,110,,7/5/2021,55\n,,,7/13/2021,44\n"
OWN_DAYS = {"NVX": {"2021-07-06": log(1.1)}, "TLB": {"2021-07-05": log(1.1), "2021-07-13": log(0.8)}}


@pytest.mark.parametrize(
    "header",
    [
        "Date,NVX US Equity,,Date,TLB GY Equity",
        "Date,NVX,,Date.1,TLB",
        "NVX US Equity,,,TLB GY Equity,\nDate,PX_LAST,,Date,PX_LAST",
        ",NVX US Equity,,,TLB GY Equity\n,Last Price,,,Last Price\nDates,PX_LAST,,Dates,PX_LAST",
        "NVX US Equity,,,TLB GY Equity,",
        "NVX US Equity,PX_LAST,,TLB GY Equity,PX_LAST",
        "NVX_date,NVX_close,,TLB_date,TLB_close",
    ],
)
def test_each_asset_keeps_its_own_dates(returns, header):
    assert returns(f"{header}\n{SIDE_BY_SIDE}") == OWN_DAYS


def test_tickers_above_several_fields(write, returns):
    content = (
        "Start Date,7/12/2021,,,\n\n,NVX US Equity,,TLB US Equity,\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n"
        "7/12/2021,100,7,50,8\n7/13/2021,110,9,#N/A N/A,#N/A N/A\n7/14/2021,110,5,55,6\n"
    )
    assert returns(content) == {
        "NVX": {"2021-07-13": log(1.1), "2021-07-14": 0},
        "TLB": {"2021-07-14": log(1.1)},
    }
    assert list(read_bars(write("p.csv", content))["volume"].iloc[-1]) == [5, 6]


def test_a_second_kind_of_date_makes_no_second_asset(returns):
    content = "date,close,timestamp,volume\n2021-07-12,100,2021-08-01,7\n2021-07-13,110,2021-08-01,9\n"
    assert returns(content) == {"p": {"2021-07-13": log(1.1)}}


CRSP = (
    "PERMNO,date,TICKER,PRC,RET,CFACPR,ASKHI,BIDLO\n"
    "11,20210712,OLD,100,C,2,104,98\n11,20210713,NVX,-55,0.1,1,56,53\n11,20210713,NVX,-55,0.1,1,56,53\n"
    "12,20210712,TLB,8,-0.2,1,,\n12,20210713,,0,-99,1,,\n"
)


@pytest.mark.parametrize("names", ["PERMNO,date,TICKER,PRC,RET", "permno,DlyCalDt,Ticker,DlyPrc,DlyRet"])
def test_crsp_gives_its_own_returns(returns, names):
    content = CRSP.replace("PERMNO,date,TICKER,PRC,RET", names)
    assert returns(content) == {"NVX": {"2021-07-13": log(1.1)}, "TLB": {"2021-07-12": log(0.8)}}


def test_crsp_in_part(write, returns):
    assert list(returns(CRSP.replace("TICKER", "x"))) == ["11", "12"]
    assert list(returns(CRSP.replace("TLB", "NVX"))) == ["NVX-11", "NVX-12"]
    assert returns(CRSP.replace("RET", "x").partition("12,2021")[0]) == {"p": {"2021-07-13": log(1.1)}}
    assert returns("DATE,vwretd\n20210712,0.1\n") == {"p": {"2021-07-12": log(1.1)}}
    assert list(read_prices(write("p.csv", CRSP))["NVX"]) == [100, 55]
    assert list(read_bars(write("p.csv", CRSP))["high", "NVX"].fillna(0)) == [0, 56]


FRENCH = "Made up from the 202107 CRSP database.\nOne, two.\n\n,Mkt-RF,SMB\n"
FRENCH += "20210712,  -2.00, -99.99\n20210713,  0.05,  1.00\n"
FACTORS = {"Mkt-RF": {"2021-07-12": log(0.98), "2021-07-13": log(1.0005)}, "SMB": {"2021-07-13": log(1.01)}}


@pytest.mark.parametrize("options", [{}, {"returns": True}])
def test_factors_are_in_per_cent(returns, options):
    assert returns(FRENCH + "\nCopyright 2021 Nobody\n", **options) == FACTORS


def test_factors_saved_again_or_in_several_blocks(returns):
    assert returns("Date,Mkt-RF,SMB\n2021-07-12,-2,\n2021-07-13,0.05,1\n") == FACTORS
    assert returns("Date,Mkt-RF,SMB\n2021-07-12,-0.02,\n2021-07-13,0.0005,0.01\n") == FACTORS
    with pytest.warns(DataWarning, match="none from 'Equal Weighted'"):
        assert returns(FRENCH + "\n Equal Weighted\n,Mkt-RF,SMB\n20210712,5,5\n") == FACTORS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            FRENCH.replace("20210712", "202106").replace("20210713", "202107") + "\nAnnual\n2020,1,2\n",
            "is monthly",
        ),
        ("month,close\n2021-06,5\n2021-07,6\n", "is monthly"),
        (
            "".join(f"2021.07.12,1{hour}:00,5,9,5,{hour},70\n" for hour in (5, 6, 7)).replace(",9,", ",7,"),
            "intraday",
        ),
        ("NVX,Date,TLB,Date\n5,2021-07-12,6,2021-07-13\n", "no prices follow column 4"),
        ("Date,PX_LAST,,Date,PX_LAST\n" + SIDE_BY_SIDE, "names no asset for column 2"),
    ],
    ids=range(5),
)
def test_the_true_cause_is_named(returns, content, message):
    with pytest.raises(InputError, match=message):
        returns(content)


BARS = [
    ("2021-07-12", 1626062400, 99, 101, 98, 100, 7000),
    ("2021-07-13", 1626148800, 104, 112, 102, 110, 3000),
]
NUMBERED = ("1. open", "2. high", "3. low", "4. close", "5. volume")
ONE_ASSET = {
    "metatrader": "2021.07.12,00:00,99,101,98,100,7000\n2021.07.13,00:00,104,112,102,110,3000\n",
    "ticker first": "NVX,20210712,99,101,98,100,7000\nNVX,20210713,104,112,102,110,3000\n",
    "adjusted": "2021-07-12,198,202,196,200,100,7000\n2021-07-13,208,224,204,220,110,3000\n",
    "close and volume": "20210712,100,7000\n20210713,110,3000\n",
    "alpha vantage": json.dumps(
        {
            "Meta Data": {"2. Symbol": "NVX", "3. Last Refreshed": "2021-07-13"},
            "Time Series (Daily)": {
                day: dict(zip(NUMBERED, map(str, bar), strict=True)) for day, _, *bar in BARS
            },
        }
    ),
    "polygon": json.dumps(
        {"ticker": "NVX", "adjusted": True, "resultsCount": 2}
        | {"results": [dict(zip("tohlcv", [stamp * 1000, *bar], strict=True)) for _, stamp, *bar in BARS]}
    ),
    "alpaca": json.dumps(
        {"bars": {"NVX": [dict(zip("tohlcv", [day, *bar], strict=True)) for day, _, *bar in BARS]}}
    ),
    "yahoo": json.dumps(
        {
            "chart": {
                "result": [
                    {"meta": {"symbol": "NVX", "gmtoffset": -14400}, "timestamp": [bar[1] for bar in BARS]}
                    | {"indicators": {"quote": [{"close": [100, 110], "volume": [7000, 3000]}]}}
                ]
            }
        }
    ),
}


@pytest.mark.parametrize("layout", ONE_ASSET)
def test_one_asset_from_its_close(write, returns, layout):
    assert returns(ONE_ASSET[layout]) == {"p": {"2021-07-13": log(1.1)}}
    assert list(read_bars(write("p.txt", ONE_ASSET[layout]))["volume", "p"]) == [3000]


def test_several_prices_with_no_header_are_reported(returns):
    with pytest.warns(DataWarning, match="no header"):
        assert list(returns("20210712,100,7000\n20210713,110,7010\n")) == ["column 2", "column 3"]


def test_a_short_year_is_not_in_the_far_future(returns):
    assert returns("Date,Close\n01/02/69,110\n12/31/68,100\n") == {"p": {"1969-01-02": log(1.1)}}
    with pytest.warns(DataWarning, match="2 row.*in the future"):
        returns("Date,Close\n2168-12-30,110\n2168-12-31,100\n")


def test_dates_that_begin_far_down_are_still_an_assets_own(returns):
    rows = "".join(f"2021-06-{day:02},100,,\n" for day in range(1, 26))
    found = returns(f"Date,NVX,Date,TLB\n{rows}2021-06-26,100,2021-07-01,50\n2021-06-27,100,2021-07-02,55\n")
    assert found["TLB"] == {"2021-07-02": log(1.1)}


def test_crsp_with_a_share_that_has_no_return_or_with_no_permno(returns):
    with pytest.warns(DataWarning, match="1 share.*'NEW'"):
        assert list(returns(CRSP + "13,20210713,NEW,5,C,1,,\n")) == ["NVX", "TLB"]
    assert returns("TICKER,date,RET\nNVX,12JUL2021,0.1\nTLB,12JUL2021,-0.2\n")["TLB"] == {
        "2021-07-12": log(0.8)
    }


def test_columns_that_only_spaces_part(returns):
    assert returns(FRENCH.replace(",", "  ") + "\nCopyright 2021 Nobody\n") == FACTORS
    assert returns("date close\n2021-07-12 100\n2021-07-13 110\n") == {"p": {"2021-07-13": log(1.1)}}
    assert returns("date;close\n2021-07-12;1 000,0\n2021-07-13;1 100,0\n") == {"p": {"2021-07-13": log(1.1)}}
