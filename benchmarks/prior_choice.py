"""Measures the defaults for returns on the prices of 2005 to 2015, which the paper's study does not use."""

from common import arguments, show

from connectors import read_returns
from shmbs_model import run_backtest
from shmbs_model.volatility.garch import GarchSpec, fit_garch

# Each choice changes one thing from here: the defaults, but with the vague slab throughout.
BASE = {"draws": 300, "burn": 200, "chains": 1, "slab_weight": 0.01, "slab_ridge": 0.01}
LOOSE_TREND = {"level_scale": 1.0, "slope_scale": 1.0, "start_scale": 10.0, "slope_mean_scale": 10.0}
CHOICES = {
    "constant": {
        "defaults": {},
        "inverse gamma (0.01, 0.01 x 0.0001)": {"inverse_gamma": (0.01, 1e-6), **LOOSE_TREND},
        "the trend prior for any series": LOOSE_TREND,
        "trend scales x 5": {
            "level_scale": 0.1,
            "slope_scale": 0.05,
            "start_scale": 0.25,
            "slope_mean_scale": 0.1,
        },
    },
    "garch": {
        "base": {},
        "no shrinkage in the GARCH step": {"garch_shrinkage": 0},
        "shrinkage x 4": {"garch_shrinkage": 4},
        "GARCH step": {"volatility": "garch"},
        "EGARCH step": {"volatility": "egarch"},
        "symmetric t": {"distribution": "t"},
        "one covariance": {"regime_cov": False},
        "covariance prior of 10 days": {"obs_weight": 10},
        "covariance prior of 200 days": {"obs_weight": 200},
        "slab weight 1": {"slab_weight": 1},
        "slab weight 10 and ridge 0.5, the default": {"slab_weight": 10, "slab_ridge": 0.5},
        "slab weight 25": {"slab_weight": 25},
        "trend scales x 5": {
            "level_scale": 0.1,
            "slope_scale": 0.05,
            "start_scale": 0.25,
            "slope_mean_scale": 0.1,
        },
    },
}


def row(label, table):
    return {"setting": label, "R2 %": 100 * table["r2"].mean(), "log score": table["log_score"].mean()} | {
        f"hit {level}%": 100 * table[f"hit0{level}"].mean() for level in (1, 5)
    }


def main():
    returns = read_returns(arguments(__doc__).data / "prices").loc[:"2015"]
    fits = [
        {
            "equation": volatility,
            "asset": asset,
            **vars(fit_garch(series.dropna().to_numpy(), GarchSpec(volatility, "skewt"), asset)),
        }
        for volatility in ("garch", "gjr", "egarch")
        for asset, series in returns.items()
    ]
    shown = ("equation", "asset", "mean", "alpha", "gamma", "beta", "df", "skew")
    show("GARCH fits to all eleven years", [{name: fit[name] for name in shown} for fit in fits])
    baselines = run_backtest(returns, models="garch-t,gjr-skewt").table
    rows = [row(name, table) for name, table in baselines.groupby("model", sort=False)]
    for errors, choices in CHOICES.items():
        for label, options in choices.items():
            table = run_backtest(returns, models="I", errors=errors, **BASE | options).table
            rows.append(row(f"{errors}: {label}", table[table["model"] == "I"]))
    show("Type I, mean of the three indices", rows)


if __name__ == "__main__":
    main()
