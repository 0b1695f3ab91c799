"""Value at risk and shortfall against the closed forms of log-normal prices."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from shmbs_model import Forecast, Predictive
from softinfo import InputError

SD = np.array([0.15, 0.02, 0.01])
CORRELATION = np.array([[1, 0.3, 0.2], [0.3, 1, 0.6], [0.2, 0.6, 1]])
ASSETS = ["wild", "NVX", "calm"]
LEVELS = {"01": 0.01, "025": 0.025, "05": 0.05}


def forecast_of(paths=100_000, days=10, seed=0, sd=SD, **options):
    drawn = np.random.default_rng(seed).multivariate_normal(np.zeros(3), CORRELATION, (paths, days)) * sd
    first = Predictive.of(pd.DataFrame([np.zeros(3)], columns=ASSETS), sd)
    return Forecast(first, pd.RangeIndex(days), drawn, np.zeros(days), **options)


@pytest.fixture(scope="module")
def forecast():
    return forecast_of()


def lognormal(sd, level, side=1):
    """Value at risk and shortfall of a long position, or with side -1 of a short one."""
    z = stats.norm.ppf(level)
    beyond = np.exp(sd**2 / 2) * stats.norm.cdf(z - side * sd) / level
    return -side * np.expm1(side * z * sd), side * (1 - beyond)


@pytest.mark.parametrize("side", [1, -1])
def test_losses_are_simple_returns_and_quantiles_stay_log_returns(forecast, side):
    table = forecast.table(cumulative=True, holdings={"wild": side * 1000.0}).set_index(["horizon", "asset"])
    for days, tolerance in ((1, 1e-6), (10, 0.04)):
        own, total, sd = table.loc[days, "wild"], table.loc[days, "portfolio"], SD[0] * days**0.5
        assert own["q01"] == pytest.approx(stats.norm.ppf(0.01) * sd, rel=tolerance)
        for key, level in LEVELS.items():
            expected, columns = np.array(lognormal(sd, level, side)), [f"var{key}", f"es{key}"]
            assert own[columns].tolist() == pytest.approx(expected, rel=tolerance)
            assert total[columns].tolist() == pytest.approx(1000 * expected, rel=0.04)


def test_a_short_weight_loses_on_a_rise(forecast):
    found = forecast.expected_shortfall(0.01, [-1, 0, 0], cumulative=True)["portfolio"].iloc[-1]
    assert found == pytest.approx(lognormal(SD[0] * 10**0.5, 0.01, -1)[1], rel=0.04)


def test_the_first_days_shortfall_under_heavy_tails_equals_its_integral():
    first = Predictive.of(pd.DataFrame([[0.001]], columns=["a"]), 0.04, df=3.0)
    found = Forecast(first, pd.RangeIndex(1), np.zeros((100, 1, 1)), np.zeros(1)).expected_shortfall(0.01)
    t = stats.t(3, 0.001, 0.04 / 3**0.5)
    expected = integrate.quad(lambda x: -np.expm1(x) * t.pdf(x), -np.inf, t.ppf(0.01))[0] / 0.01
    assert found.iloc[0, 0] == pytest.approx(expected, rel=1e-5)


def test_one_absurd_path_does_not_decide_a_shorts_shortfall():
    forecast = forecast_of(20_000, 1)
    before = forecast.expected_shortfall(0.01, [-1, 0, 0])["portfolio"].item()
    forecast.paths[0, 0, 0] = 30.0
    assert forecast.expected_shortfall(0.01, [-1, 0, 0])["portfolio"].item() < before + 9 / 200


def test_contributions_sum_to_the_total_and_follow_the_covariances():
    sd, held = SD / 20, np.array([1e5, 2e6, -1e6])  # small moves, so that profits are normal
    table = forecast_of(200_000, 1, sd=sd).table(holdings=dict(zip(ASSETS, held, strict=True)))
    parts, total = table.iloc[:3], table.iloc[3]
    with_total = held * sd * (CORRELATION @ (held * sd))
    spread = np.sqrt(with_total.sum())
    assert (total["value"], total["sd"]) == pytest.approx((1.1e6, spread), rel=0.01)
    for key, level in LEVELS.items():
        z = stats.norm.isf(level)
        for name, multiple in ((f"var{key}", z), (f"es{key}", stats.norm.pdf(z) / level)):
            assert parts[f"{name}_contribution"].sum() == pytest.approx(total[name], rel=1e-12)
            found = parts[f"{name}_contribution"] / spread / multiple
            np.testing.assert_allclose(found, with_total / spread**2, atol=0.02)


def test_the_simulation_error_is_the_spread_between_seeds():
    rows = pd.DataFrame([forecast_of(5000, 1, seed).table([0.1, 1, -1]).iloc[-1] for seed in range(60)])
    for name in ("var01", "var05", "es01", "es05"):
        assert rows[f"{name}_error"].mean() == pytest.approx(rows[name].std(), rel=0.25)


def test_per_cent_gives_the_same_money_as_fractions():
    holdings = {"wild": -500.0, "calm": 900.0}
    fractions, per_cent = (
        forecast_of(1000, 2, sd=SD * k, whole=k).table(holdings=holdings) for k in (1, 100)
    )
    scale = np.where(fractions["asset"] == "portfolio", 1, 100)
    np.testing.assert_allclose(per_cent["es01"], scale * fractions["es01"])


def test_profits_are_those_of_positions_that_are_bought_and_held():
    forecast = forecast_of(100, 3)
    prices = np.exp(forecast.paths).cumprod(axis=1)
    found = forecast.profits(holdings={"NASDAQ:nvx": 50, "Calm": -20}, cumulative=True)
    np.testing.assert_allclose(found, 50 * prices[..., 1] - 20 * prices[..., 2] - 30, atol=1e-12)


def test_holdings_that_cannot_be_valued_are_refused(forecast):
    with pytest.raises(InputError, match="'tame', 'gone', for which there are no prices"):
        forecast.table(holdings={"wild": 1, "tame": 2, "gone": 3})
    with pytest.raises(InputError, match="not both"):
        forecast.table([1, 0, 0], holdings={"wild": 1})
    with pytest.raises(InputError, match="not returns"):
        forecast_of(100, 1, whole=np.inf).table(holdings={"wild": 1})
