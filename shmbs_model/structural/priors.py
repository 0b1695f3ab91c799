"""Scales the priors to the training data, and hands the sampler its problem."""

from typing import Any

import numpy as np

from shmbs_model.base.compiled import Array, unit_free
from shmbs_model.mcmc.thresholds import LevelPrior
from shmbs_model.regimes.rules import RegimeIndicator
from shmbs_model.structural.design import Design
from shmbs_model.structural.sampler.problem import MixPrior, Problem, StatePrior
from shmbs_model.structural.sampler.structure import DAMPING, RHO, VARIANCES, Components

HALF_T_DF = 3.0


def build_problem(design: Design, priors: Any, indicator: RegimeIndicator | None) -> Problem:
    """`priors` is a filled `Priors`."""
    days, settings = design.history.training_days, design.settings
    y, volatility = design.y[:days], design.volatility[:days]
    predictors = np.ascontiguousarray(
        unit_free(design.predictor_values[:, :days] / design.predictor_unit[:, None])
    )
    series, _, count = predictors.shape
    components = components_of(design, priors)

    fixed = np.where([has.uses for has in components], np.nan, 0.0)
    for slot, given in ((RHO, settings.rho), (DAMPING, settings.damping)):
        fixed[:, slot] = np.where(np.isnan(fixed[:, slot]), np.array(given, dtype=float), 0.0)

    # The slab uses all days, whatever their regime, so it plays no part in the thresholds' update.
    gram = predictors.transpose(0, 2, 1) @ predictors / days
    gram[:, range(count), range(count)] = 1.0  # also for a predictor that is 0 throughout
    slab = priors.slab_weight * ((1 - priors.slab_ridge) * gram + priors.slab_ridge * np.eye(count))

    if settings.errors == "garch":
        guess = _second_moments((y - np.nanmean(y, axis=0)) / volatility)
    else:
        guess = np.diag([_noise_variance(y[:, i], predictors[i]) for i in range(series)])
    return Problem(
        y=y,
        predictors=predictors,
        volatility=volatility,
        components=components,
        fixed=fixed,
        state_priors=[_state_prior(priors, unit, days) for unit in design.unit],
        switch=design.switch(indicator) if indicator else None,
        level_prior=LevelPrior(priors.threshold_margin, priors.threshold_gap),
        slab_precision=slab,
        inclusion=min(priors.expected_predictors / max(count, 1), 1.0),
        obs_df=series + 1 + priors.obs_weight,
        obs_scale=priors.obs_weight * priors.obs_scale * guess,
        obs_guess=guess,
        regime_cov=bool(settings.regime_cov),
        df_prior=priors.df_prior if settings.errors == "garch" else None,
        blend=design.blend,
        mix_prior=MixPrior(
            priors.news_weight_prior, priors.news_rate_prior if settings.weight == "dynamic" else 0.0
        ),
    )


def components_of(design: Design, priors: Any) -> list[Components]:
    days = design.history.training_days
    settings: Any = design.settings
    # A predictor far from 0 shifts the series, and the level must be free to take that back.
    shifting = [
        k for k, p in enumerate(design.predictors) if p.source != "hard" or not design.hard_is_degarched
    ]
    result = []
    for i, unit in enumerate(design.unit):
        values = design.predictor_values[i][:days, shifting]
        varying = values[:, values.std(axis=0) > 1e-9 * np.abs(values.mean(axis=0))]
        shift_var = float(unit_free(np.sum(np.square(varying.mean(axis=0) / varying.std(axis=0))) / 4))
        start = 0.0 if design.garches else float(np.nanmean(design.y[:days, i]))
        slope = settings.slope_mean[i]
        result.append(
            Components(
                moving_level=bool(settings.trend[i]),
                slope=settings.trend[i] is True,
                season=int(settings.season[i] or 0),
                period=float(settings.cycle[i] or 0),
                level_start=(start, priors.start_scale**2 + shift_var),
                slope_mean=(0.0, (priors.slope_mean_scale / days) ** 2)
                if slope is None
                else (slope / unit, 0.0),
            )
        )
    return result


def _state_prior(priors: Any, unit: float, days: int) -> StatePrior:
    if priors.inverse_gamma:
        shape, scale = priors.inverse_gamma
        variances = [(shape, scale / unit**2)] * VARIANCES
    else:
        # Daily noise adds up over the sample, except in the cycle, which forgets.
        drifts = np.array([priors.level_scale, priors.slope_scale, priors.season_scale]) / np.sqrt(days)
        variances = [(sd, HALF_T_DF) for sd in (*drifts, priors.cycle_scale)]
    return StatePrior(
        np.array([*variances, priors.rho_prior, priors.damping_prior]), bool(priors.inverse_gamma)
    )


def regression_residuals(y: Array, predictors: Array) -> Array:
    """y less its regression on the predictors, fitted to daily changes so that a trend does not disturb it."""
    changes, moves = np.diff(y), np.diff(predictors, axis=0)
    known = ~np.isnan(changes)
    if not 0 < predictors.shape[1] < known.sum() / 4:
        return y
    changes, moves = changes[known], moves[known]
    slopes = np.linalg.lstsq(moves - moves.mean(axis=0), changes - changes.mean(), rcond=1e-8)[0]
    return y - predictors @ slopes


def _noise_variance(y: Array, predictors: Array) -> float:
    residuals = regression_residuals(y, predictors)
    return float(np.clip(np.diff(residuals[~np.isnan(residuals)]).var() / 2, 1e-12, 1.0))


def _second_moments(errors: Array) -> Array:
    """A positive definite covariance, whatever is missing and however few the days."""
    days, series = errors.shape
    sd = np.sqrt(np.nanmean(np.square(errors), axis=0))
    filled = np.nan_to_num(errors / sd)
    size = np.sqrt(np.sum(np.square(filled), axis=0))
    pull = series / (series + days)
    correlation = (1 - pull) * filled.T @ filled / np.outer(size, size) + pull * np.eye(series)
    return correlation * np.outer(sd, sd)
