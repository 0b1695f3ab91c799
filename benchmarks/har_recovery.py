"""HAR and HAR-GARCH on simulated series of 2,000 days: bias, coverage, the delay, and the time of one fit."""

import warnings

import numpy as np
import pandas as pd
from arch import arch_model
from common import arguments, show, timed

from shmbs_model import HAR, HARGARCH, simulate
from softinfo.parallel import Workers, map_tasks

MODELS = {"har": HAR, "har-garch": HARGARCH}


def replicate(task):
    design, seed = task
    warnings.simplefilter("ignore")
    drawn = simulate(design=design, days=2000, seed=seed)
    fit = MODELS[design](drawn.returns).fit(seed=seed)
    truth = np.concatenate([np.ravel(drawn.truth[name]) for name in fit.posterior])
    table = fit.diagnostics.assign(truth=truth)
    table["bias"] = table["mean"] - truth
    table["coverage"] = (table["q05"] <= truth) & (truth <= table["q95"])
    has_delay = np.bincount(fit.posterior["delay"].to_numpy().ravel()).argmax() == drawn.truth["delay"]
    return table[["truth", "bias", "coverage"]].drop("delay"), has_delay, table["r_hat"].max()


def main():
    replications = arguments(__doc__, replications=100).replications
    rows = []
    for design, model in MODELS.items():
        series = simulate(design=design, days=2000, seed=0).returns
        model(series).fit(20, 20)  # compiles
        seconds = np.median([timed(lambda: model(series).fit(seed=1))[0] for _ in range(3)])  # noqa: B023
        peer = arch_model(series, mean="AR", lags=1, dist="t")
        unit = np.median([timed(lambda: peer.fit(disp="off"))[0] for _ in range(9)])  # noqa: B023
        tasks = [(design, seed) for seed in range(replications)]
        tables, delays, r_hats = zip(*map_tasks(replicate, tasks, Workers()), strict=True)
        show(
            f"{design}, 90% intervals",
            pd.concat(tables).groupby("parameter", sort=False).mean().reset_index(),
        )
        rows.append(
            {
                "model": design,
                "true delay found": f"{sum(delays)} of {replications}",
                "highest R-hat of all fits": max(r_hats),
                "seconds for one fit": seconds,
                "in AR-GARCH fits by arch": round(seconds / unit),
            }
        )
    show("Overview", rows)


if __name__ == "__main__":
    main()
