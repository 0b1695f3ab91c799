"""The observation noise: each day's likelihood, heavy tails, missing values and the covariance.

Heavy tails are a multivariate t with covariance `obs_cov`, written as a normal whose covariance is
divided by a daily weight ~ Gamma(df / 2, rate (df - 2) / 2).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.structural.sampler.gaussian import backward_draw, forward_solve
from shmbs_model.structural.sampler.problem import Problem, State


class Misfit(NamedTuple):
    """Of each day's observed errors: regimes x days, or days once a path is chosen."""

    distance: Array  # squared Mahalanobis
    log_determinant: Array  # of their covariance


def misfit(errors: Array, precision: Array) -> Misfit:
    """From regimes x days x series errors over their volatility, NaN where missing."""
    return Misfit(*_misfit(np.ascontiguousarray(errors), precision))


def day_log_likelihood(fit: Misfit, observed: Array, df: float) -> Array:
    """Up to terms that are the same under both regimes. `observed` counts each day's values."""
    kernel_term = fit.distance if math.isinf(df) else (df + observed) * np.log1p(fit.distance / (df - 2))
    return -(fit.log_determinant + kernel_term) / 2


def draw_tails(
    rng: np.random.Generator,
    state: State,
    distance: Array,
    observed: Array,
    prior: tuple[float, float],
    walker: AdaptiveMetropolis,
) -> None:
    """The degrees of freedom with the weights integrated out, then the weights."""
    start = np.array([math.log(state.df - 2)])
    point, _ = walker.step(rng, start, lambda x: _df_log_density(x[0], distance, observed, *prior), 2)
    walker.learn(point)
    state.df = 2 + math.exp(point[0])
    state.weights = 2 * rng.standard_gamma((state.df + observed) / 2) / (state.df - 2 + distance)


def fill_missing(rng: np.random.Generator, problem: Problem, state: State) -> None:
    """Draw the errors that are NaN, given the same day's others."""
    standard = np.ascontiguousarray(state.errors / problem.volatility)
    missing = int(np.isnan(standard).sum())
    if missing:
        _fill(standard, state.obs_precision, state.regime, state.weights, rng.standard_normal(missing))
        state.errors = standard * problem.volatility


def draw_covariance(rng: np.random.Generator, problem: Problem, state: State) -> None:
    standard = state.errors * np.sqrt(state.weights)[:, None] / problem.volatility
    for c in range(problem.covariances):
        own = standard[state.regime == c] if problem.covariances > 1 else standard
        state.obs_precision[c] = draw_precision(
            rng, problem.obs_df + len(own), problem.obs_scale + own.T @ own
        )


def evidence_of_paths(problem: Problem, errors: Array, weights: Array) -> Callable[[Array], float]:
    """The log likelihood of a regime path with each regime's covariance integrated out, up to a constant.

    `errors` is regimes x days x series, with no gaps.
    """
    standard = errors * np.sqrt(weights)[:, None] / problem.volatility
    products = (standard[..., None] * standard[..., None, :]).transpose(0, 2, 3, 1).copy()
    total = products[0].sum(axis=-1)
    return lambda path: _wishart_evidence(products, total, path, problem.obs_df, problem.obs_scale)


@kernel
def _wishart_evidence(products: Array, total: Array, path: Array, df: float, scale: Array) -> float:
    _, series, _, days = products.shape
    scatter = np.empty((2, series, series))
    for a in range(series):
        for b in range(a + 1):
            leaving, joining = 0.0, 0.0
            for t in range(days):
                leaving += products[0, a, b, t] * path[t]
                joining += products[1, a, b, t] * path[t]
            scatter[0, a, b], scatter[1, a, b] = scale[a, b] + total[a, b] - leaving, scale[a, b] + joining
    ones, result = path[:days].sum(), 0.0
    for regime in range(2):
        freedom = df + (ones if regime else days - ones)
        result -= freedom / 2 * forward_solve(scatter[regime], np.zeros(series), series)
        for a in range(series):
            result += math.lgamma((freedom - a) / 2)
    return result


def draw_precision(rng: np.random.Generator, df: float, scale: Array) -> Array:
    """The inverse of an inverse Wishart draw, by Bartlett's method: SciPy's costs more than a sweep's block."""
    size = len(scale)
    return _bartlett(scale.copy(), rng.chisquare(df - np.arange(size)), rng.standard_normal((size, size)))


@kernel
def _bartlett(scale: Array, chi_squares: Array, normals: Array) -> Array:
    size = len(scale)
    forward_solve(scale, np.zeros(size), size)
    result = np.zeros((size, size))
    for j in range(size):
        normals[j, :j] = 0.0
        normals[j, j] = math.sqrt(chi_squares[j])
        column = np.zeros(size)
        backward_draw(scale, column, normals[j], size)
        for a in range(size):
            for b in range(size):
                result[a, b] += column[a] * column[b]
    return result


@kernel
def _df_log_density(log_excess: float, distance: Array, observed: Array, shape: float, rate: float) -> float:
    excess = math.exp(log_excess)
    df = excess + 2
    total, count, constant = shape * log_excess - rate * excess, -1, 0.0
    for t in range(len(distance)):
        if observed[t] != count:
            count = observed[t]
            constant = math.lgamma((df + count) / 2) - math.lgamma(df / 2) - count / 2 * log_excess
        total += constant - (df + count) / 2 * math.log1p(distance[t] / excess)
    return total


@kernel
def _condition_on_observed(
    errors: Array, precision: Array, missing: Array, block: Array, linear: Array
) -> tuple[int, float]:
    """Factor the Gaussian of one day's missing errors; return their count and its log determinant."""
    count = 0
    for i in range(len(errors)):
        if math.isnan(errors[i]):
            missing[count] = i
            count += 1
    for a in range(count):
        linear[a] = 0.0
        for j in range(len(errors)):
            linear[a] -= 0.0 if math.isnan(errors[j]) else precision[missing[a], j] * errors[j]
        for b in range(count):
            block[a, b] = precision[missing[a], missing[b]]
    return count, forward_solve(block, linear, count)


@kernel
def _misfit(errors: Array, precision: Array) -> tuple[Array, Array]:
    regimes, days, series = errors.shape
    distance, log_determinant = np.empty((regimes, days)), np.empty((regimes, days))
    missing, block, linear = np.empty(series, np.int64), np.empty((series, series)), np.zeros(series)
    known = np.empty(series)
    for r in range(regimes):
        own = precision[min(r, len(precision) - 1)]
        whole = -forward_solve(own.copy(), np.zeros(series), series)
        for t in range(days):
            total, part, complete = 0.0, 0.0, True
            for a in range(series):
                gap = math.isnan(errors[r, t, a])
                known[a], complete = 0.0 if gap else errors[r, t, a], complete and not gap
            for a in range(series):
                for b in range(series):
                    total += known[a] * own[a, b] * known[b]
            if not complete:
                count, part = _condition_on_observed(errors[r, t], own, missing, block, linear)
                for a in range(count):
                    total -= linear[a] ** 2
            distance[r, t], log_determinant[r, t] = total, whole + part
    return distance, log_determinant


@kernel
def _fill(errors: Array, precision: Array, regime: Array, weights: Array, normals: Array) -> None:
    series = errors.shape[1]
    missing, block, linear = np.empty(series, np.int64), np.empty((series, series)), np.empty(series)
    used = 0
    for t in range(len(errors)):
        own = precision[min(regime[t], len(precision) - 1)]
        count, _ = _condition_on_observed(errors[t], own, missing, block, linear)
        for a in range(count):
            normals[used + a] /= math.sqrt(weights[t])
        backward_draw(block, linear, normals[used:], count)
        for a in range(count):
            errors[t, missing[a]] = linear[a]
        used += count
