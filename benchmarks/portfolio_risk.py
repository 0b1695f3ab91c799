"""Portfolio value at risk and expected shortfall on real data, beside the baselines that a desk uses.

Each set of assets has an equal-weight portfolio, a long-short one and a tight hedge. The desk's baselines are run
both ways: jointly on the assets, and on the portfolio's own returns as one series. The strongest is picked after
the fact, which favours it. Targets: 0.6% to 1.5% of one-day breaches at 1%, losses on those days within 15% of the
forecast shortfall, and a quantile loss no higher than the strongest baseline's.

The rows are those of `softinfo backtest --weights`, but each window is fitted once for all three portfolios.
"""

import warnings

import numpy as np
import pandas as pd
from common import arguments, show

from connectors import read_bars
from shmbs_model.backtest import statistics
from shmbs_model.backtest.inputs import Inputs, checked_feed
from shmbs_model.backtest.models import DESK_BASELINES, find_models
from shmbs_model.backtest.rows import portfolio_rows
from shmbs_model.backtest.run import window_task
from shmbs_model.backtest.scores import risk_table
from shmbs_model.backtest.settings import RiskTestSettings
from shmbs_model.base.settings import BacktestSettings
from softinfo import DataWarning, find_events
from softinfo.parallel import Workers, map_tasks

SETTINGS = BacktestSettings(window=756, step=252)
OWN = ", own series"


def companies(data):
    """Tested from 2021."""
    folder = data / "companies" / "markets-insider"
    bars = read_bars(folder / "prices.csv.gz")
    feed = checked_feed(bars, find_events(folder / "news.csv.gz"), None, None, None)
    return bars["return"].loc["2018":], bars, feed, "price-garch,news-garch"


def indices(data):
    """Tested from 2008, through two crashes."""
    bars = read_bars(data / "prices")
    return bars["return"], bars, None, "mbs-garch,price-garch"


def portfolios(train):
    """Chosen by rule from the first window, before any day that is tested."""
    names = sorted(train)
    longs, shorts = names[::2], names[1::2]
    correlation = train.corr().where(~np.eye(train.shape[1], dtype=bool)).stack()
    long, short = correlation.idxmax()
    return {
        "equal weight": dict.fromkeys(names, 1 / len(names)),
        "long-short": dict.fromkeys(longs, 1 / len(longs)) | dict.fromkeys(shorts, -1 / len(shorts)),
        f"hedge, {long} less {short}": {long: 1.0, short: -1.0},
    }


def window_rows(task):
    warnings.simplefilter("ignore", DataWarning)
    suffix, (model, window, judged), books = task
    rows = []
    paths = model.forecast(window).paths(judged.horizon, judged.paths)
    for place, (day, drawn) in enumerate(zip(window.test.index, paths, strict=False)):
        happened = judged.returns.to_numpy()[place : place + judged.horizon]
        for name, weights in books.items():
            held = pd.Series(weights).reindex(window.test.columns, fill_value=0).to_numpy()
            for horizon, row in portfolio_rows(day, drawn, happened, judged._replace(held=held)).items():
                figures = {column: values[0] for column, values in row.items()}
                rows.append(figures | {"model": model.name + suffix, "portfolio": name, "horizon": horizon})
    return pd.DataFrame(rows)


def tasks(inputs, models, books, suffix=""):
    for model in models:
        for cut in inputs.cuts:
            window = inputs.window(cut)
            yield (
                suffix,
                window_task(model, window, inputs.judged(cut, window.train.columns), SETTINGS.seed),
                books,
            )


def compared(name, rows, horizon, show_all):
    table = risk_table(rows, horizon).set_index("model")
    is_baseline = table.index.str.startswith(DESK_BASELINES)
    strongest = table.loc[is_baseline, "quantile_loss01"].idxmin()
    losses = rows.assign(loss=statistics.pinball(rows["actual"], rows["q01"], 0.01))
    losses = losses.pivot(index="date", columns="model", values="loss").dropna()
    for model, own in table[~is_baseline | (table.index == strongest) | show_all].iterrows():
        ratio = losses[model].mean() / losses[strongest].mean()
        targets = {
            "breaches": 0.006 <= own["hit01"] <= 0.015,
            "shortfall": abs(own["es_ratio01"] - 1) <= 0.15,
            "quantile loss": ratio <= 1,
        }
        yield {
            "portfolio": name,
            "model": model,
            "days": own["days"],
            "breaches at 1%": f"{own['hit01']:.2%}",
            "loss / ES at 1%": own["es_ratio01"],
            "loss / ES at 2.5%": own["es_ratio025"],
            "quantile loss / baseline's": ratio,
            "t of the gain": statistics.diebold_mariano(
                (losses[strongest] - losses[model]).to_numpy(), horizon
            )[0],
            "misses": ", ".join(target for target, is_met in targets.items() if not is_met and horizon == 1),
        }


def main():
    given = arguments(__doc__, sets="companies,indices", models="", horizon=1, draws=1000, jobs=2, all=0)
    sampling = {"draws": given.draws, "burn": given.draws // 2, "chains": SETTINGS.chains}
    for load in (companies, indices):
        if load.__name__ not in given.sets:
            continue
        returns, bars, feed, ours = load(given.data)
        names = [*DESK_BASELINES, *(given.models or ours).split(",")]
        models = find_models(names, False, {"errors": "garch"}, sampling, feed is not None)[1:]
        books, judging = portfolios(returns[: SETTINGS.window]), RiskTestSettings(horizon=given.horizon)
        work = list(
            tasks(Inputs(returns, None, bars, feed, None, None, False, SETTINGS, judging), models, books)
        )
        for name, weights in books.items():
            # One day only: a longer span is bought and held, which the portfolio's daily series cannot tell.
            own = np.log1p(np.expm1(returns[list(weights)]) @ pd.Series(weights)).to_frame("own")
            inputs = Inputs(own, None, None, None, None, None, False, SETTINGS, RiskTestSettings())
            work += tasks(inputs, models[: len(DESK_BASELINES)], {name: {"own": 1.0}}, OWN)
        rows = pd.concat(map_tasks(window_rows, work, Workers(given.jobs)))
        for horizon, of_horizon in rows.groupby("horizon"):
            table = [
                line
                for name, own in of_horizon.groupby("portfolio", sort=False)
                for line in compared(name, own, horizon, bool(given.all))
            ]
            show(f"The {load.__name__}, over {horizon} day(s)", table)


if __name__ == "__main__":
    main()
