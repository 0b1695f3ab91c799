"""Finds a season's length from the periodogram. "None" is the usual answer for returns."""

import dataclasses
import itertools
from typing import Any

import numpy as np
from scipy.special import gammaincc

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.regimes.rules import RegimeIndicator
from shmbs_model.structural.design import Design
from shmbs_model.structural.priors import regression_residuals

LONGEST = 24
_FALSE_ALARM = 0.001  # for all lengths together
_NEIGHBOURS = 20  # frequencies on each side that set the background


def with_seasons(design: Design, indicator: RegimeIndicator | None) -> Design:
    """With each "auto" season replaced by the length found, or by None."""
    given: Any = design.settings.season
    lengths = []
    residuals = _rough_residuals(design, indicator) if "auto" in given or True in given else None
    for i, length in enumerate(given):
        if residuals is not None and (length == "auto" or length is True):
            length = find_season(residuals[i])
        if length and 2 * length > np.isfinite(design.y[:, i]).sum():
            raise InputError(
                f"A season of {length} days needs at least {2 * length} days. Give more, or shorten it."
            )
        lengths.append(length if length and length > 1 else None)
    return dataclasses.replace(design, settings=dataclasses.replace(design.settings, season=tuple(lengths)))


def _rough_residuals(design: Design, indicator: RegimeIndicator | None) -> Array:
    """assets x days, under the best of a few thresholds. One regression for both regimes could drown a season."""
    paths = [np.zeros(len(design.y))]
    if indicator:
        switch = design.switch(indicator)
        pairs = itertools.combinations(np.linspace(0.1, 0.9, 9), 2)
        paths += [switch.path(np.array([pair] * len(switch.values)))[:-1] for pair in pairs]

    def under(path: Array, assets: slice) -> Array:
        split = np.dstack(
            [design.predictor_values[assets, :-1] * (path == regime)[:, None] for regime in np.unique(path)]
        )
        return np.array([regression_residuals(y, x) for y, x in zip(design.y.T[assets], split, strict=True)])

    # The assets share one path, so a few of them are enough to choose it.
    best = min(paths, key=lambda path: np.nanmean(np.abs(np.diff(under(path, slice(3))))))
    return under(best, slice(None))


def find_season(series: Array) -> int:
    """The length whose harmonics stand out most above their background, or 0 when none does."""
    changes = np.diff(series)  # removes a trend
    changes = changes - np.nanmean(changes)
    # Clip wild days: a crash and its rebound would look like a short season.
    limit = 3 * np.nanstd(changes)
    changes = np.nan_to_num(np.clip(changes, -limit, limit))
    days = len(changes)
    lengths = range(2, min(LONGEST, days // 8) + 1)
    if not lengths or not changes.any():
        return 0
    surprise = {length: _surprise(changes, length) for length in lengths}
    best = max(surprise, key=surprise.__getitem__)
    return best if surprise[best] > -np.log(_FALSE_ALARM / len(lengths)) else 0


def _surprise(changes: Array, length: int) -> float:
    """Minus the log chance that noise puts this much power at the harmonics of `length`."""
    # Whole seasons only, so that the harmonics fall on the periodogram's own frequencies.
    seasons = len(changes) // length
    power = np.abs(np.fft.rfft(changes[-seasons * length :])) ** 2
    total, shape = 0.0, 0.0
    for peak in range(seasons, len(power), seasons):
        near = np.arange(max(peak - _NEIGHBOURS, 1), min(peak + _NEIGHBOURS + 1, len(power)))
        near = near[near % seasons != 0]
        background = max(float(power[near].mean()), 1e-12 * power.mean())
        # The last frequency has one degree of freedom, the others two. The logarithm allows for
        # the background being an estimate.
        half_df = 0.5 if 2 * peak == seasons * length else 1.0
        total += (len(near) + half_df - 1) * np.log1p(half_df * power[peak] / (len(near) * background))
        shape += half_df
    chance = gammaincc(shape, total)
    return float(-np.log(chance) if chance > 0 else total - (shape - 1) * np.log(total))
