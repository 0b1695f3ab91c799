"""Settings that were left open, filled in from the kind of data. A fit stores the filled values."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

import pandas as pd

from connectors.base.errors import InputError, suggest
from connectors.base.settings import Settings, option_name
from shmbs_model.base.settings import ModelSettings, Priors

Group = TypeVar("Group", bound=Settings)

_MODEL = {
    "constant": {"regime_cov": False, "volatility": "garch", "distribution": "t", "garch_shrinkage": 0.0},
    "garch": {"regime_cov": True, "volatility": "gjr", "distribution": "skewt", "garch_shrinkage": 1.0},
}

# A series of any kind may wander over its whole range. The mean of returns hardly moves, and a prior
# that lets it move has the trend chase noise. benchmarks/prior_choice.py measures these.
_ANY_SERIES = {
    "level_scale": 0.3,  # the data can hardly tell its noise from the slope's: benchmarks/prior_level.py
    "slope_scale": 1.0,
    "season_scale": 1.0,
    "cycle_scale": 0.5,
    "start_scale": 10.0,
    "slope_mean_scale": 10.0,
    "slab_weight": 0.01,
    "slab_ridge": 0.01,
    "obs_weight": 1.0,
    "obs_scale": 0.01,
}
_RETURNS = _ANY_SERIES | {
    "level_scale": 0.02,
    "slope_scale": 0.01,
    "season_scale": 0.02,
    "cycle_scale": 0.05,
    "start_scale": 0.05,
    "slope_mean_scale": 0.02,
    "obs_scale": 0.0001,  # more would swamp the spread between two series that move almost as one
}
# The ridge keeps two near-equal predictors from taking large, opposite coefficients in a small regime.
_RETURNS_WITH_GARCH_ERRORS = _RETURNS | {
    "slab_weight": 10.0,
    "slab_ridge": 0.5,
    "obs_weight": 50.0,
    "obs_scale": 1.0,
}

_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "trend": (lambda value: True, ""),
    "season": (lambda value: value in ("auto", None) or 0 <= value <= 366, "a length from 2 to 366"),
    "cycle": (lambda value: not value or value >= 2, "a period of at least 2 days"),
    "rho": (lambda value: value is None or 0 <= value < 1, "at least 0 and below 1"),
    "damping": (lambda value: value is None or 0 <= value < 1, "at least 0 and below 1"),
    "slope_mean": (lambda value: True, ""),
}


def filled_model(settings: ModelSettings, assets: pd.Index) -> ModelSettings:
    """With the defaults of its kind of errors, and one value for each asset where that can differ."""
    by_asset: dict[str, Any] = {name: _for_each_asset(settings, name, assets) for name in _RULES}
    return dataclasses.replace(_filled(settings, _MODEL[settings.errors]), **by_asset)


def filled_priors(priors: Priors, errors: str, are_returns: bool, predictors: int) -> Priors:
    defaults = _RETURNS_WITH_GARCH_ERRORS if errors == "garch" else _RETURNS if are_returns else _ANY_SERIES
    return _filled(priors, defaults | {"expected_predictors": min(1.0, max(predictors, 1) / 2)})


def _filled(settings: Group, defaults: dict[str, Any]) -> Group:
    left_open = {name: value for name, value in defaults.items() if getattr(settings, name) is None}
    return dataclasses.replace(settings, **left_open)


def _for_each_asset(settings: ModelSettings, name: str, assets: pd.Index) -> tuple[Any, ...]:
    given = getattr(settings, name)
    if isinstance(given, dict):
        by_name = {key.lower(): value for key, value in given.items()}
        for key in by_name.keys() - set(assets.str.lower()):
            raise InputError(
                f"{option_name(name)} names '{key}', which is not a series. {suggest(key, assets)}"
            )
        values = tuple(by_name.get(asset.lower(), getattr(ModelSettings(), name)) for asset in assets)
    else:
        values = given if isinstance(given, tuple) else (given,)
        values *= len(assets) if len(values) == 1 else 1
    settings.require(name, len(values) == len(assets), f"one value, or one for each of {len(assets)} series")
    holds, rule = _RULES[name]
    settings.require(name, all(map(holds, values)), rule)
    return values
