"""Portfolio value at risk and expected shortfall on real data, beside the baselines that a desk uses.

Each set of assets has an equal-weight portfolio, a long-short one and a tight hedge. The desk's baselines are run
both ways: jointly on the assets, and on the portfolio's own returns as one series. The strongest is picked after
the fact, which favours it. Targets: 0.6% to 1.5% of one-day breaches at 1%, losses on those days within 15% of the
forecast shortfall, and a quantile loss no higher than the strongest baseline's.

With --output, windows are kept, so that a second run is quick.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, show

from connectors import read_bars
from shmbs_model import run_backtest
from shmbs_model.backtest import statistics
from shmbs_model.backtest.models import DESK_BASELINES
from shmbs_model.backtest.scores import risk_table


def companies(data):
    """Tested from 2021."""
    folder = data / "companies" / "markets-insider"
    bars = read_bars(folder / "prices.csv.gz")
    options = {"models": ["price-garch"], "bars": bars, "window": 756, "step": 252}
    return bars["return"].loc["2018":], options, folder / "news.csv.gz"


def indices(data):
    """Tested from 2008, through two crashes."""
    options = {"models": ["mbs-garch"], "errors": "garch", "window": 756, "step": 252}
    return read_bars(data / "prices")["return"], options, None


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


def portfolio_rows(result, horizon):
    rows = result.forecasts if horizon == 1 else result.horizon_forecasts
    return rows[result.is_portfolio(rows) & (rows["model"] != "zero")]


def own_series_rows(returns, weights, options):
    """The baselines, fitted to the portfolio's returns alone."""
    own = np.log1p(np.expm1(returns[list(weights)]) @ pd.Series(weights)).to_frame("own")
    result = run_backtest(own, models=DESK_BASELINES, **options)
    rows = result.forecasts[result.forecasts["model"] != "zero"]
    simple = {name: np.expm1(rows[name]) for name in ("actual", "q01", "q025", "q05")}
    return rows.assign(model=rows["model"] + ", own series", **simple)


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
    given = arguments(__doc__, sets="companies,indices", models="", horizon=1, jobs=2, output="", all=0)
    for load in (companies, indices):
        if load.__name__ not in given.sets:
            continue
        returns, options, news = load(given.data)
        if news:
            from softinfo import find_events

            options |= {"models": [*options["models"], "news-garch"], "events": find_events(news)}
        models = [*DESK_BASELINES, *(given.models.split(",") if given.models else options["models"])]
        folder = Path(given.output, load.__name__) if given.output else None
        shared = {"window": options["window"], "step": options["step"], "jobs": given.jobs, "folder": folder}
        tables = {1: [], given.horizon: []}
        for name, weights in portfolios(returns[: options["window"]]).items():
            asked = {"models": models, "weights": weights, "horizon": given.horizon}
            result = run_backtest(returns, **options | shared | asked)
            for horizon, table in tables.items():
                rows = [portfolio_rows(result, horizon)]
                # A longer span is bought and held, which the daily series of a portfolio cannot tell.
                rows += [own_series_rows(returns, weights, shared)] if horizon == 1 else []
                table += compared(name, pd.concat(rows), horizon, bool(given.all))
        for horizon, table in tables.items():
            show(f"The {load.__name__}, over {horizon} day(s)", table)


if __name__ == "__main__":
    main()
