import pandas as pd
import pytest

from connectors import InputError, read_epu

EXPECTED = {"2020-01-02": 101.5, "2020-02-01": 98.25}
LAYOUTS = {
    "publisher": "day,month,year,daily_policy_index\n2,1,2020,101.5\n1,2,2020,98.25\n",
    "repeated row": "day,month,year,daily_policy_index\n2,1,2020,101.5\n2,1,2020,101.5\n1,2,2020,98.25\n",
    "parts as floats": "Day;Month;Year;Daily_Policy_Index\n2,0;1,0;2020,0;101,5\n"
    "1E+00;2E+00;2,02E+03;98,25\n",
    "footer": "day,month,year,daily_policy_index\n2,1,2020,101.5\n1,2,2020,98.25\nSource: the authors,,,\n",
    "old fred": "DATE,USEPUINDXD\n2020-01-02,101.50000\n2020-01-03,.\n2020-02-01,98.25000\n",
    "new fred": "observation_date,USEPUINDXD\n2020-01-02,101.5\n2020-01-03,\n2020-02-01,98.25\n",
    "own series": "when,worry\n1 Feb 2020,98.25\n2 Jan 2020,101.5\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(write, by_day, layout):
    series = read_epu(write("epu.csv", LAYOUTS[layout]), strict=True)
    assert list(by_day(series).items()) == list(EXPECTED.items())


def test_a_dated_series(by_day):
    assert by_day(read_epu(pd.Series(EXPECTED.values(), pd.to_datetime(list(EXPECTED))))) == EXPECTED


def test_one_of_several_columns_must_be_chosen(write):
    path = write("epu.csv", "date,us,uk\n2020-01-02,1,2\n")
    with pytest.raises(InputError, match="--epu-column"):
        read_epu(path)
    assert list(read_epu(path, epu_column="UK")) == [2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Year,Month,Index\n2020,1,100\n", "monthly"),
        ("date,epu\n2020-01-02,1\n2020-01-02,2\n", "conflicting duplicates"),
        ("date,epu\n2020-01-02,.\n", "no values"),
        ("<html><body>Busy</body></html>", "web page"),
    ],
)
def test_what_is_not_a_daily_series_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_epu(write("epu.csv", content))
