import subprocess
import sys

import arviz_stats
import numpy as np
import pandas as pd
import pytest

from shmbs_model import SHMBSGARCH, simulate
from shmbs_model.structural.season import find_season
from softinfo import DataWarning, InputError

SAMPLE = ("chain", "draw")


def is_sound(fit):
    table = fit.forecast(2, paths=200)
    finite = all(np.isfinite(values).all() for values in fit.posterior.values())
    return finite and np.isfinite(table[["mean", "sd", "q01"]]).all().all() and "Convergence" in fit.summary()


@pytest.mark.parametrize("regime", ["I", "II", "III", "IV"])
def test_the_papers_simulation_is_recovered(regime):
    drawn = simulate(regime, seed=11)
    model = SHMBSGARCH(drawn.returns, drawn.soft, hard=drawn.hard, regime=regime, lags=3, cross_lags=False)
    fit = model.fit(200, 200, chains=1, seed=1)
    truth = np.array([[2, 0, 1.5], [-1.5, 4, 0]])[:, None]
    assert fit.settings["season"] == (4, 4, 4)
    assert np.abs(fit.posterior["beta"].mean(SAMPLE) - truth).max() < 0.3
    assert (fit.inclusion()["chosen"].to_numpy().reshape(2, 3, 3) == (truth != 0)).all()
    assert ((fit.regime_probability() > 0.5) == drawn.regime).mean() > 0.98
    signal, source = ("soft", drawn.soft) if regime == "IV" else ("hard", drawn.hard)
    lower = fit.thresholds().query(f"bound == 'lower' and signal == '{signal}'")["mean"]
    np.testing.assert_allclose(lower, source.quantile(0.3), atol=0.1)


def test_the_posterior_has_the_promised_form_and_opens_in_arviz(market, quick):
    fit = SHMBSGARCH(market.returns, market.soft).fit(**quick | {"chains": 2})
    inner = {name: values.dims[2:] for name, values in fit.posterior.items() if values.dims[:2] == SAMPLE}
    by_asset = dict.fromkeys(("level_var", "slope_var", "season_var", "rho", "slope_mean"), ("asset",))
    assert inner == by_asset | {
        "beta": ("regime", "asset", "predictor"),
        "q_hard": ("bound",),
        "q_soft": ("bound",),
        "obs_cov": ("asset", "asset_other"),
    }
    assert fit.posterior["beta"].shape == (2, 40, 2, 3, 15)
    assert arviz_stats.rhat(fit.to_datatree(), var_names=["rho"])["rho"][0] == pytest.approx(
        fit.diagnostics["r_hat"]["rho[y1]"]
    )


@pytest.mark.parametrize("errors", ["constant", "garch"])
def test_fractions_and_percentages_give_one_answer(market, quick, errors):
    small, large = (
        SHMBSGARCH(market.returns * factor, market.soft, errors=errors).fit(**quick) for factor in (1, 100)
    )
    assert small.regime_probability().equals(large.regime_probability())
    assert small.inclusion()["probability"].equals(large.inclusion()["probability"])
    np.testing.assert_allclose(
        100 * small.forecast()[["mean", "q01"]], large.forecast()[["mean", "q01"]], rtol=1e-5
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y.assign(HALT=0.0), "'HALT' is constant"),
        (lambda y: y[:15], "at least 30 are needed"),
        (lambda y: 100 * np.exp(y.cumsum()), "looks like prices"),
        (lambda y: y.assign(y1=y["y1"].mask(y.index == y.index[5], -np.inf)), "price of 0 or below"),
        (lambda y: y.assign(twin=2 * y["y2"]), "'y2' and 'twin'"),
        (lambda y: y.reset_index(), "Dates belong in the index"),
    ],
)
def test_bad_series_are_refused_early(market, change, message):
    with pytest.raises(InputError, match=message):
        SHMBSGARCH(change(market.returns))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regime": "IV"}, "needs the index D"),
        ({"delay": 0}, "see the future"),
        ({"lagz": 1}, "Did you mean 'lags'"),
        ({"rho": 1.2}, "below 1"),
    ],
)
def test_bad_options_are_refused(market, options, message):
    with pytest.raises(InputError, match=message):
        SHMBSGARCH(market.returns, **options)


def with_gaps(returns):
    returns = returns.copy()
    returns.iloc[100], returns.iloc[[50, -1], 1] = np.nan, np.nan
    return returns


@pytest.mark.parametrize("errors", ["constant", "garch"])
@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda y: y["y1"], {}),
        (lambda y: y, {"lags": 0}),
        (with_gaps, {}),
        (lambda y: y[:40], {"lags": 8}),  # more predictors than a regime has days
        (lambda y: y.to_numpy(), {"regime": "none", "degarch": False}),
        (
            lambda y: y,
            {"trend": {"y1": False, "y2": "level"}, "season": (5, None, None), "cycle": {"y3": 12}},
        ),
        (
            lambda y: y,
            {"inverse_gamma": (0.01, 1e-6), "rho": 0.5, "slope_mean": 0, "delay": 2, "quorum": 0.5},
        ),
    ],
)
def test_unusual_models_fit_and_forecast(market, quick, errors, change, options):
    assert is_sound(SHMBSGARCH(change(market.returns), errors=errors, **options).fit(**quick))


def test_mostly_tied_values_of_d(market, quick):
    assert is_sound(
        SHMBSGARCH(market.returns, market.soft.where(market.soft.abs() > 1.7, 0), regime="III").fit(**quick)
    )


def test_equal_predictors_share_their_inclusion(market):
    x = market.soft["y1"]
    y = x.shift().fillna(0) + 0.5 * market.soft["y2"]
    model = SHMBSGARCH(y, regime="none", degarch=False, lags=0, exog=pd.DataFrame({"a": x, "b": x}))
    table = model.fit(600, 100, chains=1, seed=1).inclusion()
    assert table["probability"].between(0.35, 0.75).all()
    assert (table["probability"] * table["coefficient"]).sum() == pytest.approx(1, abs=0.1)


def test_a_cycle_is_found_where_there_is_one(quick):
    rng = np.random.default_rng(0)
    wave = np.sin(2 * np.pi * np.arange(200) / 17.5)
    model = SHMBSGARCH(
        wave + 0.3 * rng.standard_normal(200),
        regime="none",
        degarch=False,
        lags=0,
        trend=False,
        season=None,
        cycle=17.5,
    )
    cycle = model.fit(**quick | {"burn": 200}).components().query("component == 'cycle'")["mean"]
    assert np.corrcoef(cycle, wave)[0, 1] > 0.97


def test_the_season_is_found_and_noise_has_none():
    rng = np.random.default_rng(0)
    assert [
        find_season(np.resize(np.arange(length) - length / 2, 400) + rng.standard_normal(400))
        for length in (4, 5, 12)
    ] == [4, 5, 12]
    assert not any(find_season(rng.standard_t(4, 252)) for _ in range(50))


def test_one_seed_gives_the_same_draws_however_it_is_run(market, quick):
    model, options = SHMBSGARCH(market.returns), quick | {"chains": 2}
    first = model.fit(**options).posterior
    np.random.seed(5)  # noqa: NPY002
    assert model.fit(**options | {"jobs": 2}).posterior.equals(first)
    assert not model.fit(**options | {"seed": 2}).posterior.equals(first)


def test_short_chains_get_advice(market, quick):
    with pytest.warns(DataWarning, match="Run longer, such as --draws 1000"):
        SHMBSGARCH(market.returns).fit(**quick)


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "from shmbs_model import SHMBSGARCH, simulate\nprint('started')\n"
        "SHMBSGARCH(simulate(design='returns', days=60, seed=1).returns).fit(10, 10, chains=2, jobs=2)\n"
    )
    run = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True)
    assert run.stdout == "started\n"
