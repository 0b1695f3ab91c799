"""A state-space system of any form, and Durbin and Koopman's simulation smoother for it.

value[t, i] = design[t, i] . state[t] + standard normal noise
state[t + 1] = transition . state[t] + noise with noise_var
"""

from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import (
    Array,
    Cube,
    IndexTable,
    Matrix,
    Vector,
    bare_kernel,
    inlined,
    kernel,
    piece,
)
from shmbs_model.base.lanes import LANES, every, load, padded, store


class System(NamedTuple):
    """The transition matrix as its non-zero entries, and three diagonal or vector terms by state."""

    rows: Array
    columns: Array
    entries: Array
    noise_var: Array
    start_mean: Array
    start_var: Array


@inlined
def transform(rows: Array, columns: Array, entries: Array, vector: Array, scratch: Array) -> None:
    """vector = matrix . vector. Swap rows and columns for the transpose."""
    for k in range(len(vector)):
        scratch[k] = vector[k]
        vector[k] = 0.0
    for k in range(len(entries)):
        vector[rows[k]] += entries[k] * scratch[columns[k]]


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


def draw_states(system: System, design: Array, values: Array, noise: Array) -> Array:
    """A draw of days x states given the values. A design of zeros marks a missing one.

    `noise` is standard normal, days x (states + series); with zeros the result is the smoothed mean.
    """
    days, series, size = design.shape
    width = padded(size)
    variances = np.tile(system.noise_var, (days, 1))
    variances[0] = system.start_var
    states = noise[:, :size] * np.sqrt(variances)
    states[0] += system.start_mean
    links = np.column_stack([system.rows, system.columns]).astype(np.int64)
    work = np.zeros((2, size, width))
    work[0, range(size), range(size)] = system.start_var
    gains, surprises = np.empty((days, series, width)), np.subtract(values, noise[:, size:], order="C")
    _smooth(links, system.entries, variances, design, surprises, gains, work, np.zeros((2, size)), states)
    return states


@piece
def _move(links: Array, entries: Array, vector: Array, backwards: np.int64) -> None:
    """Multiply the first row of `vector` by the transition, or by its transpose."""
    for k in range(vector.shape[1]):
        vector[0, k], vector[1, k] = 0.0, vector[0, k]
    for link in range(len(links)):
        vector[0, links[link, backwards]] += entries[link] * vector[1, links[link, 1 - backwards]]


@bare_kernel
def _smooth(
    links: IndexTable,
    entries: Vector,
    variances: Matrix,
    design: Cube,
    surprises: Matrix,
    gains: Cube,
    work: Cube,
    vector: Matrix,
    shocks: Matrix,
) -> None:
    """Turn simulated `shocks` into states. `surprises` starts as the values less their simulated noise."""
    days, series, size = design.shape
    groups, forwards, backwards = work.shape[2] // LANES, np.int64(0), np.int64(1)
    # One vector holds the simulated state plus the filter's estimate of what it misses, as both move alike.
    # The first of `work` is the filter's covariance.
    for t in range(days):
        for k in range(size):
            vector[0, k] += shocks[t, k]
        for i in range(series):
            for g in range(groups):
                shared = every(0.0)
                for k in range(size):
                    shared += design[t, i, k] * load(work, (0, k, g * LANES))
                store(gains, (t, i, g * LANES), shared)
            surprise, spread = surprises[t, i], 1.0
            for k in range(size):
                surprise -= design[t, i, k] * vector[0, k]
                spread += design[t, i, k] * gains[t, i, k]
            precision = 1 / spread
            for g in range(groups):
                shared = load(gains, (t, i, g * LANES))
                for k in range(size):
                    place = 0, k, g * LANES
                    store(work, place, load(work, place) - gains[t, i, k] * shared * precision)
            for k in range(size):
                gains[t, i, k] *= precision
                vector[0, k] += gains[t, i, k] * surprise
            surprises[t, i] = surprise * precision
        _move(links, entries, vector, forwards)
        for _ in range(2):  # multiply the covariance from the left, and transpose it
            for link in range(len(links)):
                for g in range(groups):
                    place = 1, links[link, 0], g * LANES
                    store(
                        work,
                        place,
                        load(work, place) + entries[link] * load(work, (0, links[link, 1], g * LANES)),
                    )
            for j in range(size):
                for k in range(size):
                    work[0, k, j], work[1, j, k] = work[1, j, k], 0.0
        for k in range(size):
            work[0, k, k] += variances[days - 1, k]

    # Backwards: correct each simulated shock by the pull of the later days on its state.
    for k in range(size):
        vector[0, k] = 0.0
    for t in range(days - 1, -1, -1):
        for i in range(series - 1, -1, -1):
            weight = surprises[t, i]
            for k in range(size):
                weight -= gains[t, i, k] * vector[0, k]
            for k in range(size):
                vector[0, k] += design[t, i, k] * weight
        for k in range(size):
            shocks[t, k] += variances[t, k] * vector[0, k]
        _move(links, entries, vector, backwards)

    for t in range(1, days):
        for link in range(len(links)):
            shocks[t, links[link, 0]] += entries[link] * shocks[t - 1, links[link, 1]]
