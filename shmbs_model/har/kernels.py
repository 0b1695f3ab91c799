"""The inner loops of HAR and HAR-GARCH. A row of `lags` is 1, then the series on the days before."""

import math

import numpy as np

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.regimes.hysteresis import scan


@kernel
def regime_path(driver: Array, lower: float, upper: float) -> Array:
    """`driver` is already lagged. A missing value fires no rule."""
    shape = (1, len(driver))
    return scan((driver <= lower).reshape(shape), (driver > upper).reshape(shape), 1)[0]


@kernel
def regime_sums(products: Array, total: Array, path: Array) -> Array:
    """2 x columns: the sum of each row of `products` over the days of each regime."""
    sums = np.empty((2, len(total)))
    for k in range(len(total)):
        ones = 0.0
        for t in range(products.shape[1]):
            ones += products[k, t] * path[t]
        sums[0, k], sums[1, k] = total[k] - ones, ones
    return sums


@kernel
def conjugate_factor(sums: Array, terms: int, width: int, precision: Array, scale: float) -> Array:
    """The Cholesky factor of [[Z'Z + prior, Z'y], [y'Z, y'y + 2 scale]] for the first `terms` columns.

    `sums` is the lower triangle, by rows, of the products of `width` columns and then y.
    """
    factor = np.zeros((terms + 1, terms + 1))
    for i in range(terms + 1):
        row = i if i < terms else width
        for j in range(i + 1):
            value = sums[row * (row + 1) // 2 + (j if j < terms else width)]
            if i == j:
                value += precision[i] if i < terms else 2 * scale
            for k in range(j):
                value -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(value) if i == j else value / factor[j, j]
    return factor


@kernel
def log_evidence(
    sums: Array, terms: Array, width: int, precision: Array, shape: float, scale: float
) -> float:
    """HAR's likelihood of a regime path, with coefficients and variances integrated out, up to a constant."""
    total = 0.0
    for regime in range(2):
        factor = conjugate_factor(sums[regime], terms[regime], width, precision, scale)
        half = shape + sums[regime, 0] / 2
        total += math.lgamma(half) - half * math.log(factor[-1, -1] ** 2 / 2)
        for i in range(terms[regime]):
            total -= math.log(factor[i, i])
    return total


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


@kernel
def log_likelihood(
    y: Array, lags: Array, path: Array, phi: Array, garch: Array, first: float, df: float
) -> float:
    """HAR-GARCH's, with normal errors when `df` is infinite. With alpha = beta = 0 it is HAR's."""
    means, variances = garch_moments(y, lags, path, phi, garch, first)
    log_variances, misfit = 0.0, 0.0
    # A logarithm costs more than all the rest of a day, so take one for every eight days.
    for start in range(0, len(y), 8):
        variance_product, tail_product = 1.0, 1.0
        for t in range(start, min(start + 8, len(y))):
            square = (y[t] - means[t]) ** 2 / variances[t]
            variance_product *= variances[t]
            if math.isinf(df):
                misfit += square
            else:
                tail_product *= 1 + square / (df - 2)
        log_variances += math.log(variance_product)
        if not math.isinf(df):
            misfit += (df + 1) * math.log(tail_product)
    if math.isinf(df):
        constant = -math.log(2 * math.pi) / 2
    else:
        constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(math.pi * (df - 2)) / 2
    return len(y) * constant - (log_variances + misfit) / 2
