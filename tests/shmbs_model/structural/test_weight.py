import numpy as np
import pandas as pd
import pytest

from shmbs_model import SHMBSGARCH, load_fit
from softinfo import DataWarning, InputError, build_index

DAYS, TRAINING, ASSETS = 340, 300, ["a", "b"]
MODEL = {"regime": "IV", "lags": 0, "trend": False, "season": None, "degarch": False, "quorum": 1.0}


def parts(seed=0):
    rng, days = np.random.default_rng(seed), pd.date_range("2020-01-06", periods=DAYS, name="date")
    rows = pd.MultiIndex.from_product([days, ASSETS], names=["date", "asset"]).to_frame(index=False)
    scores = rows.assign(score=rng.normal(size=len(rows)), articles=rng.choice([1, 3, 20], len(rows)))
    return scores, pd.Series(rng.uniform(50, 150, DAYS), days)


def index_of(scores, epu, **options):
    return build_index(scores, epu, calendar="none", train_end=epu.index[TRAINING - 1].date(), **options)


def d_of(index, share, rate=0.0):
    counts = 1 + index.wide("articles")
    odds = share / (1 - share) * (counts / np.exp(np.log(counts[:TRAINING]).mean())) ** rate
    return 2 * (index.wide("epu_z") + odds * index.wide("news_z")) / (1 + odds)


def regimes_of(d, levels):
    lower, upper = np.quantile(d[:TRAINING], levels, axis=0)
    states, path = np.zeros(2), [0]
    for row in d.to_numpy():
        states = np.where(row <= lower, 1, np.where(row > upper, 0, states))
        path.append(states[0] if states[0] == states[1] else path[-1])
    return np.array(path)


def world(share, rate=0.0):
    """Series whose response to a known driver changes sign with the regime."""
    index, rng = index_of(*parts()), np.random.default_rng(1)
    driver = pd.DataFrame({"x": rng.normal(size=DAYS)}, index.d.index)
    sign = 1 - 2 * regimes_of(d_of(index, share, rate), (0.35, 0.65))[:-1]
    mean = sign * driver["x"].shift(fill_value=0).to_numpy()
    return pd.DataFrame(mean[:, None] + rng.normal(size=(DAYS, 2)), driver.index, ASSETS), index, driver


def fitted(returns, index, driver, weight, draws=300):
    model = SHMBSGARCH(returns[:TRAINING], index, exog=driver, weight=weight, **MODEL)
    return model.fit(draws, draws, chains=1, seed=1, jobs=1)


@pytest.mark.parametrize("share", [0.2, 0.8])
def test_the_share_is_recovered(share):
    fit = fitted(*world(share), "estimate")
    np.testing.assert_allclose(fit.posterior["news_weight"].mean(("chain", "draw")), share, atol=0.1)
    assert "Share of news in D" in fit.summary()


@pytest.fixture(scope="module")
def dynamic():
    data = world(0.5, 1.5)
    return fitted(*data, "dynamic"), *data


def test_the_rate_is_recovered_and_shown(dynamic):
    fit, _, index, _ = dynamic
    means = fit.posterior.mean(("chain", "draw"))
    assert means["news_rate"] == pytest.approx(1.5, abs=0.5)
    expected = d_of(index, means["news_weight"].to_numpy(), means["news_rate"].item())
    np.testing.assert_allclose(fit.signals()["soft"], expected[:TRAINING], atol=1e-9)
    by_count = fit.news_weights()["a"].groupby(index.wide("articles")["a"]).mean()
    assert by_count[1] < by_count[3] < 0.5 < by_count[20]


def test_forecasts_use_each_draws_own_d(dynamic, tmp_path):
    fit, returns, index, driver = dynamic
    drawn = [fit.posterior[name].to_numpy()[0] for name in ("news_weight", "news_rate", "q_soft")]
    paths = [regimes_of(d_of(index, share, rate), levels) for share, rate, levels in zip(*drawn, strict=True)]
    fit.save(tmp_path / "fit.nc")
    updated = load_fit(tmp_path / "fit.nc").update(returns, index, exog=driver)
    np.testing.assert_allclose(updated.one_step().p_regime, np.mean(paths, axis=0)[TRAINING:])


def test_later_days_hold_each_draws_own_d(dynamic):
    fit, returns, index, driver = dynamic
    own = fit.signals()["soft"].quantile(0.2), fit.signals()["soft"].quantile(0.8)
    later = d_of(index, 0.5, 1.5)[TRAINING:]
    for regime, is_clear in ((1, later < own[0]), (0, later > own[1])):
        day = later.index[is_clear.all(axis=1)][0]
        forecast = fit.update(returns[:day], index, exog=driver).predict(3, future="last", paths=300)
        np.testing.assert_allclose(forecast.p_regime, regime, atol=0.05)


def test_later_news_changes_no_earlier_forecast(dynamic):
    fit, returns, index, driver = dynamic
    scores, epu = parts()
    day = returns.index[320]
    scores.loc[scores["date"] >= day, ["score", "articles"]] = -4.0, 500
    before, after = (
        fit.update(returns, soft, exog=driver).one_step().table() for soft in (index, index_of(scores, epu))
    )
    is_known = before["date"] <= day
    assert before[is_known].equals(after[is_known])
    assert not before[~is_known].equals(after[~is_known])


def test_a_negative_weight_keeps_its_sign():
    returns, index, driver = world(0.2)
    scores, epu = parts()
    fit = fitted(returns, index_of(scores, 200 - epu, weights=(-1, 1)), driver, "estimate", 20)
    share = fit.posterior["news_weight"].mean(("chain", "draw")).to_numpy()
    np.testing.assert_allclose(fit.signals()["soft"], d_of(index, share)[:TRAINING], atol=1e-9)


def test_it_needs_both_parts_and_a_regime_that_reads_them(dynamic):
    fit, returns, index, driver = dynamic
    with pytest.raises(InputError, match="EPU and news apart"):
        SHMBSGARCH(returns, index.d, weight="estimate", **MODEL)
    with pytest.raises(InputError, match="EPU and news apart"):
        fit.forecast(1, returns, index.d, exog=driver)
    with pytest.raises(InputError, match="leaves out EPU"):
        SHMBSGARCH(returns, index_of(*parts(), weights=(0, 1)), weight="estimate", **MODEL)
    with pytest.warns(DataWarning, match="regime I does not"):
        SHMBSGARCH(returns, index, weight="estimate", **MODEL | {"regime": "I"})
