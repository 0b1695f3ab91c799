"""The sampler's cost, against a state draw by statsmodels, its own second run, and the first release."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, run_measured, show, timed
from scipy.linalg import block_diag
from statsmodels.tsa.statespace.mlemodel import MLEModel
from threadpoolctl import threadpool_limits

from connectors import read_returns
from shmbs_model import SHMBSGARCH, simulate
from softinfo import build_index, score_news

RELEASE = "5bf436c"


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


def against_the_yardstick(options):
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


def real_fit(options):
    data = options.data
    returns = read_returns(data / "prices").loc["2019"]
    scores = score_news(str(data / "nyt" / "2019-*"), "djia,nasdaq,sox")
    index = build_index(scores, data / "epu" / "All_Daily_Policy_Data.csv")
    rows = []
    for errors in ("constant", "garch"):
        SHMBSGARCH(returns, index, errors=errors).fit(20, 20, seed=0)
        seconds, fit = timed(lambda: SHMBSGARCH(returns, index, errors=errors).fit(seed=1))  # noqa: B023
        rows.append({"errors": errors, "seconds": seconds, "highest R-hat": fit.diagnostics["r_hat"].max()})
    show("Three indices, 252 days, Type III, default settings, every core", rows)


def first_fit(options):
    """Numba's cache is empty the first time. Python's own is full both times, as it is after pip."""
    rows = []
    for errors in ("constant", "garch"):
        with tempfile.TemporaryDirectory() as folder:
            command = ["-c", "from softinfo.cli.main import main; main()", "fit", options.data / "prices"]
            command += ["--start", "2019-01-01", "--end", "2019-12-31", "--errors", errors, "--seed", 1]
            command += ["-o", Path(folder, "fit.nc")]
            first, second = (run_measured(*command, NUMBA_CACHE_DIR=folder)[0] for _ in range(2))
        rows.append({"errors": errors, "first, s": first, "second, s": second, "ratio": first / second})
    show("softinfo fit on three indices in 2019, as a whole process on every core", rows, 2)


def fit_assets(draws, burn):
    drawn = simulate("I", design="returns", days=1260, series=30, seed=1)
    SHMBSGARCH(drawn.returns, regime="I", cross_lags=False).fit(draws, burn, seed=1, jobs=1)


def thirty_assets(options):
    rows = []
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        for name, environment in (("the first release", {"PYTHONPATH": release}), ("now", {})):
            run_measured(__file__, "assets", 1, 1, **environment)  # compiles
            seconds, megabytes = run_measured(__file__, "assets", 1000, 500, **environment)
            rows.append({"version": name, "seconds": seconds, "peak MB": megabytes})
    show("Thirty assets over 1,260 days, as a whole process on one core", rows, 1)
    print(f"\nNow, against the first release: {rows[1]['seconds'] / rows[0]['seconds']:.2f}")


def more_days(options):
    paper_model(500, 0)[1].fit(20, 20, chains=1, seed=0)  # compiles
    fits = [timed(lambda: paper_model(days, 1)[1].fit(chains=1, seed=1))[0] for days in (500, 5000)]  # noqa: B023
    print(f"\nTen times the days take {fits[1] / fits[0]:.1f} times as long")


PARTS = {
    "sweep": against_the_yardstick,
    "real": real_fit,
    "first": first_fit,
    "days": more_days,
    "assets": thirty_assets,
}

if __name__ == "__main__":
    if sys.argv[1:2] == ["assets"]:
        fit_assets(*map(int, sys.argv[2:]))
    else:
        chosen = arguments(__doc__, parts=",".join(PARTS))
        with threadpool_limits(1):
            for part in chosen.parts.split(","):
                PARTS[part](chosen)
