"""Joint risk of many assets: CPU time against a dense normal simulation, and how sound the correlation is.

The returns are made up: ten factors, t tails, one tight pair, some late listings and scattered gaps.
"""

import time

import numpy as np
import pandas as pd
from common import arguments, show

from shmbs_model import Forecast, Predictive
from shmbs_model.volatility.correlation import fit_dependence
from shmbs_model.volatility.shrinkage import as_correlation

TIGHT, DF, SD = 0.9999, 6.0, 0.02


def cpu(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def made_up(rng, assets, days):
    loadings = np.column_stack([rng.uniform(0.6, 1.2, assets), rng.normal(0, 0.2, (assets, 9))])
    truth = as_correlation(loadings @ loadings.T + np.eye(assets))
    truth[1] = truth[:, 1] = TIGHT * truth[0]
    truth[1, 1], truth[0, 1], truth[1, 0] = 1, TIGHT, TIGHT
    values = rng.standard_normal((days, assets)) @ np.linalg.cholesky(truth).T
    values *= np.sqrt((DF - 2) / rng.chisquare(DF, (days, 1)))
    values[rng.random(values.shape) < 0.01] = np.nan
    values[: days // 2, -assets // 10 :] = np.nan
    return truth, values


def soundness(truth, values):
    """Forecast sd over true sd, of three portfolios, for three estimates."""
    dependence, assets = fit_dependence(values), len(truth)
    sample = as_correlation(np.nan_to_num(values).T @ np.nan_to_num(values))
    estimates = {
        "today's": dependence.after(values).matrix,
        "long-run": dependence.long_run,
        "sample, pulled 10% to the identity": 0.9 * sample + 0.1 * np.eye(assets),
    }
    for name, found in estimates.items():
        held = {
            "equal weights": np.ones(assets),
            "tight hedge": np.eye(assets)[0] - np.eye(assets)[1],
            "least variance": np.linalg.solve(found, np.ones(assets)),
        }
        ratios = {key: float(np.sqrt(w @ found @ w / (w @ truth @ w))) for key, w in held.items()}
        yield {"days": len(values), "correlation": name, **ratios}


def joint_risk(rng, values, horizon, paths):
    names = [f"a{i}" for i in range(values.shape[1])]
    df = rng.uniform(4, 10, len(names))
    shocks = fit_dependence(values).after(values).shocks(rng, paths, df, -0.1)
    drawn = np.stack([(SD * next(shocks)).astype(np.float32) for _ in range(horizon)], axis=1)
    first = Predictive.of(pd.DataFrame(np.zeros((1, len(names))), columns=names), SD, df, -0.1)
    forecast = Forecast(first, pd.RangeIndex(horizon), drawn, np.zeros(horizon))
    return forecast.table(cumulative=True, holdings=dict.fromkeys(names, 1000.0))


def plain_normal(rng, truth, horizon, paths):
    root, total = np.linalg.cholesky(truth), 0.0
    for _ in range(horizon):
        total = total + SD * rng.standard_normal((paths, len(truth))) @ root.T
        np.quantile(np.expm1(total), [0.01, 0.025, 0.05], axis=0)


def main():
    given, rng = arguments(__doc__, assets=500, horizon=10, paths=20_000), np.random.default_rng(0)
    samples = [made_up(rng, given.assets, days) for days in (252, 1260)]
    show("Forecast sd over true sd", [row for sample in samples for row in soundness(*sample)], 2)
    truth, values = samples[-1]
    ours = cpu(lambda: joint_risk(rng, values, given.horizon, given.paths))[0]
    peer = cpu(lambda: plain_normal(rng, truth, given.horizon, given.paths))[0]
    show(
        "CPU seconds",
        [{"fit, paths and table": ours, "normal paths and quantiles": peer, "ratio": ours / peer}],
        1,
    )


if __name__ == "__main__":
    main()
