import numpy as np
import pandas as pd
import pytest

from connectors import read_bars
from shmbs_model import NewsGARCH, load_fit, run_backtest
from softinfo.events.find import find_events


def test_the_days_of_results_are_found_foreseen_and_sized(companies, fit):
    days = fit.daily().set_index(["date", "asset"])
    truth = companies.results.stack().reindex(days.index)
    assert ((days["was_results"] > 0.5) == truth).all()
    assert (days["results_chance"][truth] > 0.8).all()
    assert (days["results_chance"][~truth] < 0.2).mean() > 0.995
    assert days["sd"][truth][-16:].mean() == pytest.approx(np.hypot(0.01, 0.05), rel=0.3)
    assert days["sd"][~truth].mean() == pytest.approx(0.01, rel=0.1)


def test_a_foreseen_jump_does_not_raise_the_weeks_after(companies):
    day = companies.results.index[companies.results["TLBO"]][-1]
    prices = companies.prices.copy()
    later = (prices["ticker"] == "TLBO") & (prices["date"] >= day)
    prices.loc[later, ["high", "low", "close"]] *= 0.8
    prices.loc[later & (prices["date"] == day), "high"] /= 0.8
    # These returns do not cluster, which a fit would learn. One of a few days keeps the prior's weights.
    first = NewsGARCH(companies.bars[:30], companies.events).fit()
    both = [first.update(each).daily(150) for each in (companies.prices, prices)]
    before, after = (each[(each["asset"] == "TLBO") & (each["date"] > day)][2:6] for each in both)
    assert (after["sd_prices"] / before["sd_prices"]).mean() > 1.25
    assert (after["sd"] / before["sd"]).mean() < 1.1


@pytest.mark.parametrize("as_of", [None, "09:00"])
@pytest.mark.parametrize("has_times", [True, False])
def test_no_forecast_changes_with_what_came_after_its_cut_off(companies, as_of, has_times):
    """The day is one of Norvex's results, which came out at 16:05 the evening before."""
    day = companies.results.index[companies.results["NVX"]][-1]
    eve = companies.bars.index[companies.bars.index.get_loc(day) - 1]
    cut_off = day + pd.Timedelta("9h") if as_of else eve + pd.Timedelta("15h 59min 59s")
    rng, news, prices = np.random.default_rng(0), companies.news.copy(), companies.prices.copy()
    if not has_times:
        news["time"] = news["time"].dt.normalize() + pd.Timedelta("23h 59min")
    is_later = prices["date"] >= day
    prices.loc[is_later, ["high", "low", "close", "volume"]] *= rng.uniform(0.8, 1.2, (is_later.sum(), 1))
    flood = [
        (cut_off + pd.Timedelta(seconds=1 + 600 * i), ticker, text)
        for i, text in enumerate(
            ["Talbo reports Q1 results", "Quillon to report results today", "Zorbia sinks 20%"] * 3
        )
        for ticker in ("NVX", "TLBO", "QLN", "ZRB")
    ]
    changed = pd.concat([news[news["time"] <= cut_off], pd.DataFrame(flood, columns=news.columns)])

    def forecasts(prices, news):
        bars, events = read_bars(prices), find_events(news, method="finance", jobs=1)
        fit = NewsGARCH(bars[: day - pd.Timedelta(days=20)], events, as_of=as_of).fit().update(bars)
        return [(each.days[0], each.first.table(), each.paths) for each in fit.predict_each(10, paths=100)]

    pairs = list(zip(forecasts(companies.prices, news), forecasts(prices, changed), strict=True))
    for (first_day, table, paths), (_, other_table, other_paths) in pairs:
        assert table.equals(other_table) == (first_day <= day)
        assert np.array_equal(paths, other_paths) == (first_day <= day)


@pytest.mark.parametrize("as_of", [None, "09:00"])
def test_a_daily_update_gives_the_forecast_that_a_backtest_would(companies, as_of, tmp_path):
    NewsGARCH(
        companies.bars[:-60], companies.events[companies.events["date"] < "2024-01-01"], as_of=as_of
    ).fit().save(tmp_path / "fit.nc")
    saved, day = load_fit(tmp_path / "fit.nc"), companies.bars.index[-30]
    whole = saved.update(companies.bars, events=companies.events).one_step().table()
    known = companies.events[companies.events["date"] <= day]
    then = saved.forecast(1, companies.bars[:-30], events=known)
    columns = ["mean", "sd", "q01"]
    assert then[columns].to_numpy() == pytest.approx(
        whole.loc[whole["date"] == day, columns].to_numpy(), rel=1e-9
    )


def test_a_saved_fit_gives_the_same_table(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(load_fit(tmp_path / "fit.nc").risk(3, paths=500), fit.risk(3, paths=500))


def test_the_paths_have_the_variance_of_the_closed_form(fit):
    table = fit.risk(15, paths=100).pivot(index="horizon", columns="asset", values="sd")[fit.returns.columns]
    assert fit.predict(15, paths=60_000).paths.std(axis=0) == pytest.approx(table.to_numpy(), rel=0.05)


def test_a_shock_raises_the_next_days_variance(fit):
    paths = fit.predict(2, paths=60_000).paths[:, :, 2]
    is_crash = paths[:, 0] < np.quantile(paths[:, 0], 0.02)
    assert paths[is_crash, 1].var() > 1.4 * paths[~is_crash, 1].var()


def test_results_are_a_companys_own_risk(fit):
    covariance = np.cov(fit.predict(1, paths=100_000).paths[:, 0].T)
    assert covariance[0, 0] > 6 * covariance[1, 1]
    assert covariance[0, 1:] == pytest.approx(0.5 * 0.01**2, rel=0.45)


def test_without_events_it_is_the_partner(companies, fit):
    plain = NewsGARCH(companies.bars).fit().risk(2, paths=100).set_index(["date", "asset"])
    table = fit.risk(2, paths=100).set_index(["date", "asset"]).loc[plain.index]
    assert plain["sd"].to_numpy() == pytest.approx(table["sd_prices"].to_numpy(), rel=1e-9)
    assert (plain["news_factor"] == 1).all()


def test_the_data_can_teach_what_the_prior_does_not_know(companies):
    """Here the day after a story of a deal is four times as wild, and no company reports."""
    rng, days = np.random.default_rng(1), companies.bars.index
    is_deal = pd.DataFrame(rng.random((len(days), 4)) < 0.06, days, list("ABCD"))
    returns = 0.01 * rng.standard_normal(is_deal.shape) * (1 + 3 * is_deal.shift(fill_value=False))
    events = (
        is_deal.stack()
        .map({True: "deal", False: "other"})
        .rename_axis(["date", "asset"])
        .reset_index(name="kind")
    )
    events["time"] = events["date"].dt.tz_localize("UTC") + pd.Timedelta("15h")
    found = NewsGARCH(returns, events).fit().daily().set_index(["date", "asset"])["sd"]
    after_deal = is_deal.shift(fill_value=False).stack().reindex(found.index)
    assert found[after_deal].mean() / found[~after_deal].mean() == pytest.approx(4, rel=0.3)


def test_the_backtest_says_that_true_news_helps_and_shuffled_news_does_not(companies):
    shuffled = companies.events.assign(
        asset=companies.events["asset"].map({"NVX": "QLN", "QLN": "NVX", "TLBO": "ZRB", "ZRB": "TLBO"})
    )
    true, false = (
        run_backtest(
            companies.bars, events=events, models="news-garch", window=400, step=250, jobs=1
        ).news_table.iloc[0]
        for events in (companies.events, shuffled)
    )
    assert true["gain"] > 0.03
    assert -0.01 < false["gain"] < 0.003


@pytest.mark.parametrize(("as_of", "hours_before"), [("09:00", -8), (None, 14)])
@pytest.mark.parametrize("spacing", [63, 21])
def test_a_feed_that_only_looks_ahead_is_taken_at_its_word(companies, as_of, hours_before, spacing):
    rng, days = np.random.default_rng(2), companies.bars.index
    is_due = pd.DataFrame(
        {name: np.arange(len(days)) % spacing == 7 * i for i, name in enumerate("ABC")}, days
    )
    returns = 0.01 * rng.standard_normal(is_due.shape) * (1 + 4 * is_due)
    truth = is_due.stack().rename_axis(["date", "asset"])
    events = (
        truth[truth]
        .index.to_frame(index=False)
        .assign(kind="results_due", expected_date=lambda rows: rows["date"])
    )
    events["time"] = (events["date"] - pd.Timedelta(hours=hours_before)).dt.tz_localize("America/New_York")
    fit = NewsGARCH(returns[:400], events, as_of=as_of).fit().update(returns)
    factor = fit.daily(len(days) - 400).set_index(["date", "asset"])["news_factor"]
    assert factor[truth.reindex(factor.index)].mean() > 1.7
    assert factor[~truth.reindex(factor.index)].mean() < 1.05
