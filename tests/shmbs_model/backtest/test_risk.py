"""Portfolios, horizons, shortfall and assets that list late."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shmbs_model import Outcome, Predictive, Window, load_backtest, run_backtest
from shmbs_model.report.backtest import backtest_section
from softinfo import InputError

SMALL = {"window": 100, "step": 80, "jobs": 1}
SD = 0.02
COVARIANCE = SD**2 * np.array([[1, 0.6], [0.6, 1]])


@pytest.fixture(scope="module")
def normal():
    draws = np.random.default_rng(0).multivariate_normal([0, 0], COVARIANCE, 700)
    return pd.DataFrame(draws, pd.bdate_range("2020-01-01", periods=700), ["a", "b"])


class Known:
    """Independent normal days: the truth about `normal`, at `scale` times its sd."""

    def __init__(self, name="known", scale=1.0):
        self.name, self.scale = name, scale

    def forecast(self, window):
        def paths(horizon, count):
            rng = np.random.default_rng(window.seed)
            return itertools.repeat(
                self.scale * rng.multivariate_normal([0, 0], COVARIANCE, (count, horizon))
            )

        return Outcome(Predictive.of(window.test.fillna(0) * 0, self.scale * SD), paths=paths)


def rows_of(table, model, asset):
    return table[(table["model"] == model) & (table["asset"] == asset)].reset_index(drop=True)


def normal_shortfall(sd, level):
    return 1 - np.exp(sd**2 / 2) * stats.norm.cdf(stats.norm.ppf(level) - sd) / level


def test_a_window_still_unpacks_into_four(normal):
    window = pickle.loads(pickle.dumps(Window(normal, normal, None, 7, as_of="09:00")))._replace(seed=8)
    _, _, soft, seed = window
    assert (soft, seed, window.as_of, window.bars) == (None, 8, "09:00", None)
    assert tuple(Outcome("forecasts", paths=print)) == ("forecasts", None)


@pytest.mark.parametrize("whole", [1, 100])
def test_losses_are_simple_returns(normal, whole):
    class Wild:
        def forecast(self, window):
            return Predictive.of(window.test * 0, 0.3 * whole, df=4)

    own = rows_of(run_backtest(whole * normal[:120], models=[Wild()], **SMALL).forecasts, "Wild", "a")
    errors = stats.t(4, scale=0.3 / np.sqrt(2))
    edge = errors.ppf(0.025)
    np.testing.assert_allclose(own["loss"], whole * (1 - np.exp(normal["a"][100:120])))
    np.testing.assert_allclose(own["var025"], whole * (1 - np.exp(edge)))
    np.testing.assert_allclose(
        own["es025"], whole * (1 - errors.expect(np.exp, ub=edge, conditional=True)), 3e-3
    )


def test_the_portfolio_and_the_horizon_against_closed_forms(normal):
    returns = normal[:130]
    result = run_backtest(
        returns, models=[Known()], holdings={"A": 300, "b": -100}, horizon=10, paths=40_000, **SMALL
    )
    day, spans = (
        rows_of(table, "known", "portfolio") for table in (result.forecasts, result.horizon_forecasts)
    )
    held, ahead = np.array([300, -100]), returns.rolling(10).sum().shift(-9)[100:].dropna()
    np.testing.assert_allclose(day["actual"], np.expm1(returns[100:]) @ held)
    np.testing.assert_allclose(spans["actual"], np.expm1(ahead) @ held)
    assert spans["date"].tolist() == ahead.index.tolist()
    for rows, days in ((day, 1), (spans, 10)):
        variance = np.exp(days * SD**2) * held @ np.expm1(days * COVARIANCE) @ held
        np.testing.assert_allclose(rows["sd"], np.sqrt(variance), 0.015)
    np.testing.assert_allclose(day["var01"], 2.326 * day["sd"], 0.04)
    asset = rows_of(result.horizon_forecasts, "known", "a")
    np.testing.assert_allclose(asset["es025"], normal_shortfall(SD * np.sqrt(10), 0.025), 0.025)
    np.testing.assert_allclose(asset["pit"], stats.norm.cdf(ahead["a"], scale=SD * np.sqrt(10)), atol=0.01)


def test_a_span_runs_on_into_the_next_window(normal):
    spans = run_backtest(normal[:200], models="mean", horizon=5, paths=200, **SMALL).horizon_forecasts
    expected = normal["b"][:200].rolling(5).sum().shift(-4)[100:].dropna()
    np.testing.assert_allclose(rows_of(spans, "mean", "b")["actual"], expected)


def test_a_closed_market_adds_no_risk(normal):
    returns = normal[:110].copy()
    returns.iloc[104, 1] = np.nan
    own = rows_of(
        run_backtest(returns, models=[Known()], weights=(1, 1), **SMALL).forecasts, "known", "portfolio"
    )
    assert own["actual"][4] == pytest.approx(np.expm1(returns.iloc[4 + 100, 0]))
    assert own["sd"][[3, 4]].tolist() == pytest.approx([SD * np.sqrt(3.2), SD], rel=0.04)


@pytest.fixture(scope="module")
def judged(normal):
    models = [Known(), Known("narrow", 0.6)]
    return run_backtest(
        normal, models=models, weights="a=0.5,b=0.5", horizon=5, paths=2000, **SMALL | {"step": 600}
    )


def test_too_little_risk_is_named_and_the_truth_is_not(judged):
    day, spans = (text for text in judged.findings() if text.startswith("For the portfolio"))
    for text in (day, spans):
        assert (
            "clearly too often for narrow. The expected shortfall at 2.5% was clearly too small for narrow."
            in text
        )
    assert "traffic light is red for narrow." in day
    table = judged.table.set_index(["asset", "model"]).loc["portfolio"]
    assert table.loc["narrow", "pit_p"] < 0.001 < 0.05 < table.loc["known", "pit_p"]
    assert table.loc["known", "qlike"] < table.loc["narrow", "qlike"]
    pooled = judged.pooled_rows(of_portfolio=True).set_index("model")
    assert pooled.loc["narrow", "mcs_qlike"] < 0.01 < 0.1 < pooled.loc["known", "mcs_qlike"]


def test_a_few_days_rank_no_model_by_its_tail(normal):
    result = run_backtest(normal[:200], models=[Known(), Known("wide", 1.5)], **SMALL)
    assert result.pooled["mcs_quantile_loss01"].isna().all()
    assert result.pooled["mcs_qlike"].notna().all()


def test_the_tail_figures_by_arithmetic(judged, normal):
    row, y = rows_of(judged.table, "narrow", "a").iloc[0], normal["a"][100:]
    beyond = y[y < 0.6 * SD * stats.norm.ppf(0.025)]
    assert row["hit025"] == len(beyond) / 600
    assert row["es_ratio025"] == pytest.approx(
        -np.expm1(beyond).mean() / normal_shortfall(0.6 * SD, 0.025), 1e-4
    )
    hits = (y < 0.6 * SD * stats.norm.ppf(0.01)).to_numpy()
    assert row["basel_breaches"] == hits[-250:].sum()
    assert row["basel_worst_breaches"] == np.convolve(hits, np.ones(250), "valid").max()


def test_all_of_it_is_saved_and_a_later_run_leaves_none_behind(judged, normal, tmp_path):
    judged.save(tmp_path)
    loaded = load_backtest(tmp_path)
    assert loaded.summary() == judged.summary()
    pd.testing.assert_frame_equal(loaded.horizon_table, judged.horizon_table)
    run_backtest(normal[:120], models="mean", folder=tmp_path, **SMALL)
    assert load_backtest(tmp_path).horizon_forecasts is None
    assert not list(tmp_path.glob("horizon*"))


def test_finished_windows_are_not_reused_for_other_positions(normal, tmp_path):
    def sd(amount):
        result = run_backtest(normal[:110], models="mean", holdings={"a": amount}, folder=tmp_path, **SMALL)
        return rows_of(result.forecasts, "mean", "portfolio")["sd"][0]

    assert sd(200) == pytest.approx(2 * sd(100))


def test_a_model_without_paths_keeps_its_other_figures(normal):
    class Plain:
        def forecast(self, window):
            return Predictive.of(window.test * 0, SD)

    result = run_backtest(normal[:120], models=[Plain()], weights=(1, 1), **SMALL)
    assert result.table.query("model == 'Plain'")["asset"].tolist() == ["a", "b"]
    assert result.problems() == [
        "No joint paths come from Plain, so only each asset's next day is judged there."
    ]


@pytest.mark.parametrize(
    ("shape", "message"), [((50, 3, 2), "looks ahead"), ((50, 2, 3), "paths x 3 days x 2")]
)
def test_bad_paths_fail_their_window(normal, shape, message):
    class Bad:
        def forecast(self, window):
            noise = np.random.default_rng(0).normal(0, window.test.std().mean(), shape)
            return Outcome(Predictive.of(window.test * 0, SD), paths=lambda *_: itertools.repeat(noise))

    assert message in run_backtest(normal[:120], models=[Bad()], horizon=3, **SMALL).problems()[0]


def test_an_asset_that_lists_late_costs_the_others_nothing(market):
    returns = market.returns.copy()
    returns.iloc[:110, 2] = np.nan
    returns.iloc[250:, 1] = np.nan  # and this one is delisted
    options = SMALL | {"models": "garch-t,fhs,har,I", "draws": 20, "burn": 20, "chains": 1}
    result = run_backtest(returns, weights=(1, 1, 1), paths=200, rho=(0.1, 0.2, 0.3), **options)
    assert set(result.windows["error"]) == {""}
    days = result.table.pivot(index="model", columns="asset", values="days")
    assert days[["y1", "y2", "y3"]].drop_duplicates().to_numpy().tolist() == [[200, 150, 120]]
    assert days.loc["I", "portfolio"] == 120
    left_out = [text for text in result.problems() if "1 of 3 windows (cut off" in text]
    assert [text[:25] for text in left_out] == ["y3 is left out of 1 of 3 ", "The portfolio is not judg"]
    alone = run_backtest(returns[["y1"]], models="garch-t", **SMALL).forecasts
    columns = ["mean", "sd", "log_score"]
    np.testing.assert_allclose(
        *(rows_of(table, "garch-t", "y1")[columns] for table in (result.forecasts, alone))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"holdings": {"a": 1, "zed": 5}}, "'zed', for which there are no prices"),
        ({"holdings": {"a": 1}, "weights": (1, 1)}, "not both"),
        ({"weights": (0, 0)}, "Every position is 0"),
        ({"horizon": 30}, "Only 20 days follow"),
    ],
)
def test_bad_requests(normal, options, message):
    with pytest.raises(InputError, match=message):
        run_backtest(normal[:120], **SMALL, **options)


def test_the_command_takes_holdings(cli, normal, tmp_path):
    (100 * np.exp(normal[:200].cumsum())).rename_axis("date").to_csv(tmp_path / "prices.csv")
    (tmp_path / "held.csv").write_text('asset,value\na,"$1,200.50"\nb,(300)\n')
    flags = [
        "--holdings",
        tmp_path / "held.csv",
        "--horizon",
        3,
        "--paths",
        500,
        "--window",
        100,
        "--jobs",
        1,
    ]
    code, _, err = cli(
        "backtest", tmp_path / "prices.csv", "--models", "ewma,fhs", *flags, "-o", tmp_path / "out"
    )
    assert code == 0
    assert "The portfolio, in money, over 3 days" in err
    own = rows_of(pd.read_csv(tmp_path / "out" / "forecasts.csv"), "fhs", "portfolio")
    np.testing.assert_allclose(own["actual"], np.expm1(normal[101:200]) @ [1200.5, -300])
    blocks = {block.heading: block for block in backtest_section(load_backtest(tmp_path / "out")).blocks}
    drawn = blocks["The portfolio's breaches"].figure.axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(drawn, own["actual"])
