"""Convergence of any model's chains: R-hat and effective sample size, by ArviZ."""

import numpy as np
import pandas as pd
import xarray as xr

HIGHEST_RHAT = 1.05
FEWEST_EFFECTIVE = 100
_FEWEST_DRAWS = 8


def diagnose(posterior: xr.Dataset) -> pd.DataFrame:
    """A row for each parameter. One that never varies has no R-hat and no effective sample size."""
    from arviz_stats.base import array_stats

    names, blocks = [], []
    for name, variable in posterior.items():
        labels = [variable[dimension].to_numpy() for dimension in variable.dims[2:]]
        for place in np.ndindex(variable.shape[2:]):
            inside = ", ".join(str(labels[axis][i]) for axis, i in enumerate(place))
            names.append(f"{name}[{inside}]" if inside else str(name))
        blocks.append(variable.to_numpy().reshape(*variable.shape[:2], -1).transpose(2, 0, 1))
    values = np.concatenate(blocks).astype(float)
    low, high = np.quantile(values, [0.05, 0.95], axis=(1, 2))
    table = pd.DataFrame(
        {"mean": values.mean(axis=(1, 2)), "sd": values.std(axis=(1, 2)), "q05": low, "q95": high},
        index=pd.Index(names, name="parameter"),
    ).assign(ess=np.nan, r_hat=np.nan)
    varies = np.ptp(values, axis=(1, 2)) > 1e-12 * np.abs(values).max(axis=(1, 2))
    if values.shape[2] >= _FEWEST_DRAWS and varies.any():
        # A covariance matrix holds most of a large model's parameters, and each of them twice.
        copies, _ = pd.factorize(pd.Series([row.tobytes() for row in values[varies]]))
        moving = values[np.flatnonzero(varies)[np.unique(copies, return_index=True)[1]]]
        half = values.shape[2] // 2
        compared = moving if values.shape[1] > 1 else moving[:, 0, : 2 * half].reshape(-1, 2, half)
        with np.errstate(all="ignore"):
            table.loc[varies, "ess"] = array_stats.ess(moving)[copies]
            table.loc[varies, "r_hat"] = array_stats.rhat(compared)[copies]
    return table


def convergence_line(table: pd.DataFrame) -> str:
    if table["r_hat"].isna().all():
        return "too few draws to judge"
    return (
        f"highest R-hat {table['r_hat'].max():.3f} ({table['r_hat'].idxmax()}); "
        f"lowest effective sample size {table['ess'].min():,.0f} ({table['ess'].idxmin()})"
    )


def convergence_problem(table: pd.DataFrame, draws: int, burn: int) -> str | None:
    """What is wrong and what to do about it, or None."""
    if table["r_hat"].max() < HIGHEST_RHAT and table["ess"].min() >= FEWEST_EFFECTIVE:
        return None
    return (
        f"The chains may not have converged: {convergence_line(table)}. R-hat should be under "
        f"{HIGHEST_RHAT} and the effective sample size at least {FEWEST_EFFECTIVE}. Run longer, such as "
        f"--draws {max(4 * draws, 1000)} --burn {max(4 * burn, 500)}, or simplify the model with fewer lags "
        "or a fixed rho."
    )
