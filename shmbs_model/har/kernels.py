"""The inner loops of HAR and HAR-GARCH. A row of `lags` is 1, then the series on the days before."""

import math

import numpy as np
from scipy.special import gammaln

from shmbs_model.base.compiled import Array, Cube, Matrix, Vector, bare_kernel, kernel
from shmbs_model.base.lanes import LANES, every, load, log, padded, store

_SCALE, _PHI = 3, 4
_DAYS_A_LOG = 16  # a logarithm costs more than all the rest of a day, so one serves the product of many


@kernel
def garch_moments(
    y: Array, lags: Array, path: Array, phi: Array, garch: Array, first: float
) -> tuple[Array, Array]:
    """Each day's mean and variance. `garch` is 2 x (omega, alpha, beta); `lags` may have a row more than y."""
    means, variances = np.empty(len(lags)), np.empty(len(lags))
    variance, square = first, first
    for t in range(len(lags)):
        regime, mean = path[t], 0.0
        for k in range(lags.shape[1]):
            mean += phi[regime, k] * lags[t, k]
        variance = garch[regime, 0] + garch[regime, 1] * square + garch[regime, 2] * variance
        means[t], variances[t] = mean, variance
        if t < len(y):
            square = (y[t] - mean) ** 2
    return means, variances


def log_likelihood(
    y: Array, lags: Array, paths: Array, phi: Array, garch: Array, first: float, df: Array
) -> Array:
    """HAR-GARCH's, with normal errors when `df` is infinite. With alpha = beta = 0 it is HAR's.

    `paths` is days x candidates. `phi`, `garch` and `df` start with that axis. In each, its length may be 1.
    """
    count, is_normal = max(paths.shape[1], len(phi), len(garch), len(df)), math.isinf(df[0])
    # For each regime: omega, alpha, beta, what a squared error is divided by, then phi. Candidates come last.
    values = np.ones((2, _PHI + phi.shape[2], padded(count)))
    values[:, :_SCALE, :count], values[:, _PHI:, :count] = garch.transpose(1, 2, 0), phi.transpose(1, 2, 0)
    values[:, _SCALE, :count] = 1.0 if is_normal else df - 2
    sums = np.empty((2, padded(count)))
    regimes = np.zeros((len(y), padded(paths.shape[1])))
    regimes[:, : paths.shape[1] if paths.shape[1] > 1 else LANES] = paths[: len(y)]
    _sum_days(y, lags, regimes, values, first, is_normal, sums)
    log_variances, misfit = sums[:, :count]
    if is_normal:
        return -(len(y) * math.log(2 * math.pi) + log_variances + misfit) / 2
    constant = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(math.pi * (df - 2)) / 2
    return len(y) * constant - (log_variances + (df + 1) * misfit) / 2


@bare_kernel
def _sum_days(
    y: Vector, lags: Matrix, regimes: Matrix, values: Cube, first: float, is_normal: bool, sums: Matrix
) -> None:
    has_many_paths = int(regimes.shape[1] > LANES)
    for group in range(values.shape[2] // LANES):
        place = group * LANES
        variance = square = every(first)
        log_variances = misfit = every(0.0)
        variance_product = tail_product = every(1.0)
        inverse_scale = 1.0 / load(values, (0, _SCALE, place))
        for t in range(len(y)):
            one = load(regimes, (t, place * has_many_paths))
            zero, error = 1.0 - one, every(y[t])
            for k in range(lags.shape[1]):
                error -= (
                    zero * load(values, (0, _PHI + k, place)) + one * load(values, (1, _PHI + k, place))
                ) * lags[t, k]
            omega = zero * load(values, (0, 0, place)) + one * load(values, (1, 0, place))
            alpha = zero * load(values, (0, 1, place)) + one * load(values, (1, 1, place))
            beta = zero * load(values, (0, 2, place)) + one * load(values, (1, 2, place))
            variance, square = omega + alpha * square + beta * variance, error * error
            variance_product *= variance
            if is_normal:
                misfit += square / variance
            else:
                tail_product *= 1.0 + square * inverse_scale / variance
            if t % _DAYS_A_LOG == 0 or t + 1 == len(y):
                log_variances, misfit = log_variances + log(variance_product), misfit + log(tail_product)
                variance_product = tail_product = every(1.0)
        store(sums, (0, place), log_variances)
        store(sums, (1, place), misfit)
