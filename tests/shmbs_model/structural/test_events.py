"""Events in the variance of SH-MBS-GARCH, on returns whose days of results are planted."""

import io

import numpy as np
import pandas as pd
import pytest

from shmbs_model import SHMBSGARCH, NewsGARCH, load_fit
from softinfo import InputError
from softinfo.calendar import sessions

DAYS = sessions("XNYS", "2019-01-02", "2022-06-30")
RESULTS = {"a": np.arange(20, len(DAYS), 63), "b": np.arange(45, len(DAYS), 63)}
TRAINING, DUE = 640, 650  # the second is a day of results for a
PLAIN = {"regime": "none", "lags": 0, "trend": False, "season": None}


@pytest.fixture(scope="module")
def returns():
    rng = np.random.default_rng(0)
    values = 0.01 * rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], len(DAYS))
    for column, days in zip(values.T, RESULTS.values(), strict=True):
        column[days] += rng.choice([-1, 1], len(days)) * rng.uniform(0.04, 0.09, len(days))
    return pd.DataFrame(values, DAYS, list(RESULTS))


@pytest.fixture(scope="module")
def events():
    rows = []
    for asset, days in RESULTS.items():
        rows += [(day, 11, asset, "other", pd.NaT, "") for day in DAYS]
        for day in days:
            rows += [(DAYS[day - lead], 12, asset, "results_due", DAYS[day], "before") for lead in (1, 2, 5)]
            rows += [(DAYS[day], hour, asset, "results_out", pd.NaT, "") for hour in (7, 8, 10, 13)]
    table = pd.DataFrame(rows, columns=["date", "hour", "asset", "kind", "expected_date", "when"])
    time = (table["date"] + pd.to_timedelta(table.pop("hour"), "h")).dt.tz_localize("America/New_York")
    return table.assign(time=time.dt.tz_convert("UTC"), headline=[f"Story {n}" for n in table.index])


@pytest.fixture(scope="module", params=["garch", "constant"])
def fits(request, returns, events, quick):
    """With events, and without."""
    return [
        SHMBSGARCH(returns[:TRAINING], errors=request.param, **PLAIN, **news).fit(**quick)
        for news in ({"events": events}, {})
    ]


def test_events_widen_the_days_of_results_and_score_better(fits, returns):
    news, plain = (fit.update(returns).one_step().select(slice(-1)) for fit in fits)
    is_due = np.isin(np.arange(TRAINING, len(DAYS)), RESULTS["a"])
    assert news.sd()[is_due, 0].min() > 2.5 * np.median(news.sd()[~is_due, 0])
    assert np.median(news.sd()[~is_due, 0]) == pytest.approx(0.01, rel=0.2)
    later = returns[TRAINING:].to_numpy()
    assert news.log_density(later).mean() > plain.log_density(later).mean() + 0.05


def test_a_foreseen_jump_does_not_raise_later_volatility(returns, events, quick):
    # These returns have no GARCH of their own, so the usual one is imposed.
    fit = SHMBSGARCH(returns[:TRAINING], errors="garch", events=events, garch_shrinkage=100, **PLAIN).fit(
        **quick
    )
    rises = []
    for day in (DUE, DUE + 30):
        fallen = returns.copy()
        fallen.iloc[day, 0] = -0.08
        updated = fit.update(fallen)
        of_prices = (updated.conditional_volatility() / updated.news_factor())["a"]
        rises.append(of_prices.iloc[day + 1] ** 2 - of_prices.iloc[day] ** 2)
    assert rises[0] < 0.2 * rises[1] > 0


def test_results_are_the_companys_own_risk_on_their_day(fits, returns):
    fit = fits[0].update(returns[: DUE - 1])
    covariances = [np.cov(day.T) for day in fit.predict(4, paths=40_000).paths.swapaxes(0, 1)]
    assert covariances[1][0, 0] > 5 * covariances[3][0, 0]
    assert covariances[1][0, 1] == pytest.approx(covariances[3][0, 1], rel=0.35)
    on_the_day = fits[0].update(returns[:DUE]).predict(paths=40_000)
    np.testing.assert_allclose(on_the_day.paths[:, 0].std(axis=0), on_the_day.first.sd()[0], rtol=0.04)


@pytest.mark.parametrize("as_of", [None, "09:00"])
def test_no_forecast_reads_later_prices_or_events(returns, events, quick, as_of):
    cut = pd.Timestamp(
        f"{DAYS[DUE]:%Y-%m-%d} 09:00" if as_of else f"{DAYS[DUE - 1]:%Y-%m-%d} 16:00", tz="America/New_York"
    )
    changed = returns.copy()
    changed.iloc[DUE:] *= -2
    other = events.assign(kind=events["kind"].where(events["time"] < cut, "results_out"))
    tables, paths = [], []
    for prices, news in ((returns, events), (changed, other)):
        model = SHMBSGARCH(
            prices[:TRAINING], errors="garch", events=news, as_of=as_of, **PLAIN | {"regime": "IV"}
        )
        fit = model.fit(**quick).update(prices)
        tables.append(fit.one_step().table().set_index("date"))
        paths.append(list(fit.predict_each(3, every=DUE - TRAINING, paths=100))[1].paths)
    assert tables[0][: DAYS[DUE]].equals(tables[1][: DAYS[DUE]])
    assert not tables[0][DAYS[DUE + 1] :].equals(tables[1][DAYS[DUE + 1] :])
    np.testing.assert_array_equal(*paths)


def test_the_events_signal_serves_a_regime_and_is_saved(returns, events, quick, tmp_path):
    known = events[events["date"] < DAYS[TRAINING]]
    fit = SHMBSGARCH(returns[:TRAINING], regime="III", errors="garch", lags=1, events=known).fit(**quick)
    signal = fit.signals()["soft"]["a"].to_numpy()
    np.testing.assert_allclose(signal, -np.log(fit.news_factor()["a"][1:]))
    assert signal[RESULTS["a"][3:9] - 1].max() < np.quantile(signal, 0.05)
    updated = fit.update(returns[:DUE], events=events)
    assert updated.news_factor()["a"].iloc[-1] > 1.3 * fit.update(returns[:DUE]).news_factor()["a"].iloc[-1]
    updated.save(tmp_path / "fit.nc")
    assert load_fit(tmp_path / "fit.nc").forecast(3).equals(updated.forecast(3))
    assert fit.forecast(3, returns[:DUE], events=events).equals(updated.forecast(3))


def test_a_fit_without_events_refuses_them(fits, events):
    with pytest.raises(InputError, match="made without events"):
        fits[1].update(events=events)


@pytest.mark.parametrize("kind", ["sh-mbs-garch", "news-garch"])
def test_the_commands(cli, returns, events, tmp_path, kind):
    prices, known = 100 * np.exp(returns.cumsum()), events[events["date"] < DAYS[TRAINING]]
    files = {
        "old": prices[:TRAINING],
        "new": prices[:DUE],
        "known": known.set_index("time"),
        "all": events.set_index("time"),
    }
    for name, table in files.items():
        table.to_csv(tmp_path / f"{name}.csv")
    fit = tmp_path / "fit.nc"
    if kind == "news-garch":
        NewsGARCH(prices[:TRAINING], known).fit().save(fit)
    else:
        options = ["--errors", "garch", "--draws", 30, "--burn", 30, "--chains", 1, "--jobs", 1, "-o", fit]
        assert (
            "Events in the variance"
            in cli("fit", tmp_path / "old.csv", "--events", tmp_path / "known.csv", *options).err
        )
    found = pd.read_csv(
        io.StringIO(cli("forecast", fit, tmp_path / "new.csv", "--events", tmp_path / "all.csv").out)
    )
    assert found["date"].tolist() == [f"{DAYS[DUE]:%Y-%m-%d}"] * 2
    assert found["var01"][0] > 2 * found["var01"][1]
