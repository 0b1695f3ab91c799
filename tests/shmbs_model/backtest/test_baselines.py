"""The desk's baselines, against `arch` and arithmetic."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.univariate import EWMAVariance, ZeroMean

from shmbs_model import Window, run_backtest
from shmbs_model.backtest.baselines import SHRUNK_GJR, ArmaGarch, RiskMetrics
from shmbs_model.volatility.garch import GarchSpec, fit_garch


@pytest.fixture(scope="module")
def window(market):
    returns = market.returns[["y1", "y2"]].copy()
    returns.iloc[279] = -6 * returns.std()  # a crash, after which volatility must fall again
    return Window(returns[:279], returns[279:281], None, 0)


def test_riskmetrics(window):
    returns, outcome = pd.concat([window.train, window.test]), RiskMetrics("ewma").forecast(window)
    reference = ZeroMean(returns["y1"], volatility=EWMAVariance(0.94), rescale=False).fix([])
    np.testing.assert_allclose(outcome.forecasts.sd()[:, 0], reference.conditional_volatility[-2:], 1e-6)
    past = returns.to_numpy()[:-1]
    covariance = 0.06 * (past.T * 0.94 ** np.arange(len(past))[::-1]) @ past
    paths = list(outcome.paths(10, 40_000))[1]
    np.testing.assert_allclose(np.cov(paths.sum(axis=1).T), 10 * covariance, 0.03)


def test_later_days_of_arma_garch_paths_are_those_of_arch(window):
    model = ArmaGarch("gjr", GarchSpec("gjr", "normal", 1.0))
    (phi,), garch = model.fit(window.train["y1"].to_numpy(), "y1")
    scale, constant = garch.scale, window.train["y1"].mean() * (1 - phi) + garch.mean * garch.scale
    values = [constant / scale, phi, garch.omega, garch.alpha, garch.gamma, garch.beta]
    known = pd.concat([window.train, window.test[:1]])["y1"] / scale
    reference = arch_model(known, mean="AR", lags=1, o=1, rescale=False).fix(values).forecast(horizon=15)
    paths = list(model.forecast(window).paths(15, 40_000))[1][:, :, 0] / scale
    np.testing.assert_allclose(paths.var(axis=0), reference.variance.iloc[-1], 0.05)
    np.testing.assert_allclose(paths.mean(axis=0), reference.mean.iloc[-1], atol=0.05)
    assert reference.variance.iloc[-1, -1] < 0.9 * reference.variance.iloc[-1, 0]


def test_filtered_history_takes_order_statistics_of_whole_days(market):
    returns = market.returns[["y1", "y2"]][:205]
    result = run_backtest(returns, models="fhs", window=199, weights=(1, -1), jobs=1)
    last = result.forecasts.query("model == 'fhs'").groupby("asset").last()
    outcomes = {}
    for name, column in returns.items():
        garch = fit_garch(column[:199].to_numpy(), SHRUNK_GJR, name)
        standard, sd = garch.filter(column[:-1].to_numpy())
        outcomes[name] = garch.mean * garch.scale + sd[-1] * standard[-199:]
    profits = np.sort(np.exp(outcomes["y1"]) - np.exp(outcomes["y2"]))
    # Of 199 days, the second worst has 1% below it, and the fifth 2.5%.
    assert last.loc["y1", "q01"] == pytest.approx(np.sort(outcomes["y1"])[1], 2e-3)
    assert last.loc["portfolio", "var025"] == pytest.approx(-profits[4], 2e-3)
    assert last.loc["portfolio", "es025"] == pytest.approx(-profits[:5].mean(), 2e-3)


def test_later_data_change_no_earlier_joint_forecast(market):
    returns = market.returns.iloc[:130, :2].copy()
    returns.iloc[[30, 105], 1] = np.nan
    options = {"models": "mean,arma-garch,ewma,fhs,gjr-shrunk,I", "errors": "garch", "window": 100, "jobs": 1}
    options |= {"weights": (1, -1), "horizon": 3, "paths": 200, "draws": 20, "burn": 20, "chains": 1}
    before = run_backtest(returns, **options)
    returns.iloc[115:] *= -2
    after = run_backtest(returns, **options)
    assert set(before.windows["error"]) == {""}
    for name in ("forecasts", "horizon_forecasts"):
        one, other = (
            getattr(result, name).set_index("date")[["sd", "q01", "es025"]] for result in (before, after)
        )
        is_earlier = one.index <= returns.index[115]
        pd.testing.assert_frame_equal(one[is_earlier], other[is_earlier], check_exact=True)
        assert not one.equals(other)
