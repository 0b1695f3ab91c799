from math import log

import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_bars, read_prices, read_returns

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")


def march(column="close", **values):
    return f"date,{column}\n" + "".join(f"2020-03-{day[1:]:0>2},{value}\n" for day, value in values.items())


def test_different_holidays_invent_and_move_no_return(write, by_day):
    norvex = write("norvex.csv", march(d9=100, d10=110, d11=99, d12=100))
    talbo = write("talbo.csv", march(d9=50, d11=55, d12=54))
    returns = read_returns([norvex, talbo])
    assert by_day(returns["norvex"]) == pytest.approx(
        {"2020-03-10": log(1.1), "2020-03-11": log(0.9), "2020-03-12": log(100 / 99)}
    )
    assert by_day(returns["talbo"]) == pytest.approx({"2020-03-11": log(1.1), "2020-03-12": log(54 / 55)})


def test_assets_can_be_named_and_joined_from_several_files(write, by_day):
    early, late = write("a.csv", march(d9=100, d10=110)), write("b.csv", march(d10=110, d11=121))
    returns = read_returns([f"norvex={early}", f"Norvex={late}"])
    assert by_day(returns["norvex"]) == pytest.approx({"2020-03-10": log(1.1), "2020-03-11": log(1.1)})
    assert list(read_prices({"talbo": early})) == ["talbo"]


def test_returns_in_place_of_prices(write):
    path = write("r.csv", march("return", d9=0.1, d10="-2%"))
    assert list(read_returns(path, returns=True)["r"]) == [0.1, -0.02]
    assert list(read_returns(path, simple_returns=True)["r"]) == pytest.approx([log(1.1), log(0.98)])
    with pytest.raises(InputError, match=r"row 3.*--returns"):
        read_returns(path)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (march(d9=5, d10=0), {}, "row 3: the price of 'p' is 0"),
        (march(d9=5), {}, "one price"),
        (
            march(d9=5, d10=6) + "2020-03-09,7\n",
            {},
            "row 2 and .*row 4.*conflicting duplicates for 2020-03-09",
        ),
        (march(d9=5, d10=6), {"returns": True}, "leave out --returns"),
        (march("return", d9=-1.5, d10=2), {"simple_returns": True}, "Give fractions"),
        (march("return", d9=0.1, d10=0.2), {"returns": True, "simple_returns": True}, "--simple-returns"),
    ],
)
def test_values_that_give_no_return_are_refused(write, content, options, message):
    with pytest.raises(InputError, match=message):
        read_returns(write("p.csv", content), **options)


@pytest.mark.parametrize(
    ("step", "layout", "rhythm"),
    [
        ("MS", "%Y-%m-%d", "monthly"),
        ("MS", "%m/%d/%Y", "monthly"),
        ("ME", "%d/%m/%Y", "monthly"),
        ("W", "%Y-%m-%d", "weekly"),
    ],
)
def test_longer_bars_do_not_pass_as_daily(write, step, layout, rhythm):
    rows = "".join(f"{day:{layout}},100\n" for day in pd.date_range("2019-01-01", periods=18, freq=step))
    with pytest.raises(InputError, match=f"{rhythm} bars"):
        read_returns(write("p.csv", "date,close\n" + rows))


def test_a_jump_like_a_split_is_named(write):
    path = write("p.csv", march(d9=400, d10=404, d11=101, d12=102, d13=101))
    with pytest.warns(DataWarning, match="0.25 on 2020-03-11.*unadjusted split"):
        assert read_returns(path)["p"]["2020-03-11"] == pytest.approx(log(0.25))
    with pytest.raises(InputError, match="unadjusted split"):
        read_returns(path, strict=True)


def test_a_crash_is_not_called_a_split(write):
    returns = read_returns(write("p.csv", march(d9=100, d10=101, d11=78, d12=79, d13=78)))
    assert returns["p"]["2020-03-11"] == pytest.approx(log(78 / 101))


@pytest.mark.parametrize(("high", "is_split"), [(96, False), (69, True), ("", True)])
def test_a_fall_within_the_days_range_is_no_split(write, recwarn, high, is_split):
    bars = [(9, 101, 99, 100), (10, 102, 99, 101), (11, high, 66, 67), (12, 69, 66, 68), (13, 69, 66, 67)]
    rows = "".join(f"2020-03-{day:02},{top},{low},{close}\n" for day, top, low, close in bars)
    read_bars(write("p.csv", "date,high,low,close\n" + rows))
    assert any("unadjusted split" in str(each.message) for each in recwarn) == is_split


def test_the_change_across_a_long_gap_is_no_daily_return(write, by_day):
    with pytest.warns(DataWarning, match="gap.*2020-03-30"):
        returns = read_returns(write("p.csv", march(d2=10, d3=11, d4=12, d30=13, d31=14)))
    assert list(by_day(returns["p"])) == ["2020-03-03", "2020-03-04", "2020-03-31"]


@pytest.mark.parametrize("row", ["2020-03-10,#DIV/0!", "2020-03-32,6", ",6"])
def test_a_broken_row_is_reported(write, by_day, row):
    path = write("p.csv", f"date,close\n2020-03-09,5\n{row}\n2020-03-11,7\n")
    with pytest.warns(DataWarning, match="row 3"):
        assert by_day(read_prices(path)["p"]) == {"2020-03-09": 5, "2020-03-11": 7}
    with pytest.raises(InputError, match="row 3"):
        read_prices(path, strict=True)
