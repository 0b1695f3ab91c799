"""Days 2 to H, held to closed forms and to `arch`, and the risk of portfolios that are hard to get right."""

import copy
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from shmbs_model import HAR, HARGARCH, SHMBSGARCH, load_fit, plots
from softinfo import DataWarning
from softinfo.calendar import sessions

PLAIN = {"regime": "none", "lags": 0, "trend": False, "season": None}


def garch_returns(days, seed, df=6.0):
    model = arch_model(None, o=1, dist="skewt")
    model.distribution = type(model.distribution)(seed=np.random.default_rng(seed))
    return model.simulate([0.02, 0.04, 0.02, 0.14, 0.87, df, -0.25], days)["data"].to_numpy() / 100


def fixed(fit, **values):
    """The fit with every draw of these parameters set to one value."""
    changed = copy.copy(fit)
    changed.posterior = fit.posterior.assign(
        {name: fit.posterior[name] * 0 + value for name, value in values.items()}
    )
    changed._latest = None
    return changed


@pytest.fixture(scope="module")
def crashed():
    returns = pd.DataFrame({"a": garch_returns(700, 1), "b": garch_returns(700, 2)})
    returns.iloc[-1] = -0.08
    return returns


@pytest.mark.parametrize(("options", "tolerance"), [(PLAIN, 0.05), ({"regime": "I", "lags": 1}, 0.07)])
def test_volatility_after_a_crash_calms_down_as_arch_has_it(crashed, quick, options, tolerance):
    pytest.importorskip("arch", "9", "its earlier forecasts ignore the skew")
    fit = SHMBSGARCH(crashed, errors="garch", **options).fit(**quick)
    own = fit.garch_parameters().iloc[0]
    values = [100 * own.mu, 1e4 * own.omega, *own[["alpha", "gamma", "beta", "df", "skew"]]]
    reference = arch_model(100 * crashed["a"], o=1, dist="skewt").fix(values)
    variance = reference.forecast(horizon=20).variance.iloc[-1].to_numpy() / 1e4
    paths = fit.predict(20, paths=60_000).paths[:, :, 0]
    assert variance[-1] < 0.85 * variance[0]
    np.testing.assert_allclose(paths.std(axis=0), np.sqrt(variance), rtol=tolerance)
    assert paths.sum(axis=1).std() == pytest.approx(np.sqrt(variance.sum()), rel=tolerance)
    np.testing.assert_allclose(
        fit.conditional_volatility()["a"][200:], reference.conditional_volatility[200:] / 100
    )
    np.testing.assert_allclose(fit.standardised_residuals()["a"][200:], reference.std_resid[200:], atol=1e-6)


def test_a_wandering_level_adds_its_variance_each_day(quick):
    series = pd.Series(np.random.default_rng(0).standard_normal(200).cumsum(), name="y")
    fit = SHMBSGARCH(series, degarch=False, **PLAIN | {"trend": "level"}).fit(**quick)
    sd = fixed(fit, level_var=1.0, obs_cov=2.0).forecast(8)["sd"]
    # With these variances the filter settles at a variance of 2 for the next level.
    np.testing.assert_allclose(sd**2, 2 + 2 + np.arange(8), rtol=0.04)


def test_a_season_goes_round(quick):
    pattern = np.array([3.0, -1, 0, -2])
    series = pd.Series(np.tile(pattern, 40) + np.random.default_rng(0).normal(0, 0.1, 160), name="y")
    fit = SHMBSGARCH(series, degarch=False, **PLAIN | {"season": 4}).fit(**quick)
    np.testing.assert_allclose(fit.forecast(8)["mean"], np.tile(pattern, 2), atol=0.15)


@pytest.mark.parametrize("cross_lags", [True, False])
def test_lags_carry_a_shock_on_as_an_autoregression_does(quick, cross_lags):
    series = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 2)), columns=["a", "b"])
    series.iloc[-2:] = [[2.0, -1.0], [4.0, 3.0]]
    fit = SHMBSGARCH(series, degarch=False, cross_lags=cross_lags, **PLAIN | {"lags": 2}).fit(**quick)
    one, two = np.array([[0.5, 0.3 * cross_lags], [0, -0.6]]), np.diag([0.2, 0.1])
    beta = np.hstack([one, two]) if cross_lags else np.column_stack([np.diag(one), np.diag(two)])
    means = fixed(fit, beta=beta).forecast(6)["mean"].to_numpy().reshape(6, 2)
    expected = list(series.to_numpy()[-2:])
    level = means[0] - one @ expected[-1] - two @ expected[-2]
    for _ in range(6):
        expected.append(level + one @ expected[-1] + two @ expected[-2])
    np.testing.assert_allclose(means, expected[2:], atol=0.05)


def test_the_regime_moves_on_as_its_markov_chain(crashed, quick):
    fit = SHMBSGARCH(crashed[["a"]], errors="garch", **PLAIN | {"regime": "I"}, regime_cov=False).fit(**quick)
    chance = fixed(fit, q_hard=np.array([0.2, 0.7]))
    chance._switch = lambda design: design.switch(fit._indicator)  # the stored path had other thresholds
    # Each day enters regime 1 with chance 0.2, leaves it with chance 0.3, and otherwise holds.
    np.testing.assert_allclose(chance.predict(6).p_regime, 0.4 + 0.6 * 0.5 ** np.arange(6), atol=0.03)


def test_har_garch_moves_its_mean_and_variance_on(crashed, quick):
    fit = fixed(
        HARGARCH(100 * crashed["a"]).fit(**quick),
        phi=np.array([0, 0.5]),
        omega=0.1,
        alpha=0.1,
        beta=0.7,
        df=30,
    )
    table, steps = fit.forecast(8, paths=50_000), np.arange(8)
    shocks = 0.5 + (table["sd"][0] ** 2 - 0.5) * 0.8**steps
    np.testing.assert_allclose(table["mean"], -8 * 0.5 ** (steps + 1), atol=0.05)
    np.testing.assert_allclose(table["sd"] ** 2, np.convolve(shocks, 0.25**steps)[:8], rtol=0.04)


@pytest.mark.parametrize("spread", [0.1, 0.005])
def test_a_tight_hedge_has_the_risk_of_its_difference(quick, spread):
    first, second = garch_returns(500, 3), garch_returns(500, 4)
    twins = pd.DataFrame({"a": first, "b": first + spread * second})
    together = SHMBSGARCH(twins, errors="garch").fit(**quick | {"burn": 150}).predict()
    alone = SHMBSGARCH(twins["a"] - twins["b"], errors="garch").fit(**quick).predict()
    ratio = together.value_at_risk(0.01, [1, -1])["portfolio"].item() / alone.value_at_risk(0.01).iloc[0, 0]
    assert 0.6 < ratio < 1.6


def test_an_assets_tails_do_not_depend_on_the_other_assets(quick):
    members = pd.DataFrame({"thin": garch_returns(600, 5, 50), "fat": garch_returns(600, 6, 3.5)})
    basket = members.assign(basket=np.log1p(np.expm1(members).mean(axis=1)))
    alone, beside = (
        SHMBSGARCH(each, errors="garch", **PLAIN).fit(**quick).one_step() for each in (members, basket)
    )
    assert alone.df[0] > 7 > 5 > alone.df[1]
    np.testing.assert_allclose(beside.df[:2], alone.df)
    np.testing.assert_allclose(beside.quantile(0.001)[:, :2], alone.quantile(0.001), rtol=0.03)


def test_a_portfolios_risk_follows_the_correlation(quick):
    noise = np.random.default_rng(0).normal(0, 0.01, (520, 2))
    noise[400:, 1] = 0.95 * noise[400:, 0] + 0.31 * noise[400:, 1]
    returns = pd.DataFrame(noise, columns=["a", "b"])
    before = SHMBSGARCH(returns[:400], errors="garch", **PLAIN).fit(**quick)
    after = before.update(returns)
    assert before.correlation().iloc[0, 1] < 0.25 < 0.45 < after.correlation().iloc[0, 1]
    assert np.corrcoef(after.predict().paths[:, 0].T)[0, 1] == pytest.approx(
        after.correlation().iloc[0, 1], abs=0.03
    )


def test_a_closed_market_has_no_return_and_monday_spans_the_weekend(crashed, quick):
    days = pd.date_range(end="2019-03-08", periods=700)  # a Friday
    returns = crashed.set_axis(days).set_axis(["share", "coin"], axis=1)
    returns.loc[~days.isin(sessions("XNYS", days[0], days[-1])), "share"] = np.nan
    fit = SHMBSGARCH(returns, errors="garch", **PLAIN).fit(**quick)
    forecast = fit.predict(3)
    assert list(forecast.days.day_name()) == ["Saturday", "Sunday", "Monday"]
    assert not forecast.paths[:, :2, 0].any()
    table = forecast.table(cumulative=True).set_index(["asset", "horizon"])
    assert not table.loc["share"].loc[:2, ["mean", "sd", "q01", "var01", "es01"]].any(axis=None)
    assert table.loc[("share", 3), "sd"] == pytest.approx(forecast.first.sd()[0, 0], rel=0.015)
    assert (table.loc["coin", "sd"].diff().dropna() > 0).all()
    assert (fit.forecast_each_day()["var01"] > 0).tolist() == [False, True]


@pytest.mark.parametrize("errors", ["constant", "garch"])
def test_forecasts_from_many_origins_equal_those_made_one_by_one(market, quick, errors):
    fit = SHMBSGARCH(market.returns[:250], market.soft, regime="III", errors=errors).fit(**quick)
    options = {"paths": 200, "future": "last"}
    each = list(fit.update(market.returns, market.soft).predict_each(3, every=20, **options))
    for origin, found in zip((250, 270, 290), each, strict=True):
        once = fit.update(market.returns[:origin], market.soft).predict(3, **options)
        assert found.days.equals(market.returns.index[origin : origin + 3])
        np.testing.assert_allclose(found.paths, once.paths, atol=1e-7)
        np.testing.assert_allclose(found.first.sd(), once.first.sd())


def test_constant_errors_come_with_a_warning(crashed, quick):
    with pytest.warns(DataWarning, match="ignore today's volatility.*--errors garch"):
        SHMBSGARCH(crashed, **PLAIN).fit(**quick).forecast()
    with pytest.warns(DataWarning, match="ignore today's volatility.*--garch"):
        HAR(crashed["a"]).fit(**quick).forecast_each_day()
    fit = SHMBSGARCH(crashed, errors="garch", **PLAIN).fit(**quick)
    with warnings.catch_warnings(action="error", category=DataWarning):
        fit.forecast()


def test_the_summary_and_the_figures_show_the_garch_step(crashed, quick):
    for fit in (SHMBSGARCH(crashed, **PLAIN).fit(**quick), HARGARCH(crashed["a"]).fit(**quick)):
        assert all(
            part in fit.summary() for part in ("GARCH parameters", "persistence", "ljung_box_p", "arch_lm_p")
        )
        assert fit.standardised_residuals()["a"][:-1].std() == pytest.approx(1, abs=0.1)
        drawn = plots.residuals(fit, "a").axes[0].lines[0].get_ydata()
        np.testing.assert_allclose(drawn, fit.standardised_residuals()["a"].dropna())
        band = plots.volatility(fit, "a").axes[0].collections[0].get_paths()[0].vertices[:, 1]
        assert band.max() == pytest.approx(200 * fit.conditional_volatility()["a"].max())


def test_the_commands_with_a_calendar_holdings_and_a_revised_close(cli, crashed, tmp_path):
    days = sessions("XTKS", "2018-01-01", "2019-05-08")
    prices = (100 * np.exp(crashed[: len(days)].cumsum())).set_axis(days)
    prices[:"2019-04-26"].to_csv(tmp_path / "old.csv")
    fit, chain = tmp_path / "fit.nc", ["--draws", 30, "--burn", 30, "--chains", 1, "--jobs", 1]
    assert (
        cli("fit", tmp_path / "old.csv", "--errors", "garch", "--calendar", "XTKS", *chain, "-o", fit).code
        == 0
    )
    (tmp_path / "held.csv").write_text('asset,value\nA,"$1,200.50"\nb,(300)\nTotal,900.50\n')
    table = pd.read_csv(io.StringIO(cli("forecast", fit, "--holdings", tmp_path / "held.csv").out))
    assert table["date"].tolist() == ["2019-05-07"] * 3
    assert table["value"].tolist() == [1200.5, -300, 900.5]
    expected = load_fit(fit).predict().expected_shortfall(0.025, [1200.5, -300])["portfolio"].item()
    assert table["es025"].iloc[-1] == pytest.approx(expected)

    (tmp_path / "held.csv").write_text("asset,value\na,1\nnorvex,2\n")
    code, _, err = cli("forecast", fit, "--holdings", tmp_path / "held.csv")
    assert code == 2
    assert "'norvex'" in err

    prices.loc["2019-04-26", "a"] *= 0.9
    for start, words in (("2019-04-26", "its return is lost"), ("2019-04-25", "The new one is used")):
        prices[start:].to_csv(tmp_path / "new.csv")
        with warnings.catch_warnings(action="always"):
            err = " ".join(cli("forecast", fit, tmp_path / "new.csv").err.split())
        assert words in err
