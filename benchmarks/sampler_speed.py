"""The sampler's cost on the paper's simulation, against one state draw by statsmodels in the same run."""

import sys

import numpy as np
from common import arguments, run_measured, show, timed
from scipy.linalg import block_diag
from statsmodels.tsa.statespace.mlemodel import MLEModel
from threadpoolctl import threadpool_limits

from connectors import read_returns
from shmbs_model import SHMBSGARCH, simulate
from softinfo import build_index, score_news


def yardstick(y):
    """Seconds for one draw of the same 15 states: level, slope and a season of 4, for three series."""
    model = MLEModel(y, k_states=15, k_posdef=9, initialization="approximate_diffuse")
    one = block_diag([[1, 1], [0, 0.5]], [[-1, -1, -1], [1, 0, 0], [0, 1, 0]])
    model["transition"] = np.kron(np.eye(3), one)
    model["design"] = np.kron(np.eye(3), [[1.0, 0, 1, 0, 0]])
    model["selection"] = np.kron(np.eye(3), np.eye(5)[:, :3])
    model["state_cov"], model["obs_cov"] = np.diag([0.02, 0.05, 0.02] * 3), 0.55 * np.eye(3)
    smoother = model.simulation_smoother(simulation_output=1)
    return float(np.median([timed(smoother.simulate)[0] for _ in range(200)]))


def paper_model(days, seed):
    drawn = simulate("I", days=days, seed=seed)
    return drawn, SHMBSGARCH(drawn.returns, hard=drawn.hard, regime="I", lags=3, cross_lags=False, season=4)


def against_the_yardstick():
    paper_model(500, 0)[1].fit(20, 20, chains=1, seed=0)  # compiles
    rows = []
    for seed in range(1, 6):
        drawn, model = paper_model(500, seed)
        unit = yardstick(drawn.returns.to_numpy())
        seconds, fit = timed(lambda: model.fit(chains=4, seed=seed, jobs=1))  # noqa: B023
        ess = fit.diagnostics["ess"]
        rows.append(
            {
                "data set": seed,
                "yardstick ms": 1000 * unit,
                "sweep": seconds / 6000 / unit,
                "effective draw of the worst": seconds / ess.min() / unit,
                "worst": ess.idxmin(),
            }
        )
    show("In yardsticks, on one core, burn-in counted", rows, 2)


def real_fit(data):
    returns = read_returns(data / "prices").loc["2019"]
    scores = score_news(str(data / "nyt" / "2019-*"), "djia,nasdaq,sox")
    index = build_index(scores, data / "epu" / "All_Daily_Policy_Data.csv")
    rows = []
    for errors in ("constant", "garch"):
        SHMBSGARCH(returns, index, errors=errors).fit(20, 20, seed=0)
        seconds, fit = timed(lambda: SHMBSGARCH(returns, index, errors=errors).fit(seed=1))  # noqa: B023
        rows.append({"errors": errors, "seconds": seconds, "highest R-hat": fit.diagnostics["r_hat"].max()})
    show("Three indices, 252 days, Type III, default settings, every core", rows)


def one_size(kind, size):
    if kind == "days":
        paper_model(size, 1)[1].fit(chains=1, seed=1)
    else:
        drawn = simulate("I", design="returns", days=1260, series=size, seed=1)
        SHMBSGARCH(drawn.returns, regime="I", cross_lags=False).fit(seed=1, jobs=1)


def scaling():
    rows = []
    for kind, size in (("days", 500), ("days", 5000), ("assets", 30)):
        seconds, megabytes = run_measured(__file__, kind, size)
        rows.append({"size": f"{size} {kind}", "seconds": seconds, "peak MB": megabytes})
    fits = [timed(lambda: paper_model(days, 1)[1].fit(chains=1, seed=1))[0] for days in (500, 5000)]  # noqa: B023
    show("Whole processes, on one core; the 30 assets have 1,260 days and four chains", rows, 1)
    print(f"\nThe fit alone, at ten times the days: {fits[1] / fits[0]:.1f} times the time")


if __name__ == "__main__":
    if sys.argv[1:2] in (["days"], ["assets"]):
        one_size(sys.argv[1], int(sys.argv[2]))
    else:
        options = arguments(__doc__)
        with threadpool_limits(1):
            against_the_yardstick()
        real_fit(options.data)
        scaling()
