"""The observation noise: each day's likelihood, heavy tails, missing values and the covariance.

Heavy tails are a multivariate t with covariance `obs_cov`, written as a normal whose covariance is
divided by a daily weight ~ Gamma(df / 2, rate (df - 2) / 2). Errors are series x days, over their volatility.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import gammaln

from shmbs_model.base.compiled import Array
from shmbs_model.mcmc.metropolis import AdaptiveMetropolis
from shmbs_model.structural.sampler.problem import Problem, State


class Misfit(NamedTuple):
    """Of each day's observed errors: regimes x days."""

    distance: Array  # squared Mahalanobis
    log_determinant: Array  # of their covariance


class _Holes(NamedTuple):
    """The days that lack the same number of series."""

    days: Array
    series: Array  # days x count
    patterns: Array  # the distinct rows of `series`
    pattern: Array  # each day's place among them

    def blocks(self, precision: Array) -> Array:
        """covariances x patterns x count x count: the precision of the missing errors given the others."""
        return precision[:, self.patterns[:, :, None], self.patterns[:, None, :]]


class Gaps:
    """Where values are missing. A day without any has the weight 0, and so plays no part."""

    def __init__(self, y: Array) -> None:
        missing = np.isnan(y)
        self.observed = np.sum(~missing, axis=1)
        self.is_active = self.observed > 0
        self._series, self._days = np.nonzero(missing.T)
        self._holes = []
        for count in np.setdiff1d(self.observed, [0, y.shape[1]]):
            days = np.flatnonzero(self.observed == count)
            series = np.nonzero(missing[days])[1].reshape(len(days), -1)
            patterns, pattern = np.unique(series, axis=0, return_inverse=True)
            self._holes.append(_Holes(days, series, patterns, pattern.ravel()))

    def misfit(self, errors: Array, precision: Array) -> Misfit:
        """Of regimes x series x days errors. It sets the missing ones to 0."""
        errors[:, self._series, self._days] = 0.0
        pull = precision @ errors
        distance = np.einsum("rit,rit->rt", errors, pull)
        log_determinant = np.zeros((1, len(self.observed)))  # one covariance is the same under both regimes
        if len(precision) > 1:
            log_determinant = -np.linalg.slogdet(precision)[1][:, None] * self.is_active
        for holes in self._holes:
            blocks, own = holes.blocks(precision), pull[:, holes.series, holes.days[:, None]]
            solved = (np.linalg.inv(blocks)[:, holes.pattern] @ own[..., None])[..., 0]
            distance[:, holes.days] -= np.vecdot(own, solved)
            log_determinant[:, holes.days] += np.linalg.slogdet(blocks)[1][:, holes.pattern]
        return Misfit(distance, log_determinant)

    def fill(self, rng: np.random.Generator, state: State) -> None:
        """Draw the missing errors, which stand at 0, given the same day's others."""
        for holes in self._holes:
            days, place = holes.days, (holes.series, holes.days[:, None])
            which = state.covariance_of_day()[days]
            pull = (state.obs_precision @ state.errors[:, days])[
                which[:, None], holes.series, np.arange(len(days))[:, None]
            ]
            covariances = np.linalg.inv(holes.blocks(state.obs_precision))
            noise = rng.standard_normal(pull.shape) / np.sqrt(state.weights[days, None])
            drawn = np.linalg.cholesky(covariances)[which, holes.pattern] @ noise[..., None]
            state.errors[place] = (drawn - covariances[which, holes.pattern] @ pull[..., None])[..., 0]


def day_log_likelihood(fit: Misfit, observed: Array, df: float) -> Array:
    """Up to terms that are the same under both regimes. `observed` counts each day's values."""
    kernel_term = fit.distance if math.isinf(df) else (df + observed) * np.log1p(fit.distance / (df - 2))
    return -(fit.log_determinant + kernel_term) / 2


class TailSampler:
    """The degrees of freedom with the weights integrated out, then the weights."""

    def __init__(self, gaps: Gaps, prior: tuple[float, float], burn: int) -> None:
        self._gaps, self._prior = gaps, prior
        self._counts, self._days = np.unique(gaps.observed, return_counts=True)
        self._walker = AdaptiveMetropolis(np.array([0.4]), burn, 4)

    def step(self, rng: np.random.Generator, state: State, distance: Array) -> None:
        (shape, rate), counts, observed = self._prior, self._counts, self._gaps.observed

        def log_density(points: Array) -> Array:
            excess = np.exp(np.clip(points, -50, 50))  # of df over 2
            constant = gammaln((excess + 2 + counts) / 2) - gammaln(excess / 2 + 1) - counts / 2 * points
            misfit = np.vecdot(excess + 2 + observed, np.log1p(distance / excess))
            return (shape * points - rate * excess)[:, 0] + constant @ self._days - misfit / 2

        point = self._walker.step(rng, np.array([math.log(state.df - 2)]), log_density)
        self._walker.learn(point)
        state.df = 2 + math.exp(point[0])
        draw_weights(rng, state, distance, observed)


def draw_weights(rng: np.random.Generator, state: State, distance: Array, observed: Array | int) -> None:
    gammas = rng.standard_gamma((state.df + observed) / 2, len(distance))
    state.weights = 2 * gammas / (state.df - 2 + distance) * (state.weights > 0)


def draw_covariance(rng: np.random.Generator, problem: Problem, state: State) -> None:
    weights = [state.weights]
    if problem.covariances > 1:
        in_one = state.weights * state.regime
        weights = [state.weights - in_one, in_one]
    for c, own in enumerate(weights):
        scatter = problem.obs_scale + (state.errors * own) @ state.errors.T
        state.obs_precision[c] = draw_precision(rng, problem.obs_df + np.count_nonzero(own), scatter)


def draw_precision(rng: np.random.Generator, df: float, scale: Array) -> Array:
    """The inverse of an inverse Wishart draw, by Bartlett's method: SciPy's costs more than a whole block."""
    size = len(scale)
    factor = rng.standard_normal((size, size))
    factor *= _below_diagonal(size)
    factor.flat[:: size + 1] = [math.sqrt(rng.chisquare(df - row)) for row in range(size)]
    root = lapack.dtrtrs(lapack.dpotrf(scale)[0], factor)[0]
    return root.dot(root.T)


@functools.cache
def _below_diagonal(size: int) -> Array:
    return np.tri(size, k=-1)
