import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shmbs_model import SHMBSGARCH, Forecast, Predictive, load_fit
from softinfo import InputError, build_index


@pytest.fixture(scope="module", params=["constant", "garch"])
def fit(request, market, quick):
    return SHMBSGARCH(market.returns[:250], market.soft, regime="III", errors=request.param).fit(**quick)


def test_a_mixtures_quantiles_and_density_agree_with_scipy():
    mixture = Predictive(
        pd.RangeIndex(1),
        pd.Index(["a"]),
        np.array([-1.0, 2]).reshape(2, 1, 1),
        np.array([1.0, 3]).reshape(2, 1, 1),
    )
    parts, quantile = stats.norm([-1, 2], [1, 3]), mixture.quantile(0.05).item()
    assert parts.cdf(quantile).mean() == pytest.approx(0.05)
    assert mixture.log_density(0.3).item() == pytest.approx(np.log(parts.pdf(0.3).mean()))
    assert mixture.sd().item() == pytest.approx(np.sqrt(5 + 1.5**2))


def test_a_portfolios_risk_agrees_with_the_normal_formulas():
    paths = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 1], [1, 4]], (200_000, 2))
    first = Predictive.of(pd.DataFrame([[0.0, 0.0]], columns=["a", "b"]), [1, 2])
    forecast, z = Forecast(first, pd.RangeIndex(2), paths, np.zeros(2)), stats.norm.ppf(0.95)
    sds = np.array([1, 2, np.sqrt(0.25 * (1 + 4 + 2))])
    np.testing.assert_allclose(forecast.value_at_risk(0.05, {"A": 0.5, "b": 0.5}), [z * sds] * 2, rtol=0.02)
    shortfall = forecast.expected_shortfall(0.05, [0.5, 0.5], cumulative=True)
    np.testing.assert_allclose(shortfall, np.outer([1, 2**0.5], stats.norm.pdf(z) / 0.05 * sds), rtol=0.02)
    with pytest.raises(InputError, match=r"give 0\.05"):
        forecast.value_at_risk(0.95)


def test_simulated_paths_agree_with_the_exact_first_day(fit):
    forecast = fit.predict(3, paths=40_000)
    sd = forecast.first.sd()[0]
    np.testing.assert_allclose(
        forecast.paths[:, 0].mean(axis=0) / sd, forecast.first.mean()[0] / sd, atol=0.02
    )
    np.testing.assert_allclose(
        np.quantile(forecast.paths[:, 0], 0.05, axis=0) / sd, forecast.first.quantile(0.05)[0] / sd, atol=0.05
    )
    assert np.corrcoef(forecast.paths[:, 2].T)[0, 1] == pytest.approx(0.4, abs=0.15)
    assert "values of D are taken from training days" in forecast.assumption


def test_a_forecast_uses_nothing_from_its_own_day_on(fit, market):
    returns, soft = market.returns.copy(), market.soft.copy()
    returns.iloc[270:], soft.iloc[270:] = -3 * returns.iloc[270:], -soft.iloc[270:]
    before, after = (
        fit.update(*data).one_step().table() for data in ((market.returns, market.soft), (returns, soft))
    )
    is_known = before["date"] <= returns.index[270]
    assert before[is_known].equals(after[is_known])
    assert not before[~is_known].equals(after[~is_known])


def test_taking_in_days_equals_forecasting_each(fit, market):
    each = (
        fit.update(market.returns, market.soft).one_step().table().query("date == @market.returns.index[280]")
    )
    once = fit.forecast(1, market.returns[:280], market.soft)
    np.testing.assert_allclose(
        once[["mean", "sd", "q01", "p_regime"]], each[["mean", "sd", "q01", "p_regime"]]
    )


def test_new_days_need_their_index_and_no_gap(fit, market):
    with pytest.raises(InputError, match="--index"):
        fit.update(market.returns)
    with pytest.raises(InputError, match="Give the days between"):
        fit.update(market.returns[270:], market.soft)


def test_a_saved_fit_forecasts_the_same(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    again = load_fit(tmp_path / "fit.nc")
    assert again.forecast(3).equals(fit.forecast(3))
    assert (again.seed, again.settings, again.summary()) == (1, fit.settings, fit.summary())
    assert again.versions["numpy"] == np.__version__


def test_a_fit_rebuilds_d_on_its_own_training_days(market, quick):
    days = market.returns.index
    scores = market.soft.rename_axis(columns="asset").stack().rename("score").reset_index()
    index = build_index(scores, weights=(0, 2), calendar="none")
    fit = SHMBSGARCH(market.returns[:100], index, regime="IV").fit(**quick)
    training = market.soft[:100]
    np.testing.assert_allclose(fit.signals()["soft"], 2 * (training - training.mean()) / training.std())
    later = fit.update(market.returns, index).index.d.loc[days[200]]
    np.testing.assert_allclose(later, 2 * (market.soft.iloc[200] - training.mean()) / training.std())


def test_the_commands(cli, market, tmp_path):
    market.save(tmp_path)
    data = [tmp_path / "returns.csv", "--returns", "--index", tmp_path / "index.csv"]
    code, _, err = cli(
        "fit",
        *data,
        "--end",
        "2015-12-31",
        "--draws",
        30,
        "--burn",
        30,
        "--jobs",
        1,
        "-o",
        tmp_path / "fit.nc",
    )
    assert code == 0
    assert all(
        part in err
        for part in ("regime III", "Thresholds", "Time in each regime", "Predictors chosen", "R-hat")
    )
    _, out, _ = cli(
        "forecast", tmp_path / "fit.nc", *data, "--horizon", 2, "--weights", "1,0,0", "--risk", 0.05
    )
    table = pd.read_csv(io.StringIO(out))
    assert {"date", "asset", "horizon", "mean", "sd", "q01", "q05", "q95", "q99", "p_regime", "es05"} <= set(
        table
    )
    assert table["date"].unique().tolist() == ["2016-02-29", "2016-03-01"]
    assert table["asset"].tolist()[:4] == ["y1", "y2", "y3", "portfolio"]
    assert np.allclose(table["var05"], -np.expm1(table["q05"]))
    code, _, err = cli("forecast", tmp_path / "index.csv")
    assert code == 2
    assert "is not a saved fit" in err
