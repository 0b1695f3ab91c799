"""The Kalman filter and Durbin and Koopman's simulation smoother, as pure compiled functions.

    value[t, i] = design[t, i] . state[t] + noise with variance[t, i]
    state[t + 1] = transition . state[t] + noise with noise_var

Observations are taken one at a time, so their noises must be independent. NaN marks a missing value.
`design` is days x series x states, or has a single day that serves for all.
"""

import math
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, inlined, kernel


class System(NamedTuple):
    """The transition matrix as its non-zero entries, and three diagonal or vector terms by state."""

    rows: Array
    columns: Array
    entries: Array
    noise_var: Array
    start_mean: Array
    start_var: Array


class Filtered(NamedTuple):
    log_likelihood: float
    gain: Array  # days x series x states; 0 where the value is missing
    precision: Array  # days x series, of the innovation; 0 where the value is missing
    innovation: Array


@inlined
def transform(rows: Array, columns: Array, entries: Array, vector: Array, scratch: Array) -> None:
    """vector = matrix . vector. Swap rows and columns for the transpose."""
    for k in range(len(vector)):
        scratch[k] = vector[k]
        vector[k] = 0.0
    for k in range(len(entries)):
        vector[rows[k]] += entries[k] * scratch[columns[k]]


@inlined
def dot(left: Array, right: Array) -> float:
    total = 0.0
    for k in range(len(left)):
        total += left[k] * right[k]
    return total


@kernel
def pair_entries(system: System) -> tuple[Array, Array, Array]:
    """transition . covariance . transition' as one sparse map of the flattened upper triangle.

    One flat loop is several times quicker than nested loops over a handful of states.
    """
    size, count = len(system.noise_var), len(system.entries)
    rows, columns = np.empty(count * count, np.uint32), np.empty(count * count, np.uint32)
    entries = np.empty(count * count)
    used = 0
    for b in range(count):
        for a in range(count):
            if system.rows[a] <= system.rows[b]:
                low, high = (
                    min(system.columns[a], system.columns[b]),
                    max(system.columns[a], system.columns[b]),
                )
                rows[used] = system.rows[a] * size + system.rows[b]
                columns[used] = low * size + high
                entries[used] = system.entries[a] * system.entries[b]
                used += 1
    return rows[:used], columns[:used], entries[:used]


@kernel
def run_filter(system: System, design: Array, variance: Array, values: Array) -> Filtered:
    days, series = values.shape
    size = len(system.noise_var)
    gain = np.zeros((days, series, size))
    precision, innovation = np.zeros((days, series)), np.zeros((days, series))
    rows, columns, entries, noise_var = system.rows, system.columns, system.entries, system.noise_var
    pair_rows, pair_columns, pair_values = pair_entries(system)
    mean, shared, scratch = system.start_mean.copy(), np.empty(size), np.empty(size * size)
    covariance = np.zeros(size * size)
    for k in range(size):
        covariance[k * size + k] = system.start_var[k]
    total, product = 0.0, 1.0
    for t in range(days):
        day = min(t, len(design) - 1)
        for i in range(series):
            if math.isnan(values[t, i]):
                continue
            surprise, spread = values[t, i], variance[t, i]
            for k in range(size):
                shared[k] = 0.0
            for j in range(size):
                loading = design[day, i, j]
                if loading != 0.0:
                    surprise -= loading * mean[j]
                    for k in range(size):
                        shared[k] += loading * covariance[min(j, k) * size + max(j, k)]
            for k in range(size):
                spread += design[day, i, k] * shared[k]
            inverse = 1.0 / spread
            for j in range(size):
                step = shared[j] * inverse
                gain[t, i, j] = step
                mean[j] += step * surprise
                for k in range(j, size):
                    covariance[np.uint64(j * size + k)] -= step * shared[np.uint64(k)]
            precision[t, i], innovation[t, i] = inverse, surprise
            total += surprise * surprise * inverse + math.log(2 * math.pi)
            # Logarithms are slow, so take one for many days.
            product *= spread
            if not 1e-100 < product < 1e100:
                total, product = total + math.log(product), 1.0
        transform(rows, columns, entries, mean, scratch)
        transform(pair_rows, pair_columns, pair_values, covariance, scratch)
        for k in range(size):
            covariance[k * size + k] += noise_var[k]
    return Filtered(-0.5 * (total + math.log(product)), gain, precision, innovation)


@kernel
def whiten_predictors(
    system: System, loading: Array, filtered: Filtered, predictors: Array, regime: Array, regimes: int
) -> Array:
    """Standardised innovations of one series' predictors, each split by regime: days x (regimes x k).

    Least squares on these is the regression with the states integrated out.
    """
    days, count = predictors.shape
    size, width = len(loading), regimes * count
    rows, columns, entries = system.rows, system.columns, system.entries
    gain, precision = filtered.gain, filtered.precision
    result = np.zeros((days, width))
    mean, updated = np.zeros((size, width)), np.empty((size, width))
    for t in range(days):
        first = regime[t] * count
        for c in range(count):
            result[t, first + c] = predictors[t, c]
        for j in range(size):
            if loading[j] != 0.0:
                for c in range(width):
                    result[t, c] -= loading[j] * mean[j, c]
        for j in range(size):
            step = gain[t, 0, j]
            for c in range(width):
                updated[j, c] = mean[j, c] + step * result[t, c]
                mean[j, c] = 0.0
        for k in range(len(entries)):
            row, column, entry = rows[k], columns[k], entries[k]
            for c in range(width):
                mean[row, c] += entry * updated[column, c]
        root = math.sqrt(precision[t, 0])
        for c in range(width):
            result[t, c] *= root
    return result


@kernel
def draw_states(
    system: System, design: Array, variance: Array, values: Array, filtered: Filtered, noise: Array
) -> Array:
    """A draw of days x states given the values. Of `filtered`, only the gains and precisions are used.

    `noise` is standard normal, days x (states + series); with zeros the result is the smoothed mean.
    """
    days, series = values.shape
    size = len(system.noise_var)
    rows, columns, entries = system.rows, system.columns, system.entries
    gain, precision = filtered.gain, filtered.precision
    start_sd, noise_sd = np.sqrt(system.start_var), np.sqrt(system.noise_var)
    scratch = np.empty(size)

    # Filter the values less a zero-mean simulation of them, so that the means enter only once.
    # One vector holds the simulated state plus that filter's estimate, as both move alike.
    shocks, surprises = np.empty((days, size)), np.zeros((days, series))
    state = system.start_mean.copy()
    for t in range(days):
        day = min(t, len(design) - 1)
        for k in range(size):
            shocks[t, k] = (noise_sd[k] if t else start_sd[k]) * noise[t, k]
            state[k] += shocks[t, k]
        for i in range(series):
            if precision[t, i] > 0.0:
                surprise = values[t, i] - math.sqrt(variance[t, i]) * noise[t, size + i]
                for k in range(size):
                    surprise -= design[day, i, k] * state[k]
                for k in range(size):
                    state[k] += gain[t, i, k] * surprise
                surprises[t, i] = surprise
        transform(rows, columns, entries, state, scratch)

    # Backwards: correct each simulated shock by what the later days say of it.
    pull = np.zeros(size)
    for t in range(days - 1, -1, -1):
        day = min(t, len(design) - 1)
        for i in range(series - 1, -1, -1):
            weight = surprises[t, i] * precision[t, i]
            for k in range(size):
                weight -= gain[t, i, k] * pull[k]
            for k in range(size):
                pull[k] += design[day, i, k] * weight
        for k in range(size):
            shocks[t, k] += (noise_sd[k] if t else start_sd[k]) ** 2 * pull[k]
        transform(columns, rows, entries, pull, scratch)

    state = system.start_mean.copy()
    for t in range(days):
        for k in range(size):
            state[k] += shocks[t, k]
            shocks[t, k] = state[k]
        transform(rows, columns, entries, state, scratch)
    return shocks
