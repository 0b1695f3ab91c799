"""The Kalman filter of all series together, for forecasts: correlated errors, gaps and heavy tails."""

import math

import numpy as np

from shmbs_model.base.compiled import Array, kernel
from shmbs_model.structural.sampler.gaussian import forward_solve
from shmbs_model.structural.sampler.kalman import System, pair_entries, transform


def predict_states(
    system: System, loadings: Array, values: Array, volatility: Array, obs_cov: Array, path: Array, df: float
) -> tuple[Array, Array, Array, Array]:
    """The mean and variance of each series' states, given the days before, for each day and one more.

    Also returns that last day's state mean and covariance. With finite `df` a surprising day counts for
    less, as it does under t errors; the filter is then an approximation.
    """
    state, covariance = system.start_mean.copy(), np.diag(system.start_var)
    means, variances = filter_on(system, loadings, values, volatility, obs_cov, path, df, state, covariance)
    return means, variances, state, covariance


@kernel
def filter_on(
    system: System,
    loadings: Array,
    values: Array,
    volatility: Array,
    obs_cov: Array,
    path: Array,
    df: float,
    state: Array,
    covariance: Array,
) -> tuple[Array, Array]:
    """`predict_states` from the first day's state and covariance, which are moved on in place."""
    days, series = values.shape
    size = len(system.noise_var)
    pair_rows, pair_columns, pair_values = pair_entries(system)
    means, variances = np.zeros((days + 1, series)), np.zeros((days + 1, series))
    flat, scratch = covariance.reshape(size * size), np.empty(size * size)
    shared, state_part = np.empty((series, size)), np.empty((series, series))
    factor, surprise, seen = np.empty((series, series)), np.empty(series), np.empty(series, np.int64)

    for t in range(days + 1):
        shared[:] = 0.0
        state_part[:] = 0.0
        for i in range(series):
            for j in range(size):
                if loadings[i, j] != 0.0:
                    means[t, i] += loadings[i, j] * state[j]
                    for k in range(size):
                        shared[i, k] += loadings[i, j] * covariance[min(j, k), max(j, k)]
            for j in range(size):
                for other in range(series):
                    state_part[i, other] += shared[i, j] * loadings[other, j]
            variances[t, i] = state_part[i, i]
        if t == days:
            break

        count = 0
        for i in range(series):
            if not math.isnan(values[t, i]):
                seen[count] = i
                count += 1
        widen = 1.0
        for _ in range(1 if math.isinf(df) else 2):
            for a in range(count):
                surprise[a] = values[t, seen[a]] - means[t, seen[a]]
                for b in range(count):
                    noise = (
                        obs_cov[path[t], seen[a], seen[b]] * volatility[t, seen[a]] * volatility[t, seen[b]]
                    )
                    factor[a, b] = state_part[seen[a], seen[b]] + widen * noise
            forward_solve(factor, surprise, count)
            widen = (df - 2) / (df + count)
            for a in range(count):
                widen += surprise[a] ** 2 / (df + count)

        for a in range(count):
            for k in range(size):
                value = shared[seen[a], k]
                for b in range(a):
                    value -= factor[a, b] * shared[seen[b], k]
                shared[seen[a], k] = value / factor[a, a]
            row = shared[seen[a]]
            for j in range(size):
                state[j] += row[j] * surprise[a]
                for k in range(size):
                    covariance[j, k] -= row[j] * row[k]
        transform(system.rows, system.columns, system.entries, state, scratch)
        transform(pair_rows, pair_columns, pair_values, flat, scratch)
        for k in range(size):
            covariance[k, k] += system.noise_var[k]

    for j in range(size):
        for k in range(j):
            covariance[j, k] = covariance[k, j]
    return means, variances
