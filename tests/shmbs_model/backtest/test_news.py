"""The verdict on news, and what reaches the models that read it."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from shmbs_model import NewsGARCH, Predictive, load_backtest, run_backtest
from shmbs_model.backtest.models import find_models
from shmbs_model.backtest.news import prior_notes
from shmbs_model.report.backtest import backtest_section
from softinfo import DataWarning, InputError
from softinfo.calendar import sessions

SMALL = {"window": 100, "step": 200, "jobs": 1}
SD, JUMP = 0.01, 5
DAYS = sessions("XNYS", pd.Timestamp("2010-01-01"), pd.Timestamp("2011-12-31"))[:400].rename("date")
ASSETS = [f"co{letter}" for letter in "abcdefgh"]


def events_on(is_due, hour):
    """A headline in the New York morning of each day on which results are due."""
    rows = is_due.rename_axis(columns="asset").stack().loc[lambda due: due].index.to_frame(index=False)
    times = (rows["date"] + pd.Timedelta(hours=hour)).dt.tz_localize("America/New_York").dt.tz_convert("UTC")
    headlines = rows["asset"] + " reports on " + rows["date"].astype(str)
    return rows.assign(time=times, kind="results_due", expected_date=rows["date"], headline=headlines)


@pytest.fixture(scope="module")
def is_due():
    return pd.DataFrame((np.arange(400)[:, None] + 7 * np.arange(8)) % 63 == 30, DAYS, ASSETS)


@pytest.fixture(scope="module")
def returns(is_due):
    return SD * np.random.default_rng(1).standard_normal(is_due.shape) * (1 + (JUMP - 1) * is_due)


class Deaf:
    name = "deaf"

    def forecast(self, window):
        return Predictive.of(window.test * 0, SD)


class Reader:
    """Raises the sd on the day of each event, whenever it was published."""

    name, without_news = "reader", "deaf"

    def forecast(self, window):
        counts = pd.crosstab(window.events["expected_date"], window.events["asset"])
        counts = counts.reindex(index=window.test.index, columns=window.test.columns, fill_value=0)
        return Predictive.of(window.test * 0, SD * (1 + (JUMP - 1) * counts))


@pytest.fixture(scope="module")
def result(returns, is_due):
    return run_backtest(
        returns, models=[Deaf(), Reader()], events=events_on(is_due, 8), as_of="09:00", **SMALL
    )


def test_the_verdict_by_arithmetic(result, returns, is_due):
    y, due, row = returns[100:].to_numpy(), is_due[100:].to_numpy(), result.news_table.iloc[0]
    gains = (due * (stats.norm.logpdf(y, 0, JUMP * SD) - stats.norm.logpdf(y, 0, SD))).mean(axis=1)
    reference = sm.OLS(gains, np.ones(300)).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
    assert (row["gain"], row["dm"]) == pytest.approx((gains.mean(), reference.tvalues[0]))
    edge = SD * stats.norm.ppf(0.01)
    assert row["flagged"] == due.sum() < 0.02 * due.size  # a day that news left alone is never flagged
    assert row["flagged_hit01_partner"] == np.mean(y[due] < edge) > 0.1
    assert row["flagged_hit01"] == np.mean(y[due] < JUMP * edge)
    assert row["hit01_partner"] == np.mean(y < edge)
    factors = result.forecasts.pivot(index=["date", "asset"], columns="model", values="news_factor")
    np.testing.assert_allclose(factors["reader"], 1 + (JUMP - 1) * due.ravel())
    assert factors["deaf"].isna().all()
    assert result.findings()[0].startswith("News helps")
    assert not any("D" in text.split() or "D," in text for text in result.findings())


def test_only_the_highest_factors_are_flagged(returns, is_due):
    class Restless(Reader):
        def forecast(self, window):
            return Predictive.of(window.test * 0, 1.1 * super().forecast(window).sd())

    found = run_backtest(returns, models=[Deaf(), Restless()], events=events_on(is_due, -110), **SMALL)
    assert found.news_table.loc[0, ["flagged", "flagged_factor"]].tolist() == pytest.approx([48, 1.1 * JUMP])


def test_news_of_other_companies_does_not_help(returns, is_due):
    events = events_on(is_due.set_axis(np.roll(ASSETS, 1), axis=1), -110)
    found = run_backtest(returns, models=[Deaf(), Reader()], events=events, **SMALL)
    assert found.findings()[0].startswith("News does not help")


def test_a_steady_gain_of_rounding_is_no_help(returns, is_due):
    class Echo(Reader):
        def forecast(self, window):
            return Predictive.of(window.test * 0, SD * (1 - 1e-7))

    found = run_backtest(returns * ~is_due / 2, models=[Deaf(), Echo()], events=events_on(is_due, 8), **SMALL)
    assert found.news_table.loc[0, "dm"] > 5
    assert found.findings()[0].startswith("News does not help")


@pytest.mark.parametrize(("hour", "as_of"), [(8, None), (9.25, "09:00"), (-7.9, None)])
def test_reading_an_event_too_early_is_caught(returns, hour, as_of):
    every_day = pd.DataFrame(True, DAYS, ASSETS)
    options = {"models": [Deaf(), Reader()], "events": events_on(every_day, hour), "as_of": as_of}
    assert "looks ahead" in run_backtest(returns[:120], **options, **SMALL).problems()[0]


def test_reading_the_days_own_range_is_caught(returns):
    class Ranger:
        def forecast(self, window):
            return Predictive.of(window.test * 0, (window.bars["high"] - 1).loc[window.test.index])

    bars = pd.concat({"return": returns, "high": 1 + returns.abs()}, axis=1)
    assert "looks ahead" in run_backtest(bars[:120], models=[Ranger()], **SMALL).problems()[0]


def test_the_report_quotes_what_was_known(result, tmp_path):
    result.save(tmp_path)
    loaded = load_backtest(tmp_path)
    assert loaded.summary() == result.summary()
    quoted = loaded.headlines
    assert (
        quoted["headline"].tolist()
        == (quoted["asset"] + " reports on " + quoted["date"].astype(str)).tolist()
    )
    blocks = {block.heading: block for block in backtest_section(loaded).blocks}
    lead, lines = blocks["The headlines behind them"].quotes[0]
    assert lead.startswith(lines[0][1].replace(" reports on", ",") + ": 5.0 times")
    assert len(blocks["All assets, one day ahead"].table) == 3
    assert blocks["Each asset"].is_folded
    assert all(block.image for block in blocks.values() if block.figure)


def test_a_headline_after_the_cut_off_is_not_quoted(returns, is_due):
    late = events_on(is_due, 8).assign(headline="too late", expected_date=pd.NaT)
    events = pd.concat([events_on(is_due, -110), late])
    quoted = run_backtest(returns, models=[Deaf(), Reader()], events=events, **SMALL).headlines
    assert len(quoted) == is_due[100:].sum().sum()
    assert "too late" not in set(quoted["headline"])


def test_the_note_on_the_prior():
    rows = pd.DataFrame({"date": DAYS[:10], "asset": ["ko", "zed"] * 5})
    seen = {"first": "2001-01-01", "last": f"{DAYS[3]:%Y-%m-%d}", "assets": ["KO"]}
    assert "overlaps 4 of these 10 days and 1 of these 2 asset(s)" in prior_notes(rows, [seen, seen])[0]
    assert prior_notes(rows, [seen | {"last": "2009-12-31"}]) == []


def test_the_command_gives_the_model_its_earlier_days(cli, returns, is_due, tmp_path):
    returns, events = returns.iloc[:, :3], events_on(is_due.iloc[:, :4], 8)
    (100 * np.exp(returns.cumsum())).to_csv(tmp_path / "prices.csv")
    events.to_csv(tmp_path / "events.csv", index=False)
    flags = [
        "--events",
        tmp_path / "events.csv",
        "--as-of",
        "09:00",
        "--start",
        DAYS[100].date(),
        "--jobs",
        1,
    ]
    flags += ["--models", "news-garch", "--window", 100, "--step", 200, "-o", tmp_path / "out"]
    code, _, err = cli("backtest", tmp_path / "prices.csv", *flags)
    assert code == 0
    found = load_backtest(tmp_path / "out")
    assert err.count("warning: The events name cod, with no prices") == 1
    assert [text for text in found.problems() if "cod" in text] == found.feed_warnings != []
    assert found.without_news == {"news-garch": "price-garch"}
    fit = NewsGARCH(returns[1:200], events, as_of="09:00", train_start=DAYS[100]).fit()
    own = found.forecasts.query("model == 'news-garch'")
    np.testing.assert_allclose(own["sd"], fit.update(returns[200:]).one_step().sd()[:-1].ravel(), 1e-4)


def test_known_dates_alone_serve(returns, is_due):
    dates = events_on(is_due.iloc[:, :2], 8)[["asset", "date"]].assign(when="before")
    found = run_backtest(returns.iloc[:300, :2], models="news-garch", event_dates=dates, **SMALL)
    factors = found.forecasts.query("model == 'news-garch'")["news_factor"].to_numpy()
    assert factors[is_due.iloc[100:300, :2].to_numpy().ravel()].min() > 1.3
    assert found.problems() == []


@pytest.mark.parametrize(
    ("has_index", "expected"),
    [
        (True, {"III+news": "III", "IV+news": "IV", "mbs-garch+news": "mbs-garch"}),
        (False, {"III+news": "I", "IV+news": "mbs-garch", "mbs-garch+news": "mbs-garch"}),
    ],
)
def test_each_partner_is_the_same_model_with_no_news_in_it(has_index, expected):
    models = find_models("iii+news,IV+News,mbs-garch+news", has_index, {}, {}, has_news=True)
    assert {model.name: model.without_news for model in models[1:] if model.reads_news} == expected
    assert set(expected.values()) <= {model.name for model in models}


def test_the_structural_model_reads_known_dates_and_no_later_news(returns, is_due):
    returns, events = returns.iloc[:170, :2].copy(), events_on(is_due.iloc[:, :2], 8)
    options = SMALL | {"models": "IV+news", "errors": "garch", "draws": 20, "burn": 20, "chains": 1}
    options["event_dates"] = events[["asset", "date"]].assign(when="before")
    before = run_backtest(returns, events=events, **options)
    assert set(before.windows["error"]) == {""}
    own = before.forecasts.query("model == 'IV+news'")
    assert own.merge(events[["date", "asset"]])["news_factor"].mean() > 1.3 * own["news_factor"].median()
    assert not any(text.startswith("D ") for text in before.findings())
    returns.iloc[130:] *= -2
    burst = events_on(pd.DataFrame(True, DAYS[130:], ASSETS[:2]), 8)
    after = run_backtest(returns, events=pd.concat([events, burst]), **options).forecasts
    is_earlier = after["date"] <= DAYS[130]
    pd.testing.assert_series_equal(before.forecasts["sd"][is_earlier], after["sd"][is_earlier])


def test_bad_requests(returns, is_due):
    with pytest.raises(InputError, match=r"The models of news are news-garch, mbs-garch\+news"):
        run_backtest(returns, models="garch-t+news", events=events_on(is_due, 8), **SMALL)
    with pytest.raises(InputError, match="needs events"):
        run_backtest(returns, models="news-garch", **SMALL)
    with pytest.raises(InputError, match="not before the open"):
        run_backtest(returns, events=events_on(is_due, 8), as_of="10:00", **SMALL)
    with pytest.warns(DataWarning, match="No model here reads the events"):
        run_backtest(returns[:110], models="mean", events=events_on(is_due, 8), **SMALL)
