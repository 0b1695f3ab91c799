"""--level-scale for trending series: the level variance that it finds, and what it costs in forecasts."""

import numpy as np
import pandas as pd
from common import arguments, show

from shmbs_model import SHMBSGARCH, simulate

TRAINING, DAYS = 500, 700


def paper(seed):
    drawn = simulate("I", days=DAYS, seed=seed)
    return drawn.returns, drawn.hard, {"regime": "I", "lags": 3, "cross_lags": False, "season": 4}


def walk(level_var):
    """A random walk under noise of variance 0.55, where a prior that doubts the level has most to lose."""

    def drawn(seed):
        steps, noise = np.random.default_rng(seed).normal(size=(2, DAYS, 3))
        series = pd.DataFrame(level_var**0.5 * steps.cumsum(axis=0) + 0.55**0.5 * noise)
        return series, None, {"regime": "none", "lags": 0, "degarch": False, "season": None}

    return drawn


DESIGNS = {"the paper's, 0.02": paper, "a walk, 0.1": walk(0.1), "a walk, 1": walk(1.0)}


def measure(design, scale, seed):
    series, hard, options = design(seed)
    model = SHMBSGARCH(series[:TRAINING], hard=hard, level_scale=scale, **options)
    fit = model.fit(300, 300, chains=1, seed=seed, jobs=1)
    forecasts = fit.update(series, hard=hard).one_step().select(slice(-1))
    return {
        "level_var": fit.posterior["level_var"].mean().item(),
        "log score": forecasts.log_density(series[TRAINING:].to_numpy()).mean(),
    }


def main():
    options = arguments(__doc__, replications=20, scales="1,0.3,0.15")
    rows = []
    for name, design in DESIGNS.items():
        for scale in map(float, options.scales.split(",")):
            found = pd.DataFrame(measure(design, scale, seed) for seed in range(options.replications))
            rows.append({"design, true level_var": name, "level_scale": scale} | dict(found.mean()))
    show(f"Means of {options.replications} data sets of three series", rows, 4)


if __name__ == "__main__":
    main()
