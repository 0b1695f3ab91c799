import math
import warnings

import numpy as np
import pandas as pd
import pytest

from shmbs_model.inputs.checks import check_closing_times
from shmbs_model.inputs.history import History
from softinfo import DataWarning, InputError, build_index
from softinfo.calendar import sessions


def prices_on(days, names="a", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, (len(days), len(names)))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), days, list(names))


def returns_of(prices):
    return pd.concat(
        [np.log(column.dropna()).diff().iloc[1:] for _, column in prices.items()], axis=1, sort=True
    )


def dates(days):
    return list(days.strftime("%Y-%m-%d"))


@pytest.fixture
def prices():
    return prices_on(sessions("XNYS", "2019-01-02", "2019-12-31"), "ab")


@pytest.mark.parametrize(("row", "then"), [(199, 120.0), (199, np.nan), (197, np.nan), (196, 80.0)])
def test_a_revised_or_late_close_gives_the_returns_of_the_whole_file(prices, row, then):
    earlier = prices[:200].copy()
    earlier.iloc[row, 0] = then
    with pytest.warns(DataWarning, match=f"'a' on {prices.index[row]:%Y-%m-%d}.* The new one is used"):
        history = History.of(returns_of(earlier)).extended(returns_of(prices[:205]))
    np.testing.assert_allclose(history.returns, returns_of(prices[:205]))


@pytest.mark.parametrize("lacking", ["fit", "new"])
def test_a_day_that_one_file_lacks_is_counted_once(prices, lacking):
    whole = prices[["a"]]
    holed = whole.drop(whole.index[197])
    fitted, new = (holed, whole) if lacking == "fit" else (whole, holed)
    history = History.of(returns_of(fitted[: whole.index[199]])).extended(returns_of(new))
    assert history.returns["a"].sum() == pytest.approx(np.log(whole["a"].iloc[-1] / whole["a"].iloc[0]))


@pytest.mark.parametrize("row", [50, 189])
def test_an_old_revision_is_named_and_not_half_taken(prices, row):
    later = prices.copy()
    later.iloc[row, 0] *= 1.1
    with pytest.warns(DataWarning, match=f"{prices.index[row]:%Y-%m-%d}.* The fitted one is kept"):
        history = History.of(returns_of(prices[:200])).extended(returns_of(later))
    np.testing.assert_allclose(history.returns, returns_of(prices))


def test_a_late_close_that_the_new_prices_cannot_give_is_named(prices):
    earlier = prices[:200].copy()
    earlier.iloc[-1, 0] = np.nan
    with pytest.warns(DataWarning, match=f"'a' has no return on {prices.index[199]:%Y-%m-%d}"):
        History.of(returns_of(earlier)).extended(returns_of(prices[199:]))


@pytest.mark.parametrize(
    ("fitted", "new", "words"), [(1, 100, "in per cent and"), (100, 1, "in fractions and")]
)
def test_other_units_are_named(prices, fitted, new, words):
    returns = returns_of(prices)
    history = History.of(fitted * returns[:200])
    assert history.whole == fitted
    with pytest.raises(InputError, match=words):
        history.extended(new * returns[200:])
    with pytest.warns(DataWarning, match=words):
        history.extended(new * returns[200:202])
    with pytest.raises(InputError, match=words):
        history.extended(new * returns[:201])


def test_a_crash_is_not_taken_for_other_units_nor_prices_for_returns(prices):
    returns = returns_of(prices)
    with warnings.catch_warnings(action="error"):
        History.of(returns[:200]).extended(8 * returns[200:])
    assert History.of(prices).whole == math.inf


@pytest.mark.parametrize(
    ("calendar", "last", "following"),
    [
        ("XTKS", "2019-04-26", "2019-05-07"),
        ("XSHG", "2019-09-30", "2019-10-08"),
        ("XETR", "2018-12-21", "2018-12-27"),
    ],
)
@pytest.mark.parametrize("source", ["option", "index"])
def test_days_follow_the_exchange_over_a_long_holiday(calendar, last, following, source):
    returns = returns_of(prices_on(sessions(calendar, "2018-01-01", "2019-12-31")))
    scores = returns.rename_axis(columns="asset").stack().rename("score").reset_index()
    index = build_index(scores, weights=(0, 1), calendar=calendar) if source == "index" else None
    history = History.of(returns[:last], index, calendar=None if index else calendar)
    assert dates(history.next_days(1)) == [following]
    with warnings.catch_warnings(action="error"):
        assert len(history.extended(returns[following:], index).days) == len(returns)


def test_with_no_calendar_a_holiday_is_no_gap_if_the_new_returns_overlap():
    returns = returns_of(prices_on(sessions("XTKS", "2018-01-01", "2019-12-31")))
    history = History.of(returns[:"2019-04-26"])
    assert len(history.extended(returns).days) == len(returns)
    with pytest.raises(InputError, match="--calendar"):
        history.extended(returns["2019-05-07":])
    with pytest.warns(DataWarning, match="'a' has returns on holidays of XETR"):
        history.on_calendar("XETR")


def test_each_asset_has_its_own_open_days():
    span = "2018-01-01", "2019-07-03"
    days = {"n": sessions("XNYS", *span), "t": sessions("XTKS", *span), "c": pd.date_range(*span)}
    returns = returns_of(pd.concat([prices_on(own, name) for name, own in days.items()], axis=1, sort=True))
    history = History.of(returns, calendar="XNYS,XTKS")
    coming = history.next_days(12)
    assert dates(coming) == dates(pd.date_range("2019-07-04", "2019-07-15"))
    closed = [coming.day[~is_open].tolist() for is_open in history.open_on(coming).T]
    assert closed == [[4, 6, 7, 13, 14], [6, 7, 13, 14, 15], []]


def test_weekly_series_keep_their_rhythm():
    history = History.of(returns_of(prices_on(pd.date_range("2019-01-02", "2019-11-27", freq="W-WED"))))
    assert dates(history.next_days(2)) == ["2019-12-04", "2019-12-11"]


def test_markets_that_close_hours_apart_get_a_warning(prices):
    returns = returns_of(prices)
    with warnings.catch_warnings(action="error"):
        check_closing_times(returns.assign(b=returns["a"] + returns["b"]))
    with pytest.warns(DataWarning, match="'a' follows 'b' of the day before.*time zones"):
        check_closing_times(returns.assign(a=returns["a"] + returns["b"].shift()))
    tokyo = returns_of(prices_on(sessions("XTKS", "2019-01-02", "2019-12-31"), "t", seed=1))
    with pytest.warns(DataWarning, match="trade on different days"):
        check_closing_times(returns.join(tokyo, how="outer"))
