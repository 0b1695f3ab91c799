"""What news adds to forecasts of company risk, with prior weights that have not seen the company."""

import numpy as np
import pandas as pd
from common import arguments, show
from news_prior import read_companies, train

from shmbs_model import run_backtest
from shmbs_model.backtest.models import NewsGarch
from shmbs_model.backtest.statistics import diebold_mariano
from softinfo.parallel import Workers, map_tasks

FLAGGED = 0.02


def only(bars, assets):
    return bars.loc[:, bars.columns.get_level_values(1).isin(assets)]


def backtest(bars, events, prior, as_of, since="2021", others=()):
    models = [
        NewsGarch(name, name == "news-garch", {"prior": prior}) for name in ("price-garch", "news-garch")
    ]
    result = run_backtest(
        bars["return"].loc["2018":],
        bars=bars,
        events=events,
        as_of=as_of,
        models=[*models, *others],
        window=756,
        step=252,
    )
    rows = result.forecasts
    return rows[rows["date"] >= since]


def figures(title, as_of, rows):
    prices, news = (
        rows[rows["model"] == name].set_index(["date", "asset"]) for name in ("price-garch", "news-garch")
    )
    gain = (news["log_score"] - prices["log_score"]).groupby("date").mean()
    is_flagged = (news["sd"] / prices["sd"]).rank(pct=True) > 1 - FLAGGED
    with_news, without = (each["actual"] < each["q01"] for each in (news, prices))
    return {
        "test": title,
        "news up to": as_of or "the close",
        "price-garch": prices["log_score"].mean(),
        "gain": gain.mean(),
        "t": f"{diebold_mariano(gain.to_numpy())[0]:.1f}",
        "flagged days, without news": f"{without[is_flagged].mean():.1%}",
        "with": f"{with_news[is_flagged].mean():.1%}",
        "all days, with": f"{with_news.mean():.2%}",
    }


def trained(data):
    return train(*data)


if __name__ == "__main__":
    data = arguments(__doc__).data
    bars, events = read_companies(data, "markets-insider")
    other_bars, other_events = read_companies(data, "alpha-vantage")
    assets, first = bars["return"].columns, list(other_bars["return"].columns)
    rest = assets.difference(first)
    folds = [first, list(rest[::2]), list(rest[1::2])]
    sets = [(only(bars, assets.difference(fold)), events) for fold in folds]
    *priors, early = map_tasks(
        trained, [*sets, (bars.loc[:"2020"], events[events["date"] < "2021"])], Workers()
    )
    shuffled = events.assign(asset=events["asset"].map(dict(zip(assets, np.roll(assets, 3), strict=True))))
    table = []
    for as_of in (None, "09:00"):
        unseen = [
            backtest(bars, events, prior, as_of).query("asset in @fold")
            for prior, fold in zip(priors, folds, strict=True)
        ]
        earlier = backtest(bars, events, early, as_of, others=[] if as_of else ["gjr-skewt", "gjr-shrunk"])
        if not as_of:
            print(earlier.groupby("model")["log_score"].mean().round(4).to_string())
        table += [
            figures("Unseen companies", as_of, pd.concat(unseen)),
            figures("Weights from 2020 and earlier", as_of, earlier),
            figures(
                "Unseen companies and publisher",
                as_of,
                backtest(other_bars, other_events, priors[0], as_of, "2022-09"),
            ),
            figures("News shuffled", as_of, backtest(bars, shuffled, priors[0], as_of)),
        ]
    show("The mean log score of a day, and breaches of the 1% quantile", table, digits=4)
