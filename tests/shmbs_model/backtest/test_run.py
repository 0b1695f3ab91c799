import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shmbs_model import Predictive, load_backtest, run_backtest, simulate
from shmbs_model.backtest import run
from softinfo import InputError, build_index

SMALL = {"window": 100, "step": 80, "draws": 20, "burn": 20, "chains": 1, "jobs": 1}


class Yesterday:
    name = "yesterday"

    def forecast(self, window):
        returns = pd.concat([window.train, window.test])
        return Predictive.of(returns.shift().loc[window.test.index], window.train.std())


def index_of(soft):
    scores = soft.rename_axis(columns="asset").stack().rename("score").reset_index()
    return build_index(scores, 100 + soft.iloc[:, 0].cumsum(), smoothing=2, calendar="none")


def test_the_figures_by_arithmetic(market):
    returns = market.returns
    result = run_backtest(returns, models=[Yesterday()], **SMALL)
    assert result.forecasts["cutoff"].unique().tolist() == returns.index[[99, 179, 259]].tolist()
    zero, own = (
        result.table.set_index(["model", "asset"]).loc[model, "y2"] for model in ("zero", "yesterday")
    )
    y = returns["y2"].to_numpy()
    cuts = (100, 180, 260)
    assert zero["paper_forecast"] == pytest.approx(
        np.mean([np.exp(1000 * np.mean(y[cut : cut + 80] ** 2)) for cut in cuts])
    )
    assert zero["paper_in_sample"] == pytest.approx(
        np.mean([np.exp(1000 * np.mean(y[cut - 100 : cut] ** 2)) for cut in cuts])
    )
    assert own["r2"] == pytest.approx(1 - np.sum(np.diff(y)[99:] ** 2) / np.sum(y[100:] ** 2))
    sd = np.repeat([y[cut - 100 : cut].std(ddof=1) for cut in cuts], 80)[:200]
    assert own["log_score"] == pytest.approx(stats.norm.logpdf(y[100:], y[99:-1], sd).mean())
    assert own["hit05"] == np.mean(y[100:] < stats.norm.ppf(0.05, y[99:-1], sd))


def test_an_expanding_window_trains_on_all_earlier_days(market):
    table = run_backtest(market.returns, models="mean", expanding=True, **SMALL).forecasts
    assert table["mean"].iloc[-1] == pytest.approx(market.returns["y3"][:260].mean())


@pytest.mark.parametrize(
    ("models", "errors"),
    [("mean,arma-garch,garch-t,gjr-skewt,har,har-garch,mbs-sentiment,II", "constant"), ("III,IV", "garch")],
)
def test_later_data_change_no_earlier_forecast(market, models, errors):
    returns, soft = market.returns.iloc[:220, :2].copy(), market.soft.iloc[:220, :2].copy()
    returns.iloc[[30, 120], 1] = np.nan
    options = SMALL | {"models": models, "errors": errors}
    before = run_backtest(returns, index_of(soft), **options)
    returns.iloc[150:], soft.iloc[150:] = -2 * returns.iloc[150:], 3 - soft.iloc[150:]
    after = run_backtest(returns, index_of(soft), **options).forecasts
    assert set(before.windows["error"]) == {""}
    columns, is_earlier = (
        ["model", "date", "asset", "mean", "sd", "q01", "q05"],
        after["date"] <= returns.index[150],
    )
    pd.testing.assert_frame_equal(
        before.forecasts[is_earlier][columns], after[is_earlier][columns], check_exact=True
    )
    assert not before.forecasts[columns].equals(after[columns])


def test_results_depend_neither_on_jobs_nor_on_the_other_models(market):
    alone = run_backtest(market.returns, models="I", **SMALL).forecasts
    shared = run_backtest(market.returns, models="mean,I", **SMALL | {"jobs": 2}).forecasts
    pd.testing.assert_frame_equal(
        shared[shared["model"] != "mean"].reset_index(drop=True), alone, check_exact=True
    )


def test_a_run_resumes_and_never_reuses_stale_work(market, tmp_path, monkeypatch):
    ran, real = [], run.run_task

    def counted(task):
        if len(ran) == stop_at:
            raise KeyboardInterrupt
        ran.append(task)
        return real(task)

    def windows_run(returns=market.returns, **options):
        ran.clear()
        result = run_backtest(returns, models="mbs-garch", folder=tmp_path, **SMALL | options)
        return len(ran), result

    monkeypatch.setattr(run, "run_task", counted)
    stop_at = 2
    with pytest.raises(KeyboardInterrupt):
        windows_run()
    stop_at = None
    count, resumed = windows_run()
    assert count == 4
    assert resumed.forecasts.equals(run_backtest(market.returns, models="mbs-garch", **SMALL).forecasts)
    pd.testing.assert_frame_equal(load_backtest(tmp_path).table, resumed.table)
    assert windows_run()[0] == 0
    assert windows_run(lags=2)[0] == 3
    assert windows_run(seed=5)[0] == 6
    assert windows_run(market.returns.mask(market.returns == market.returns.iloc[-1], 0.01))[0] == 2


def test_a_failed_window_is_reported_and_the_rest_are_kept(market):
    class Fragile(Yesterday):
        def forecast(self, window):
            return super().forecast(window) if len(window.test) == 80 else 1 / 0

    result = run_backtest(market.returns, models=Fragile, **SMALL)
    assert result.table.groupby("model")["days"].max().to_dict() == {"yesterday": 160, "zero": 200}
    assert "yesterday: 1 of 3 windows failed" in result.problems()[0]
    assert "ZeroDivisionError" in result.summary()


def test_a_model_that_peeks_is_caught(market):
    class Oracle:
        def forecast(self, window):
            return Predictive.of(window.test, 0.01)

    result = run_backtest(market.returns, models=[Oracle()], **SMALL)
    assert set(result.table["model"]) == {"zero"}
    assert "looks ahead" in result.problems()[0]


def test_a_true_signal_is_found_and_a_shuffled_one_is_not():
    drawn = simulate("IV", design="returns", days=852, seed=0)
    options = {
        "models": "IV",
        "errors": "garch",
        "step": 300,
        "draws": 150,
        "burn": 150,
        "chains": 1,
        "jobs": 1,
    }
    result = run_backtest(drawn.returns, drawn.soft, **options)
    r2 = result.table.groupby("model")["r2"].mean()
    assert r2["IV"] > 0.05 > r2["mbs-garch"]
    assert result.findings()[0].startswith("D helps")
    shuffled = drawn.soft.sample(frac=1, random_state=0).set_axis(drawn.soft.index)
    assert run_backtest(drawn.returns, shuffled, **options).findings()[0].startswith("D does not help")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "garch_t"}, "Did you mean 'garch-t'"),
        ({"models": "IV"}, "needs the index D"),
        ({"window": 300}, "shorter --window"),
    ],
)
def test_bad_requests(market, options, message):
    with pytest.raises(InputError, match=message):
        run_backtest(market.returns, **options)


def test_the_command(cli, market, tmp_path):
    market.save(tmp_path)
    code, _, err = cli(
        "backtest",
        tmp_path / "returns.csv",
        "--returns",
        "--models",
        "garch-t",
        "--jobs",
        1,
        "-o",
        tmp_path / "out",
    )
    assert code == 0
    assert "No model beat a forecast of zero" in err
    columns = ["model", "cutoff", "date", "asset", "actual", "mean", "sd", "q01", "q05", "log_score"]
    assert pd.read_csv(tmp_path / "out" / "forecasts.csv")[columns].shape == (2 * 48 * 3, 10)
    assert (tmp_path / "out" / "report.html").exists()
