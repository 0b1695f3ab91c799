"""The chains' arrays as labelled datasets in the user's units, and back for forecasting."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.draws import BOUNDS, SAMPLE, thinned
from shmbs_model.structural.design import Design
from shmbs_model.structural.sampler.chain import Chain
from shmbs_model.structural.sampler.problem import Problem
from shmbs_model.structural.sampler.structure import COMPONENTS, PARAMETERS, VARIANCES, with_constants


def collect(chains: list[Chain], design: Design, problem: Problem) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior of the parameters, and what is known of each training day."""
    draws = {name: np.stack([chain.draws[name] for chain in chains]) for name in chains[0].draws}
    unit, by_asset = design.unit, (*SAMPLE, "asset")
    variables: dict[str, Any] = {
        "beta": ((*SAMPLE, "regime", "asset", "predictor"), draws["beta"] * _beta_unit(design))
    }
    for s, signal in enumerate(problem.switch.values if problem.switch else ()):
        variables[f"q_{signal}"] = ((*SAMPLE, "bound"), draws["levels"][:, :, s])
    if problem.blend:
        variables["news_weight"] = (by_asset, draws["mix"][..., :-1])
        if problem.mix_prior.rate_mean:
            variables["news_rate"] = (SAMPLE, draws["mix"][..., -1])
    parameters = draws["parameters"] * _parameter_unit(design)
    has_cycle = any(has.period for has in problem.components)
    for slot, name in enumerate(PARAMETERS):
        if has_cycle or name not in ("cycle_var", "damping"):
            variables[name] = (by_asset, parameters[..., slot])
    variables["slope_mean"] = (by_asset, draws["slope_mean"] * unit)
    covariance = np.linalg.inv(draws["obs_precision"])
    covariance = (covariance + covariance.swapaxes(-1, -2)) / 2 * _covariance_unit(design)
    if problem.covariances > 1:
        variables["obs_cov"] = ((*SAMPLE, "regime", "asset", "asset_other"), covariance)
    else:
        variables["obs_cov"] = ((*by_asset, "asset_other"), covariance[:, :, 0])
    if problem.df_prior:
        variables["df"] = (SAMPLE, draws["df"])

    assets = list(design.history.assets)
    sample = {name: np.arange(size) for name, size in zip(SAMPLE, draws["df"].shape, strict=True)}
    labels = {
        "regime": np.arange(problem.regimes),
        "asset": assets,
        "asset_other": assets,
        "predictor": np.array([predictor.name for predictor in design.predictors], dtype=str),
        **({"bound": BOUNDS} if problem.switch else {}),
    }
    mean, square = np.mean([chain.moments for chain in chains], axis=0)
    by_day = ("component", "date", "asset")
    daily = {
        "regime_path": ((*SAMPLE, "date"), draws["path"][:, :, :-1]),
        "next_regime": (SAMPLE, draws["path"][:, :, -1]),
        "mean": (by_day, mean * unit),
        "sd": (by_day, np.sqrt(np.maximum(square - mean**2, 0)) * unit),
    }
    days = {"date": design.history.days.to_numpy(), "component": [*COMPONENTS, "regression", "fitted"]}
    return xr.Dataset(variables, sample | labels), xr.Dataset(daily, sample | days | {"asset": assets})


class Draws(NamedTuple):
    """Some of the posterior's draws, in the sampler's units but for `beta`'s predictors."""

    beta: Array  # draws x regimes x assets x predictors
    parameters: Array  # draws x assets x SLOTS
    obs_cov: Array  # draws x regimes x assets x assets
    df: Array
    levels: Array  # draws x signals x 2
    path: Array  # draws x (training days + 1)
    mix: Array  # draws x (each asset's share of news, then the rate); NaN where the weight is fixed


def take_draws(posterior: xr.Dataset, daily: xr.Dataset, design: Design, most: int) -> Draws:
    chosen = thinned(posterior.sizes["chain"] * posterior.sizes["draw"], most)
    places = np.unravel_index(chosen, (posterior.sizes["chain"], posterior.sizes["draw"]))
    found = {str(name): values.to_numpy()[places] for name, values in posterior.items()}
    regimes, assets = found["beta"].shape[1:3]
    parameters = np.stack([found.get(name, np.zeros((len(chosen), assets))) for name in PARAMETERS], axis=-1)
    covariance = found["obs_cov"].reshape(len(chosen), -1, assets, assets) / _covariance_unit(design)
    levels = [found[name] for name in ("q_hard", "q_soft") if name in found]
    return Draws(
        beta=found["beta"] / design.unit[:, None],
        parameters=with_constants(parameters / _parameter_unit(design)),
        obs_cov=np.repeat(covariance, regimes // covariance.shape[1], axis=1),
        df=found.get("df", np.full(len(chosen), np.inf)),
        levels=np.stack(levels, axis=1) if levels else np.empty((len(chosen), 0, 2)),
        path=np.column_stack(
            [daily["regime_path"].to_numpy()[places], daily["next_regime"].to_numpy()[places]]
        ),
        mix=mixes(posterior)[places],
    )


def mixes(posterior: xr.Dataset) -> Array:
    """chains x draws x mix, as `Blend` takes it."""
    shares = posterior.get("news_weight", np.nan * posterior["rho"]).to_numpy()
    rate = posterior["news_rate"].to_numpy() if "news_rate" in posterior else np.zeros(shares.shape[:2])
    return np.dstack([shares, rate])


def _beta_unit(design: Design) -> Array:
    return design.unit[:, None] / design.predictor_unit


def _parameter_unit(design: Design) -> Array:
    return np.where(np.arange(len(PARAMETERS)) < VARIANCES, np.square(design.unit)[:, None], 1.0)


def _covariance_unit(design: Design) -> Array | float:
    # Under GARCH errors the volatility carries the units.
    return 1.0 if design.settings.errors == "garch" else np.outer(design.unit, design.unit)
