"""--weight estimate and dynamic on simulated returns whose D has a known share of news."""

import warnings

import numpy as np
import pandas as pd
from common import arguments, show

from shmbs_model import SHMBSGARCH
from shmbs_model.regimes import TypeIV
from shmbs_model.simulation import garch_returns
from softinfo import build_index
from softinfo.parallel import Workers, map_tasks

DAYS, ASSETS = 750, ["y1", "y2", "y3"]
CASES = [("estimate", 0.2, 0.0), ("estimate", 0.8, 0.0), ("dynamic", 0.2, 1.0), ("dynamic", 0.8, 1.0)]


def replicate(task):
    weight, share, rate, seed = task
    warnings.simplefilter("ignore")
    rng, days = np.random.default_rng(seed), pd.date_range("2015-01-05", periods=DAYS, name="date")
    rows = pd.MultiIndex.from_product([days, ASSETS], names=["date", "asset"]).to_frame(index=False)
    scores = rows.assign(score=rng.normal(size=len(rows)), articles=rng.geometric(0.2, len(rows)))
    index = build_index(scores, pd.Series(rng.normal(100, 15, DAYS), days), calendar="none")
    evidence = np.log1p(index.wide("articles"))
    odds = share / (1 - share) * np.exp(rate * (evidence - evidence.mean()))
    d = (index.wide("epu_z") + odds * index.wide("news_z")) / (1 + odds)
    returns = pd.DataFrame(garch_returns(rng, TypeIV(), d.to_numpy(), (0.3, 0.7), 0.4)[0], days, ASSETS)
    model = SHMBSGARCH(returns, index, regime="IV", weight=weight, lags=1, cross_lags=False)
    table = model.fit(chains=1, seed=seed, jobs=1).diagnostics
    shares = table.filter(like="news_weight", axis=0)
    return {
        "mean share": shares["mean"].mean(),
        "covered": ((shares["q05"] <= share) & (share <= shares["q95"])).mean(),
        "on the right side of 0.5": ((shares["mean"] > 0.5) == (share > 0.5)).mean(),
        "width": (shares["q95"] - shares["q05"]).mean(),
        "mean rate": table["mean"].get("news_rate", np.nan),
        "effective draws": shares["ess"].min(),
    }


def main():
    options = arguments(__doc__, replications=25, jobs=0)
    rows = []
    for case in CASES:
        tasks = [(*case, seed) for seed in range(options.replications)]
        found = pd.DataFrame(map_tasks(replicate, tasks, Workers(options.jobs or None)))
        rows.append(dict(zip(("weight", "true share", "true rate"), case, strict=True)) | dict(found.mean()))
    show(f"Type IV, three assets, {DAYS} days, {options.replications} data sets each; 90% intervals", rows, 2)


if __name__ == "__main__":
    main()
