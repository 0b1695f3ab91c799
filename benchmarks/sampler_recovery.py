"""Repeats the paper's simulation study, and extends it to a free rho and to Types II to IV."""

import warnings

import numpy as np
import pandas as pd
from common import arguments, show

from shmbs_model import SHMBSGARCH, simulate
from softinfo.parallel import Workers, map_tasks

PAPER = {
    **{f"beta[0, y{i + 1}, lag1]": value for i, value in enumerate((1.95, 1.77, 1.79))},
    **{f"beta[0, y{i + 1}, lag3]": value for i, value in enumerate((1.50, 1.66, 1.77))},
    **{f"beta[1, y{i + 1}, lag1]": value for i, value in enumerate((-1.52, -1.55, -1.38))},
    **{f"beta[1, y{i + 1}, lag2]": value for i, value in enumerate((3.93, 4.01, 3.96))},
    **{"level_var": 0.035, "slope_var": 0.069, "season_var": 0.037, "obs_var": 0.68},
    **{f"rho[y{i + 1}]": value for i, value in enumerate((0.61, 0.52, 0.51))},
}


def true_values(truth):
    values = {}
    for i, asset in enumerate(("y1", "y2", "y3")):
        for (regime, lag), value in np.ndenumerate(truth["beta"]):
            values[f"beta[{regime}, {asset}, lag{lag + 1}]"] = value
        values |= {
            f"{name}[{asset}]": truth[name] for name in ("level_var", "slope_var", "season_var", "slope_mean")
        }
        values |= {f"rho[{asset}]": truth["rho"][i], f"obs_cov[{asset}, {asset}]": truth["obs_var"]}
        values |= {f"obs_cov[{asset}, y{j + 1}]": 0.0 for j in range(i + 1, 3)}
    for signal in ("hard", "soft"):
        values |= {f"q_{signal}[lower]": truth["levels"][0], f"q_{signal}[upper]": truth["levels"][1]}
    return pd.Series(values)


def replicate(task):
    regime, rho_is_given, seed = task
    warnings.simplefilter("ignore")
    drawn = simulate(regime, seed=seed)
    rho = tuple(drawn.truth["rho"]) if rho_is_given else None
    options = {"hard": drawn.hard, "regime": regime, "lags": 3, "cross_lags": False, "rho": rho}
    found = SHMBSGARCH(drawn.returns, drawn.soft, **options).fit(1, 0, 1, jobs=1).settings["season"]
    fit = SHMBSGARCH(drawn.returns, drawn.soft, season=4, **options).fit(chains=1, seed=seed, jobs=1)
    table = fit.diagnostics.assign(truth=true_values(drawn.truth)).dropna(subset="truth")
    table["covered"] = (table["q05"] <= table["truth"] + 1e-9) & (table["truth"] - 1e-9 <= table["q95"])
    chosen = (fit.posterior["beta"] != 0).mean(("chain", "draw")).to_numpy() > 0.5
    facts = {
        "right predictors %": (chosen == (np.array(drawn.truth["beta"]) != 0)[:, None]).all(),
        "season found unaided, % of series": found.count(4) / 3,
        "right regime, % of days": ((fit.regime_probability() > 0.5) == drawn.regime).mean(),
    }
    return table[["truth", "mean", "covered"]], facts


def study(regime, rho_is_given, replications):
    tasks = [(regime, rho_is_given, seed) for seed in range(replications)]
    tables, facts = zip(*map_tasks(replicate, tasks, Workers()), strict=True)
    table = pd.concat(tables).reset_index()
    # The paper shares each variance between the series.
    names = table["parameter"].str.replace(r"obs_cov\[(y.), \1\]", "obs_var", regex=True)
    names = names.str.replace(r"obs_cov.*", "obs_cov off the diagonal", regex=True)
    table["parameter"] = names.str.replace(r"(_var|_mean)\[.*", r"\1", regex=True)
    return table.groupby("parameter").mean(), 100 * pd.DataFrame(facts).mean()


def overview(regime, rho_is_given, table, facts):
    error = (table["mean"] - table["truth"]).abs()
    worst = {
        name: error[error.index.str.startswith(start)].max()
        for name, start in (("beta", "beta"), ("levels", "q_"), ("obs_var", "obs_var"))
    }
    label = {"type": regime, "rho": "given" if rho_is_given else "free"}
    return (
        label
        | {name: f"{value:.1f}" for name, value in facts.items()}
        | {f"worst bias of {name}": value for name, value in worst.items()}
    )


def main():
    replications = arguments(__doc__, replications=100).replications
    runs = [("I", True), ("I", False), ("II", True), ("III", True), ("IV", True)]
    results = {run: study(*run, replications if run[0] == "I" else replications // 4) for run in runs}
    given, free = results["I", True][0], results["I", False][0]
    table = pd.DataFrame({"truth": given["truth"], "paper": pd.Series(PAPER)}).assign(
        **{"mean, rho given": given["mean"], "coverage": given["covered"]},
        **{"mean, rho free": free["mean"], "coverage, rho free": free["covered"]},
    )
    show(f"Type I, {replications} replications, 90% intervals", table.rename_axis("parameter").reset_index())
    show(
        "All types; II to IV have a quarter of the replications",
        [overview(*run, *result) for run, result in results.items()],
    )


if __name__ == "__main__":
    main()
