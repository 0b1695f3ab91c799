import pytest

from connectors import DataWarning, InputError, read_event_dates

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")


def rows(source):
    return [(a, f"{date:%Y-%m-%d}", *rest) for a, date, *rest in read_event_dates(source).to_numpy()]


@pytest.mark.parametrize(
    "content",
    [
        "asset,date,kind,when\nNA,2019-04-25,results_due,after\nTLB,2019-04-23,,Before\n",
        "symbol,name,reportDate,fiscalDateEnding,timeOfTheDay\nNA,Na,2019-04-25,2019-03-31,post-market\n"
        "TLB,Talbo,2019-04-23,2019-03-31,pre-market\n",
        "Ticker;Event;Date;Time\nNA;Earnings;25.04.2019;AMC\nTLB;Earnings;23.04.2019;7:00 AM\n",
        "ticker,Earnings Date\nNA,2019-04-26T00:05:00Z\nTLB,2019-04-23 07:00:00-04:00\n",
        "NA,2019-04-25,,after\nTLB,2019-04-23,,before\nTLB,2019-04-23,,before\n",
    ],
)
def test_calendars_of_results(write, content):
    expected = [("TLB", "2019-04-23", "results_due", "before"), ("NA", "2019-04-25", "results_due", "after")]
    assert rows(write("d.csv", content)) == expected
    assert rows(read_event_dates(write("d.csv", content))) == expected


def test_other_kinds_and_no_rows(write):
    path = write("d.csv", "asset,date,kind\nNVX,2019-04-25,Investor Day\n")
    assert rows(path) == [("NVX", "2019-04-25", "investor_day", "")]
    assert rows(write("d.csv", "asset,date\n")) == []


def test_bad_rows_are_named(write):
    with pytest.warns(DataWarning, match="row 3"):
        assert len(rows(write("d.csv", "asset,date\nNVX,2019-04-25\nTLB,soon\n"))) == 1
    with pytest.raises(InputError, match="row 2: 'lunch' does not say when"):
        rows(write("d.csv", "asset,date,when\nNVX,2019-04-25,lunch\n"))
    with pytest.raises(InputError, match="asset, date"):
        rows(write("d.csv", "date,when\n2019-04-25,after\n"))
