"""A long-run correlation matrix that is sound for many assets, and still right for a tight hedge.

Pulling every correlation towards one value would make a hedge of two near-equal assets look many times too
risky. So each eigenvalue is replaced by the variance that its direction has on days left out.
"""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from shmbs_model.base.compiled import Array

_FOLDS = 10
_TIGHT = 0.95  # the correlation from which a pair is modelled by its spread
_FEWEST_SHARED = 15  # days that a pair needs for a correlation of its own
_MOST_NEIGHBOURS = 10
_LEAST_VARIANCE = 1e-10


def shrunk_correlation(residuals: Array) -> Array:
    """A positive definite correlation of days x assets residuals with mean 0, whatever is missing."""
    values = without_gaps(residuals)
    if len(values) < _FOLDS:
        return np.eye(residuals.shape[1])
    mixing = _spreads_to_assets(values.T @ values / len(values))
    spreads = np.linalg.solve(mixing, values.T).T
    return as_correlation(mixing @ as_correlation(_cross_validated(spreads)) @ mixing.T)


def as_correlation(covariance: Array) -> Array:
    sd = np.sqrt(np.diagonal(covariance))
    return covariance / np.outer(sd, sd)


def without_gaps(residuals: Array) -> Array:
    """The days with any value, at unit variance. A gap is drawn from a regression on the closest assets.

    Zeros in the gaps would weaken the correlations of an asset that listed late.
    """
    values = np.array(residuals[~np.isnan(residuals).all(axis=1)], dtype=float)
    seen, rng = ~np.isnan(values), np.random.default_rng(0)
    values = _unit_variance(values)
    closeness = np.abs(_pairwise(values))
    for asset in np.argsort(-seen.sum(axis=0), kind="stable"):
        gaps = np.flatnonzero(~seen[:, asset])
        if not len(gaps):
            continue
        order = np.argsort(-closeness[asset], kind="stable")
        order = order[closeness[asset, order] > 0]
        at_hand = ~np.isnan(values[np.ix_(gaps, order)])
        at_hand &= at_hand.cumsum(axis=1) <= min(_MOST_NEIGHBOURS, seen[:, asset].sum() // _FEWEST_SHARED)
        alike: dict[bytes, list[int]] = {}
        for day, chosen in zip(gaps.tolist(), at_hand, strict=True):
            alike.setdefault(chosen.tobytes(), []).append(day)
        for key, days in alike.items():
            others = values[:, order[np.frombuffer(key, bool)]]
            shared = seen[:, asset] & ~np.isnan(others).any(axis=1)
            slopes, sd = _regression(others[shared], values[shared, asset])
            values[days, asset] = others[days] @ slopes + sd * rng.standard_normal(len(days))
    return _unit_variance(values)


def _unit_variance(values: Array) -> Array:
    variance = np.nansum(np.square(values), axis=0) / np.maximum(np.sum(~np.isnan(values), axis=0), 1)
    return values / np.sqrt(np.where(variance > 0, variance, np.nan))


def _pairwise(values: Array) -> Array:
    """Each pair's correlation on the days that both have, or 0 if these are too few."""
    seen, filled = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    squares = np.square(filled).T @ seen
    found = filled.T @ filled / np.sqrt(np.maximum(squares * squares.T, _LEAST_VARIANCE))
    return np.where(seen.T @ seen >= _FEWEST_SHARED, found, 0.0)


def _regression(others: Array, own: Array) -> tuple[Array, float]:
    spare = len(own) - others.shape[1]
    if spare < _FEWEST_SHARED // 2:
        return np.zeros(others.shape[1]), 1.0
    slopes = np.linalg.lstsq(others, own, rcond=1e-8)[0]
    return slopes, float(np.sqrt(np.sum(np.square(own - others @ slopes)) / spare))


def _spreads_to_assets(correlation: Array) -> Array:
    """The matrix that rebuilds the assets when, of each tight pair, one is replaced by the pair's spread.

    With more assets than days, a pair's small eigenvalue would be lost among those that are 0 by chance.
    """
    size, mixing = np.abs(correlation), np.eye(len(correlation))
    forest = minimum_spanning_tree(np.triu(np.where(size >= _TIGHT, 2 - size, 0.0), 1))
    placed: set[int] = set()
    for root in forest.nonzero()[0]:
        if root not in placed:
            order, parents = breadth_first_order(forest, root, directed=False)
            placed.update(order)
            for asset in order[1:]:
                slope = correlation[asset, parents[asset]]
                mixing[asset] = slope * mixing[parents[asset]]
                mixing[asset, asset] = np.sqrt(max(1 - slope**2, _LEAST_VARIANCE))
    return mixing


def _cross_validated(values: Array) -> Array:
    moments, held_out = values.T @ values, np.zeros(values.shape[1])
    for fold in range(_FOLDS):
        part = values[fold::_FOLDS]
        directions = np.linalg.eigh(moments - part.T @ part)[1]
        held_out += np.square(part @ directions).sum(axis=0) / len(values)
    # Directions that the other days do not span are arbitrary, so they share one variance.
    if (unspanned := values.shape[1] - len(values) + len(values[::_FOLDS])) > 0:
        held_out[:unspanned] = held_out[:unspanned].mean()
    variances = np.maximum(isotonic_regression(held_out).x, _LEAST_VARIANCE)
    directions = np.linalg.eigh(moments)[1]
    return directions * variances @ directions.T
